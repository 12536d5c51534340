//! NETCONF over SSH (RFC 6242), set up as OpenSSH's client would be.
//!
//! `plan` joins the user's `options` with the `config` files into all that is known before dialling: the
//! route, the `algorithms`, the `known_hosts` and the `keys`. `connection` follows the plan with russh, which
//! runs on a `socket` and calls back into `events`. After the `login`, each session is a `channel`.

mod account;
mod agent;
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
