//! YANG data: schemas, values, trees and their encodings. Nothing here knows of sessions.

pub(crate) mod builder;
pub mod decoded;
pub mod error;
pub mod path;
pub mod schema;
pub mod tree;
pub mod value;
pub mod xml;
