//! Generates typed Rust from YANG modules.

pub mod error;
pub mod load;
pub mod schema;
