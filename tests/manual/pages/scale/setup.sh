#!/usr/bin/env bash
# router3 already has the MTU that the page asks for.
port() {
  echo "<interfaces xmlns='urn:example:router'><interface><name>eth0</name><mtu>$1</mtu></interface></interfaces>"
}
port 1500 >router.xml
port 9000 >router3.xml
