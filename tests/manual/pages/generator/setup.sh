#!/usr/bin/env bash
# The page writes the one module that it needs.
