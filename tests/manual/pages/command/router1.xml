<config>
  <system xmlns="urn:example:router"><hostname>router1</hostname></system>
  <interfaces xmlns="urn:example:router">
    <interface><name>eth0</name><description>uplink</description><mtu>1500</mtu></interface>
  </interfaces>
</config>
