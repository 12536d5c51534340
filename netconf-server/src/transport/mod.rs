//! How clients reach a server over a network.

#[cfg(feature = "ssh")]
pub mod ssh;
mod tcp;
#[cfg(feature = "tls")]
pub mod tls;
