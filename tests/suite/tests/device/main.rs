//! Generated types against a real device: `netconfd` behind OpenSSH. What it lacks is scripted.

mod blocking;
mod capabilities;
mod edits;
mod embedded;
mod entries;
mod events;
mod extensions;
mod large_replies;
mod modules;
mod operations;
mod push_habits;
mod reads;
mod scripted;
mod spellings;

use netconf_lab::{Builder, Lab};
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Session, xml};
use netconf_suite::ietf;

async fn connect(lab: &Lab) -> Session {
    let ssh =
        Ssh::new(lab.destination()).isolated().key_file(lab.client_key()).known_hosts(lab.known_hosts());
    Session::over(ssh).await.unwrap()
}

/// A device that also has the modules of `yang/NAME`.
fn lab_with(name: &str, modules: &[&str]) -> Builder {
    let files = modules
        .iter()
        .map(|module| format!("--module={}/yang/{name}/{module}.yang", env!("CARGO_MANIFEST_DIR")));
    files.fold(Lab::builder(), Builder::netconfd_option)
}

fn interfaces(count: usize) -> ietf::Root {
    xml::from_slice(&netconf_suite::interfaces(count)).unwrap()
}
