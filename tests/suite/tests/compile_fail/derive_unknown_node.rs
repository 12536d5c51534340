use netconf_runtime::YangData;
use netconf_suite::ietf::path;

#[derive(YangData)]
#[yang(at = path::interfaces::Interface)]
struct Port {
    descripton: Option<String>,
    #[yang(path = "ipv4/mut")]
    mtu: Option<u16>,
    #[yang(path = "ipv6/address/ip")]
    ip: Option<std::net::Ipv6Addr>,
}

fn main() {}
