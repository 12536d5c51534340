# shellcheck shell=bash
mkdir mx1
play mx1 "python3 $REPOSITORY/tests/lab/vendors/routers.py junos mx1"
