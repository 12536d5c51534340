#!/usr/bin/env bash
# The page downloads yang/ itself. yang-next/ is the module's next revision, which allows smaller packets only.
mkdir yang-next
sed 's/68\.\.9216/68..4470/; s/revision 2026-01-01;/revision 2026-06-01; &/' yang/example-router.yang \
  >yang-next/example-router.yang
rm -r yang
