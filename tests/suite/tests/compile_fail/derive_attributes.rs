use netconf_runtime::YangData;

#[derive(YangData)]
#[yang(module = "a b", namespace = "a", name = "x")]
struct Module {
    #[yang(key)]
    id: u8,
    #[yang(nmae = "x", state = true, name = 5, range = "9..1", ordered, secret, secret)]
    size: u8,
    #[yang(path = "a/b", module = "b")]
    other: u8,
}

#[derive(YangData)]
#[yang(rpc, output = "Reply")]
struct Generic<T> {
    value: T,
}

#[derive(YangData)]
struct Entry {
    #[yang(key)]
    id: Option<u8>,
}

#[derive(YangData)]
struct Tuple(u8);

#[derive(YangData)]
enum Choice {
    Pair { a: u8, b: u8 },
    Maybe(Option<u8>),
}

#[derive(YangData)]
enum Enumeration {
    Up,
    #[yang(name = "up")]
    Again,
    #[yang(name = " ")]
    Blank,
}

#[derive(YangData)]
#[yang(at = netconf_suite::ietf::path::interfaces::Interface, module = "a")]
struct Port {
    #[yang(key)]
    name: String,
    #[yang(path = "/ip:ipv4")]
    ipv4: u8,
    #[yang(path = "name")]
    label: String,
}

#[derive(YangData)]
#[yang(at = netconf_suite::ietf::path::Interfaces)]
struct Nothing {}

fn main() {}
