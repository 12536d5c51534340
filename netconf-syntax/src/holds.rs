//! The bits of `holds` in a schema table, which say what occurs below a node.
//!
//! Users check tables in, so a bit never changes its value.

/// A leaf or leaf-list with a default.
pub const DEFAULT: u8 = 1;
/// A default that is configuration if the node is.
pub const CONFIG_DEFAULT: u8 = 2;
/// A node with a `when`.
pub const WHEN: u8 = 4;
/// A node with NACM's `default-deny-all`.
pub const DENY_ALL: u8 = 8;
/// A child with a constraint that holds even while it is not stored.
pub const DEMAND: u8 = 16;
