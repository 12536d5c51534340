//! A new user's whole way, as docs/tutorial.md tells it, against netconfd.

use std::path::Path;

use netconf_lab::Lab;

use crate::{Desk, NETCONF, login};

const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");

#[test]
fn from_a_device_to_a_typed_change() {
    let (desk, lab) = (Desk::new(), Lab::start());
    let device = login(&lab);
    desk.run(format!("schemas {device} -o all")).exits(0);
    desk.run("tree -p all --find mtu --rust")
        .exits(0)
        .prints("model::root().interfaces().interface(..).ipv4().mtu()");
    // netconfd 2.13 crashes if a second session downloads all its modules again.
    desk.run(format!("new uplinks {device} -m ietf-interfaces -m ietf-ip -m iana-if-type")).exits(0);

    // The tutorial's change goes in before what the new crate reads, so that the program reads it back.
    let change = TUTORIAL.split("```rust\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let program = desk.read("uplinks/src/main.rs");
    desk.write(
        "uplinks/src/main.rs",
        program.replacen("    let config", &format!("{change}    let config"), 1),
    );

    // With the workspace's versions, profile and target folder, most of it has been compiled.
    let target = Path::new(NETCONF).parent().and_then(Path::parent).unwrap().display();
    let (cargo, lock) = (env!("CARGO"), concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.lock"));
    // Cargo knows a crate by its place and its files' times, so the last run's copy stays unless it differs.
    let kept = concat!(env!("CARGO_TARGET_TMPDIR"), "/uplinks");
    let replace =
        format!("rm -rf '{kept}' && mkdir -p '{kept}' && cp -r uplinks/. '{kept}' && cp '{lock}' '{kept}'");
    desk.shell(&format!(
        "cp '{lock}' uplinks/workspace.lock && diff -r -x Cargo.lock uplinks '{kept}' || ({replace})"
    ))
    .exits(0);
    let profile = ["debug=false", "package.curve25519-dalek.opt-level=2", "package.keccak.opt-level=2"]
        .map(|setting| format!("--config profile.dev.{setting}"))
        .join(" ");
    // ring's build script watches these, so cargo would compile it anew here, and again for the workspace.
    let forget = "unset OUT_DIR $(env | grep -oE '^CARGO_(MANIFEST|PKG)_[A-Z_]*')";
    let build = format!("{forget}; cd '{kept}' && '{cargo}' run --offline --target-dir '{target}' {profile}");
    let ran = desk.shell(&format!(
        "{build} -- {} {} {}",
        lab.destination(),
        lab.client_key().display(),
        lab.known_hosts().display()
    ));
    assert!(!ran.exits(0).prints("Some(9000)").prints("uplink").err.contains("warning"));

    let read = desk.run(format!("get-config {device} -p uplinks/yang --path /interfaces --to json")).exits(0);
    assert_eq!(read.json()["ietf-interfaces:interfaces"]["interface"][0]["ietf-ip:ipv4"]["mtu"], 9000);

    desk.write("intended.json", read.out.replace("9000", "4000"));
    let apply = format!("apply -y {device} -p all intended.json");
    desk.run(&apply).exits(0).prints("/mtu: 9000 -> 4000");
    assert_eq!(desk.run(&apply).exits(0).out, "");
}
