//! The structs that one would write by hand for the interfaces. They ignore namespaces.

use std::net::{Ipv4Addr, Ipv6Addr};

use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
#[serde(rename = "interfaces")]
pub struct Interfaces {
    interface: Vec<Interface>,
}

#[derive(Deserialize, Serialize)]
struct Interface {
    name: String,
    description: Option<String>,
    r#type: Option<String>,
    enabled: Option<bool>,
    ipv4: Option<Family<Ipv4Addr>>,
    ipv6: Option<Family<Ipv6Addr>>,
}

#[derive(Deserialize, Serialize)]
struct Family<A> {
    #[serde(skip_serializing_if = "Option::is_none")]
    mtu: Option<u32>,
    address: Vec<Address<A>>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
struct Address<A> {
    ip: A,
    prefix_length: Option<u8>,
}

pub fn read(document: &[u8]) -> Interfaces {
    quick_xml::de::from_str(std::str::from_utf8(document).expect("UTF-8")).expect("sound data")
}

pub fn write(interfaces: &Interfaces) -> String {
    quick_xml::se::to_string(interfaces).expect("writable data")
}
