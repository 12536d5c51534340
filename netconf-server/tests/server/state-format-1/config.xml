<?xml version="1.0" encoding="UTF-8"?>
<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
<ports xmlns="urn:acme">
  <port>
    <name>p</name>
    <medium xmlns:a="urn:acme">a:fibre</medium>
  </port>
</ports>
<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm">
  <groups>
    <group>
      <name>staff</name>
      <user-name>bob</user-name>
    </group>
  </groups>
  <rule-list>
    <name>l</name>
    <group>staff</group>
    <rule>
      <name>ports</name>
      <path xmlns:a="urn:acme">/a:ports</path>
      <action>permit</action>
    </rule>
  </rule-list>
</nacm>
</config>
