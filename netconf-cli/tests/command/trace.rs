//! `--trace`, and `netconf replay`.

use netconf_lab::Lab;

use crate::{Desk, SITE, login};

#[test]
fn a_session_with_netconfd_is_played_back_and_a_departure_is_named() {
    let (desk, lab) = (Desk::new(), Lab::start());
    desk.shell("echo old >run.trace; chmod 644 run.trace").exits(0);
    let live = desk.run(format!("get-config {} --trace run.trace", login(&lab))).exits(0);
    drop(lab);
    desk.shell("ls -l run.trace").prints("-rw-------");
    let recorded = "--command 'netconf replay run.trace'";
    assert_eq!(desk.run(format!("get-config {recorded}")).exits(0).out, live.out);
    desk.run(format!("get-config {recorded} --source candidate"))
        .exits(2)
        .says("run.trace:")
        .says("in /rpc/get-config/source it sends <candidate>, where the recording has <running>");
    desk.run("replay ports.xml").exits(2).says("ports.xml:1: a recording starts with");
}

#[test]
fn each_device_of_an_inventory_has_a_recording_that_plays_its_change() {
    let desk = Desk::new();
    let device = |name: &str, state: &str| {
        format!(
            "  - {{name: '{name}', command: netconf serve {SITE} --state {state} --admin me --stdio me}}\n"
        )
    };
    desk.write(
        "site.yaml",
        format!("format: 1\ndevices:\n{}{}", device("../a", "one"), device(".._a", "two")),
    );
    desk.run(format!("apply --yes {SITE} --inventory site.yaml ports.xml --trace run")).exits(0);
    for file in ["run.1-.._a", "run.2-.._a"] {
        assert_eq!(desk.read(file).matches("<hello").count(), 2);
    }
    let recorded = "--command 'netconf replay run.2-.._a'";
    desk.run(format!("plan {SITE} {recorded} ports.xml")).exits(0).prints("eth0");

    let live = "--command 'netconf serve -p yang -m site --state three --admin me --stdio me'";
    let applied = desk.run(format!("apply --yes --json {SITE} {live} ports.xml --trace one.trace")).exits(0);
    let again = desk.run(format!("apply --yes --json {SITE} --command 'netconf replay one.trace' ports.xml"));
    assert_eq!(again.exits(0).json(), applied.json());
}

#[test]
fn a_trace_that_cannot_be_written_is_an_error() {
    let (desk, device) = (Desk::new(), crate::piped(""));
    desk.run(format!("hello {device} --trace missing/run"))
        .exits(2)
        .says("cannot write the trace missing/run");
    // A limit on the size of files stands in for a disk that fills up.
    let unsaved = format!("--command 'netconf serve {SITE} --admin me --stdio me'");
    desk.shell(&format!("trap '' XFSZ; ulimit -f 1; netconf -q hello {unsaved} --trace run"))
        .exits(0)
        .prints("Capabilities")
        .says("error: the trace run is incomplete");
}
