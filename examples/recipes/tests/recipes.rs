//! Unit tests of automation on the embedded server, and the output of the two programs.

use std::process::Command;

use netconf_runtime::IpNet;
use netconf_server::{Mishap, Server};
use recipes::{drain, model};

fn two_ports_and_a_route() -> model::Root {
    let mut config = model::Root::default();
    config.interfaces.interface.extend(["eth0", "eth1"].map(model::interfaces::Interface::new));
    config.routes.route.entry("0.0.0.0/0".parse::<IpNet>().unwrap()).interface = Some("eth0".into());
    config
}

fn router() -> Server {
    Server::builder::<model::Root>().config(&two_ports_and_a_route()).build().unwrap()
}

#[tokio::test]
async fn draining_disables_a_port() {
    let server = router();
    drain(&server.connect().await.unwrap(), "eth1", "new optics").await.unwrap();
    let running = server.running::<model::Root>().unwrap();
    assert_eq!(running.interfaces.interface.get("eth1").unwrap().enabled, Some(false));
}

#[tokio::test]
async fn a_port_that_carries_a_route_is_not_drained() {
    let server = router();
    let error = drain(&server.connect().await.unwrap(), "eth0", "oops").await.unwrap_err();
    assert!(error.to_string().contains("a route cannot use an interface that is disabled"), "{error}");
    assert_eq!(server.running::<model::Root>().unwrap(), two_ports_and_a_route());
}

#[tokio::test]
async fn a_lost_connection_leaves_the_device_as_it_was() {
    let server = router();
    server.inject("commit", Mishap::Disconnect);
    assert!(drain(&server.connect().await.unwrap(), "eth1", "new optics").await.is_err());
    assert_eq!(server.running::<model::Root>().unwrap(), two_ports_and_a_route());
}

fn output_of(program: &str) -> String {
    let output = Command::new(program).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_audit_finds_the_forgotten_ports() {
    let expected = [7, 87, 167].map(|number| format!("router{number}: eth1 has no jumbo frames\n")).concat();
    assert_eq!(output_of(env!("CARGO_BIN_EXE_audit")), expected);
}

#[test]
fn the_change_that_breaks_the_network_is_rolled_back() {
    let expected = "+ /interfaces/interface[name='eth0']\n+ /interfaces/interface[name='eth0']/mtu: 9000\nconfirmed\n\
        ~ /interfaces/interface[name='eth0']/mtu: 9000 -> 576\nrolled back\nmtu is Some(9000)\n";
    assert_eq!(output_of(env!("CARGO_BIN_EXE_rollback")), expected);
}
