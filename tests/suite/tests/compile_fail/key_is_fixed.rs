use netconf_suite::ietf::interfaces::Interface;

fn main() {
    Interface::new("eth0").name.push('1');
}
