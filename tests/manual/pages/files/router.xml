<interfaces xmlns="urn:example:router">
  <interface><name>eth0</name><description>uplink</description></interface>
  <interface><name>eth1</name><mtu>1500</mtu></interface>
</interfaces>
<routes xmlns="urn:example:router">
  <route><prefix>0.0.0.0/0</prefix><interface>eth0</interface></route>
</routes>
