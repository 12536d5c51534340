<rpc-reply><routing-engine><error xmlns="http://xml.juniper.net/xnm/1.1/xnm"><edit-path>[edit]</edit-path><message>no</message><token>t</token></error></rpc-reply>
