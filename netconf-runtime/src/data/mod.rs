//! YANG data: schemas, values, trees and their encodings. Nothing here knows of sessions.

pub mod xml;
