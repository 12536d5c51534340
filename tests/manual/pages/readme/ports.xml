<config>
  <port xmlns="urn:example:ports"><name>eth0</name><mtu>1500</mtu></port>
  <port xmlns="urn:example:ports"><name>eth9</name></port>
</config>
