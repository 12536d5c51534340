//! Validation, XPath, defaults and patterns.

mod generator;
