<?xml version="1.0"?><data xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:p="urn:p"><values xmlns="urn:example:kinds"><data><p:a p:b="c">p:d</p:a><east><timers/></east></data>
<markup a="p:x">text<b xmlns="">&#13;<![CDATA[<]]></b> <!-- c --></markup><small-or-text k:weight="1" xmlns:k="urn:example:kinds">10</small-or-text></values>
<guest xmlns="urn:example:kinds"><name>g</name><p:top><x/></p:top></guest></data>
