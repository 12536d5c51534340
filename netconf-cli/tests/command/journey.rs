//! The steps of docs/tutorial.md on a device that is not ours: netconfd, with the IETF's modules.

use std::path::Path;

use netconf_lab::Lab;

use crate::{Desk, NETCONF, login};

const CHANGE: &str = r#"
    let eth0 = model::root().interfaces().interface("eth0");
    let change = device.transaction().create_or_modify(&eth0, |port| {
        port.r#type = Some(model::identity::iana_if_type::ETHERNET_CSMACD);
        port.description = Some("uplink".into());
        port.ipv4.get_or_insert_default().mtu = Some(9000);
    });
    change.await?.confirm().await?;
"#;

#[test]
fn from_a_device_to_a_typed_change() {
    let (desk, lab) = (Desk::new(), Lab::start());
    let device = login(&lab);
    desk.run(format!("schemas {device} -o all")).exits(0);
    desk.run("tree -p all --find mtu --rust")
        .exits(0)
        .prints("model::root().interfaces().interface(..).ipv4().mtu()");
    // netconfd 2.13 crashes if a second session downloads all its modules again.
    desk.run(format!("new journey {device} -m ietf-interfaces -m ietf-ip -m iana-if-type")).exits(0);

    // The change goes in before what the new crate reads, so that the program reads it back.
    let program = desk.read("journey/src/main.rs");
    desk.write(
        "journey/src/main.rs",
        program.replacen("    let config", &format!("{CHANGE}    let config"), 1),
    );

    let target = Path::new(NETCONF).parent().and_then(Path::parent).unwrap().display();
    let (cargo, repository) = (env!("CARGO"), concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let ran = desk.shell(&format!(
        "cd journey && export CARGO='{cargo}' REPOSITORY='{repository}' TARGET='{target}' && \
         \"$REPOSITORY/tests/manual/shell/bin/cargo\" run -- {} {} {}",
        lab.destination(),
        lab.client_key().display(),
        lab.known_hosts().display()
    ));
    assert!(!ran.exits(0).prints("mtu: 9000").prints("uplink").err.contains("warning"));

    let read = desk.run(format!("get-config {device} -p journey/yang --path /interfaces --to json")).exits(0);
    assert_eq!(read.json()["ietf-interfaces:interfaces"]["interface"][0]["ietf-ip:ipv4"]["mtu"], 9000);

    desk.write("intended.json", read.out.replace("9000", "4000"));
    let apply = format!("apply -y {device} -p all intended.json");
    desk.run(&apply).exits(0).prints("/mtu: 9000 -> 4000");
    assert_eq!(desk.run(&apply).exits(0).out, "");
}
