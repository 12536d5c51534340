<nc:rpc xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" message-id='1&#10;' xmlns:x="urn:x" x:a="b" xml:lang="en"><nc:get/></nc:rpc>
