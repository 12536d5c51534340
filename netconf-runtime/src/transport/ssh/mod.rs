//! NETCONF over SSH (RFC 6242), set up as OpenSSH's client would be.

mod algorithms;
mod channel;
mod config;
mod connection;
mod events;
mod failure;
#[cfg(fuzzing)]
pub mod fuzzing;
mod keys;
mod known_hosts;
mod login;
mod options;
mod pattern;
mod plan;
mod socket;

pub use connection::SshConnection;
pub use options::{HostKeyPolicy, Prompt, Ssh};
