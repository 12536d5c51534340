<ports xmlns="urn:example:site">
  <port>
    <name>eth0</name>
    <description>Zürich &amp; back</description>
    <mtu>9000</mtu>
    <power>-1.5</power>
    <vlan>10</vlan>
    <vlan>20</vlan>
    <copper/>
  </port>
  <port>
    <name>010</name>
    <description>no</description>
    <mtu>1500</mtu>
    <peer>eth0</peer>
  </port>
</ports>
