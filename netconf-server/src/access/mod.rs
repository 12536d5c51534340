//! Access control (RFC 8341).

mod policy;
mod reading;
mod rules;
mod writing;

pub use policy::{Policy, Right};
pub use rules::Access;
