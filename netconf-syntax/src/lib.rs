//! The small languages inside YANG: XPath, patterns, names and the text of values.
//!
//! The generator reads them in a module, and the runtime reads them in a table and in data. Both use
//! this crate, so they cannot disagree, and a build script does not have to compile the runtime.
//! Nothing here knows a schema. An error is the cause alone, and the caller adds the place.
//!
//! Most programs need only `netconf-codegen` and `netconf-runtime`, which bring it along. To use it alone:
//!
//! ```toml
//! [dependencies]
//! netconf-syntax = { git = "…" }
//! ```
//!
//! ```
//! use netconf_syntax::{pattern::Matcher, value, xpath};
//!
//! assert_eq!(Matcher::default().matches("[a-z-[aeiou]]+", "xyz"), Some(true));
//! assert_eq!(value::parse_decimal("-3.5", 2), Ok(-350));
//! assert!(xpath::check_grammar("../mtu >").is_err());
//! ```

pub mod holds;
pub mod message;
pub mod name;
pub mod pattern;
pub mod value;
pub mod xpath;
