//! The protocol's own modules, as the generator emits them from `yang/`.
//!
//! A [`Session`](crate::Session)'s methods are a thin layer over these. Use them with `call` for a
//! parameter that those methods lack: each input and output has `augments` for what other modules add.
//! [`root`] leads to a server's own state, such as `root().netconf_state().sessions()`.
//!
//! The modules are our own writing, with the published names, structure and constraints. Tests compare each
//! with the published one, where there is one. They differ in three places:
//!
//! - `ietf-netconf-with-system` also augments `copy-config`, as its draft's prose says.
//! - `ietf-subscribed-notifications` lacks `source-interface` and `source-vrf`, and the imports for them.
//! - `ietf-netconf-notifications` has a `when` mended that pointed outside its notification.

mod generated;

pub use generated::*;
