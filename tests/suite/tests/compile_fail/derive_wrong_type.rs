use netconf_runtime::YangData;
use netconf_suite::ietf::path;

#[derive(YangData)]
#[yang(at = path::interfaces::Interface)]
struct Port {
    #[yang(path = "ipv4/mtu")]
    mtu: Option<u8>,
    description: Vec<String>,
    ipv6: Option<Ipv4>,
    #[yang(path = "ipv4/address")]
    address: Option<Address>,
}

#[derive(YangData)]
#[yang(at = path::interfaces::interface::Ipv4)]
struct Ipv4 {
    mtu: Option<u16>,
}

#[derive(YangData)]
#[yang(at = path::interfaces::interface::ipv4::Address)]
struct Address {
    ip: std::net::Ipv4Addr,
}

fn main() {}
