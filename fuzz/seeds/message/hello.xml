Welcome
<?xml version="1.0" encoding="ISO-8859-1"?><!-- hi --><hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><capabilities><capability>urn:ietf:params:netconf:base:1.1</capability><capability>urn:a?module=a&amp;features=x,y</capability></capabilities><session-id>4</session-id></hello>
