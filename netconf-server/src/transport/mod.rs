//! How clients reach a server over a network.
//!
//! `tcp` listens or calls home, and hands each connection to `ssh` or `tls`. Those authenticate the user,
//! and give a byte stream to a session. `descriptors` keeps connections from taking all file descriptors.

mod descriptors;
#[cfg(feature = "ssh")]
pub mod ssh;
mod tcp;
#[cfg(feature = "tls")]
pub mod tls;
