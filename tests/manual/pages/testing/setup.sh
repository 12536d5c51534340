# shellcheck shell=bash
cp router1.xml backup.xml
