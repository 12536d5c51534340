<values xmlns="urn:example:kinds" xmlns:k="urn:example:kinds"><i8>-8</i8><u64>64</u64><decimal>1.25</decimal><text>a&amp;b</text><flag>true</flag><nothing/>
<bytes>AAE=</bytes><level>low</level><mask>run read</mask><colour>k:red</colour><where>/k:rule[k:name='a']</where><limit>unlimited</limit>
<hosts>b.example</hosts><hosts>::1%e</hosts><ports>22</ports><prefix>10.0.0.0/8</prefix><mac>00:00:5e:00:53:01</mac>
<when>2026-01-01T00:00:00.5+01:00</when><query>/k:values</query></values>
<routes xmlns="urn:example:kinds"><route><prefix>::/0</prefix><colour>red</colour><next-hop>::2</next-hop></route></routes>
<rule xmlns="urn:example:kinds"><name>a</name><tag>t</tag><rate>1</rate></rule><rule xmlns="urn:example:kinds"><name>b</name><accept/></rule>
<rule xmlns="urn:example:kinds"><name>c</name><step><id>1</id></step></rule>
<east xmlns="urn:example:kinds"><timers><random><seed>1</seed></random></timers></east>
