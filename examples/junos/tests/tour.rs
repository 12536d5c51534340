//! The example's output. The values are those in the captures.

use std::process::Command;

#[test]
#[ignore = "needs the published models and captures"]
fn real_replies_are_read_and_an_interface_is_changed() {
    let output = Command::new(env!("CARGO_BIN_EXE_junos")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    for line in [
        "host firefly",
        "table inet.0: 9 routes",
        "port ge-0/0/0: up",
        "ping 8.8.8.8: 121533, 10763, 11438, 4019, ",
        "engine \"node1\": none",
        "engine \"\": FIREFLY-PERIMETER",
        "reboot: 2 warnings",
        "- /configuration/interfaces/interface[name='xe-0/0/0']/description: \"*** to dc1-spine1 ***\"",
        "committed: mtu 9192, description none",
    ] {
        assert!(printed.lines().any(|it| it.starts_with(line)), "no {line:?} in:\n{printed}");
    }
}
