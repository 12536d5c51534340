use netconf_runtime::{Datastore, Edit, Session, View, YangData};
use netconf_suite::{ietf, kinds};

#[derive(YangData)]
#[yang(at = ietf::path::interfaces_state::Interface)]
struct Status {
    speed: Option<u64>,
}

#[derive(YangData)]
#[yang(at = kinds::path::east::Timers)]
struct Timers {
    hold: Option<u16>,
}

fn state_is_written(status: &Status) -> Edit {
    Edit::new().merge_view(ietf::root().interfaces_state().interface("eth0"), status)
}

fn state_is_read_as_configuration(device: &Session) {
    let _ = device.get_all::<Status>(Datastore::Running);
}

fn main() {
    ietf::root().interfaces().interface("eth0").view::<Status>();
    Timers::all();
}
