//! The protocol's own modules, as the generator emits them from `yang/`.
//!
//! A [`Session`](crate::Session)'s methods are a thin layer over these. Use them with `call` for a
//! parameter that those methods lack: each input and output has `augments` for what other modules add.
//! [`root`] leads to a server's own state, such as `root().netconf_state().sessions()`.

mod generated;

pub use generated::*;
