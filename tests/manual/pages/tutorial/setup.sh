#!/usr/bin/env bash
# The reader has only a checkout.
rm -r yang inventory.yaml
ln -s "$REPOSITORY" netconf
