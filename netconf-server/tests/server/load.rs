//! Published models, loaded at run time.

use netconf_runtime::protocol::ErrorTag::AccessDenied;
use netconf_server::{Builder, Server};

use crate::client::*;

const SYSTEM: &str = r#"<system xmlns="urn:ietf:params:xml:ns:yang:ietf-system">"#;
const NACM: &str = r#"<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm">"#;

fn load(modules: &[&str]) -> Builder {
    let options = netconf_codegen::configure().search_dir(netconf_lab::IETF_MODULES);
    Builder::load(modules.iter().fold(options, |options, name| options.module(name))).unwrap()
}

async fn check_rules_and_monitoring(server: &Server) {
    let bob = Client::of_user(server, "bob").await;
    bob.edit("running", &format!("{SYSTEM}<contact>bob</contact></system>")).await;
    // ietf-system marks this as `default-deny-write`.
    let user = "<authentication><user><name>u</name></user></authentication>";
    bob.edit_refused("running", &format!("{SYSTEM}{user}</system>"), AccessDenied).await;
    let state = bob.data("<get/>").await;
    assert_eq!(["<netconf-state", "<yang-library", "<nacm"].map(|top| state.matches(top).count()), [1, 1, 0]);
    let schema = r#"<get-schema xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"><identifier>ietf-system</identifier></get-schema>"#;
    assert!(bob.data(schema).await.contains("module ietf-system {"));
}

#[tokio::test]
async fn a_model_may_have_the_protocols_modules_or_not() {
    let dir = tempfile::tempdir().unwrap();
    let (server, admin) = start(load(&["ietf-system"]).state_dir(dir.path())).await;
    admin.edit("running", &format!("{NACM}<write-default>permit</write-default></nacm>")).await;
    check_rules_and_monitoring(&server).await;
    server.shutdown().await;

    let with_own = load(&["ietf-system", "ietf-netconf", "ietf-netconf-acm", "ietf-netconf-monitoring"]);
    let server = with_own.state_dir(dir.path()).build().unwrap();
    check_rules_and_monitoring(&server).await;
    assert!(netconf_runtime::xml::to_string(&server.running_tree()).unwrap().contains("write-default"));
}
