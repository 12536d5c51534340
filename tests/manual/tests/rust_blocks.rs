//! The Rust in the README and docs/, with the imports and names that reference pages take for granted.
#![allow(unused, unreachable_code, deprecated, clippy::all)]

use std::error::Error;
use std::net::Ipv4Addr;
use std::time::Duration;

use netconf_runtime::Datastore::*;
use netconf_runtime::client::*;
use netconf_runtime::protocol::*;
use netconf_runtime::transport::*;
use netconf_runtime::*;
use netconf_server::*;
use netconf_suite::ietf as model;
use netconf_suite::kinds as firewall;
use netconf_suite::kinds::notification::Alarm;
use netconf_suite::kinds::rule::Hit as LinkDown;

fn given<T>() -> T {
    unreachable!("the pages are compiled, not run")
}

fn user_agrees() -> bool {
    given()
}

fn matches_rule(_: &str, _: &str) -> bool {
    given()
}

fn packets_to(_: IpNet) -> u64 {
    given()
}

fn program_hardware<T>(_: T) -> Result<(), String> {
    given()
}

async fn manage(_: Result<Session, netconf_runtime::Error>) {}

include!(concat!(env!("OUT_DIR"), "/pages.rs"));
