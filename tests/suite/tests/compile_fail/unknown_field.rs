use netconf_suite::ietf::{self, interfaces::Interface};

fn main() {
    Interface::new("eth0").descripton = None;
    let _ = ietf::root().interfaces().interface("eth0").ipv4().mut_();
}
