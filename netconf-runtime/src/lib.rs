//! A typed NETCONF client, and the runtime for code generated from YANG.
#![forbid(unsafe_code)]

mod data;

#[cfg(feature = "client")]
pub mod client;
mod error;
pub mod protocol;
#[cfg(feature = "client")]
pub mod transport;

#[cfg(feature = "client")]
pub use client::Session;
pub use error::{Delivery, DeviceError, Error, HostKey};
