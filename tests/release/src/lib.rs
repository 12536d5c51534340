//! What release d6dbc37 promised. If this crate stops compiling, so does a user's: mend the library, and
//! never a file in `d6dbc37/`.
//!
//! | folder | what it holds |
//! |---|---|
//! | `api/` | A line for each documented item, from the release's rustdoc: every path, signature, field, variant and implemented trait. |
//! | `examples/` | Its programs. `configure` takes its model from the test suite. |
//! | `output/` | Code that its generator wrote to be checked in: the runtime's `ietf`, and the suite's `kinds` with serde. |
#![cfg(test)]
#![allow(unused, deprecated, non_snake_case, clippy::all)]

// The examples name the library that they share.
extern crate self as recipes;

use examples::recipes::model;

mod api {
    // It is in the bounds of public functions, though users cannot name it.
    use netconf_runtime::__private::v1::Struct;
    use {netconf_codegen as codegen, netconf_runtime as rt, netconf_server as server};

    mod of_codegen {
        use super::*;
        include!("../d6dbc37/api/codegen.txt");
    }

    mod of_runtime {
        use super::*;
        include!("../d6dbc37/api/runtime.txt");
    }

    mod of_server {
        use super::*;
        include!("../d6dbc37/api/server.txt");
    }
}

#[rustfmt::skip]
#[path = "../d6dbc37/examples"]
mod examples {
    mod audit;
    mod configure;
    mod custom_transport;
    mod demo;
    mod generate;
    mod outside;
    pub mod recipes;
    mod rollback;
}

#[rustfmt::skip]
#[path = "../d6dbc37/output"]
mod output {
    pub mod ietf;
    pub mod kinds;
}

#[test]
fn checked_in_output_still_reads_and_writes_data() {
    use netconf_runtime::{json, validate, xml};

    let text = r#"<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"><enable-nacm>false</enable-nacm></nacm>"#;
    let root: output::ietf::Root = xml::from_slice(text.as_bytes()).unwrap();
    assert_eq!(root.nacm.enable_nacm, Some(false));
    assert_eq!(json::to_string(&root).unwrap(), r#"{"ietf-netconf-acm:nacm":{"enable-nacm":false}}"#);
    validate(&root).unwrap();

    let text = r#"<values xmlns="urn:example:kinds"><vlan>7</vlan></values>"#;
    let root: output::kinds::Root = xml::from_slice(text.as_bytes()).unwrap();
    assert_eq!(xml::to_string(&root).unwrap(), text);
}

#[tokio::test]
async fn a_released_recipe_still_changes_a_device() {
    let mut config = model::Root::default();
    config.interfaces.interface.extend([model::interfaces::Interface::new("eth0")]);
    let server = netconf_server::Server::builder::<model::Root>().config(&config).build().unwrap();
    examples::recipes::drain(&server.connect().await.unwrap(), "eth0", "a test").await.unwrap();
    let running: model::Root = server.running().unwrap();
    assert_eq!(running.interfaces.interface.get("eth0").unwrap().enabled, Some(false));
}
