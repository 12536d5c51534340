//! YANG data: schemas, values, trees and their encodings. Nothing here knows of sessions.

pub(crate) mod builder;
pub mod cursor;
pub mod decoded;
pub mod defaults;
pub mod derived;
pub mod edit;
pub mod error;
pub mod filter;
pub mod json;
pub mod path;
pub mod query;
pub mod schema;
#[cfg(feature = "serde")]
pub mod serde;
#[path = "serde/macros.rs"]
mod serde_macros;
pub mod tree;
pub mod validate;
pub mod value;
pub mod xml;
pub mod xpath;
