//! The protocol's modules in `yang/`, each with its text.
//!
//! The tests that generate the server's table and the runtime's `ietf` module include this file. It is
//! here because a published crate cannot reach outside its folder.
#![allow(dead_code, reason = "each of the three uses a part")]

macro_rules! files {
    ($($name:literal,)*) => {
        [$(($name, include_str!(concat!("../../yang/", $name, ".yang")))),*]
    };
}

pub const IMPLEMENTED: &[(&str, &str)] = &files![
    "ietf-datastores",
    "ietf-netconf",
    "ietf-netconf-acm",
    "ietf-netconf-monitoring",
    "ietf-netconf-nmda",
    "ietf-netconf-notifications",
    "ietf-netconf-partial-lock",
    "ietf-netconf-with-defaults",
    "ietf-netconf-with-system",
    "ietf-origin",
    "ietf-subscribed-notifications",
    "ietf-system-datastore",
    "ietf-yang-library",
    "ietf-yang-push",
    "nc-notifications",
    "notifications",
];

pub const IMPORTED: &[(&str, &str)] =
    &files!["ietf-inet-types", "ietf-restconf", "ietf-yang-metadata", "ietf-yang-patch", "ietf-yang-types",];

/// Of `ietf-subscribed-notifications`. Configured subscriptions are data, for the user's own model.
pub const SUBSCRIPTION_FEATURES: [&str; 4] = ["encode-xml", "replay", "subtree", "xpath"];
