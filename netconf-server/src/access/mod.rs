//! Access control (RFC 8341).
//!
//! `policy` reads `/nacm`, and `rules` gives one user's rights under it. `reading` uses those to take data out
//! of replies and errors, and `writing` to judge edits and the changes that they make.

mod policy;
mod reading;
mod rules;
mod writing;

pub use policy::{Policy, Right};
pub use rules::Access;
