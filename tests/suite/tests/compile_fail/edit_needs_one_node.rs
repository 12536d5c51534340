use netconf_runtime::{Edit, Insert};
use netconf_suite::ietf;

fn main() {
    let _ = Edit::new().delete(ietf::root().interfaces().interface(..));
    let _ = Edit::new().insert(ietf::root().interfaces().interface("eth0"), Insert::First);
}
