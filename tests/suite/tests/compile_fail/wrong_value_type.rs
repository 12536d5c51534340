use netconf_runtime::Edit;
use netconf_suite::ietf::{self, interfaces::Interface};

fn main() {
    let mut port = Interface::new("eth0");
    port.enabled = Some("yes");
    let _ = Edit::new().merge(ietf::root().interfaces().interface("eth0").ipv4().mtu(), "9000");
    let _ = ietf::root().interfaces().interface(true);
}
