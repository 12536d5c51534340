use netconf_runtime::{Datastore, Edit, Session};
use netconf_suite::ietf;

fn read(device: &Session) {
    let _ = device.get_config(Datastore::Running, ietf::root().interfaces_state());
}

fn main() {
    let _ = Edit::new().merge(ietf::root().interfaces_state().interface("eth0").speed(), 1);
    let _ = Edit::new().delete(ietf::root().interfaces().interface("eth0").name());
}
