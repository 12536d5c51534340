use netconf_lab::Lab;
use netconf_runtime::Datastore::Running;
use netconf_runtime::blocking::Wait;
use netconf_suite::ietf;

use crate::{connect, interfaces};

#[test]
fn a_program_without_tokio_commits_and_rolls_back() {
    let lab = Lab::start();
    let device = connect(&lab).wait();
    let count = || device.get_config(Running, ietf::root().interfaces()).wait().unwrap().interface.len();
    device.transaction().edit(&interfaces(2)).commit().wait().unwrap();
    let on_trial = device.transaction().edit(&interfaces(5)).wait().unwrap();
    assert_eq!(std::thread::scope(|threads| threads.spawn(count).join().unwrap()), 5);
    drop(on_trial);
    assert_eq!(count(), 2);
    device.close().wait().unwrap();
}
