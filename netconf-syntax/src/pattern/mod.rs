//! YANG patterns, which are XML Schema expressions (XSD part 2, appendix F), run by `regex`.
//!
//! `translate` rewrites an expression in the syntax of `regex`. `check` finds its faults without the
//! cost of compiling it.

mod check;
mod translate;

use std::sync::OnceLock;

pub use check::{Fault, check};
pub use regex::Regex;
use regex::RegexBuilder;

const MAX_COMPILED_BYTES: usize = 200 << 20;

/// The compiled forms of one expression, each made at its first use.
#[derive(Default)]
pub struct Matcher {
    /// `\p{L}{1,255}` takes megabytes and milliseconds to compile, and most values are ASCII.
    for_ascii: OnceLock<Option<Regex>>,
    for_unicode: OnceLock<Option<Regex>>,
}

impl Matcher {
    /// Whether the text matches, or `None` if the expression cannot be run. Each call must give the
    /// same expression.
    #[inline]
    pub fn matches(&self, expression: &str, text: &str) -> Option<bool> {
        let ascii = text.is_ascii();
        let compiled = if ascii { &self.for_ascii } else { &self.for_unicode };
        compiled.get_or_init(|| compile(expression, ascii)).as_ref().map(|regex| regex.is_match(text))
    }
}

/// With `ascii`, the result is right only for ASCII text.
pub fn compile(expression: &str, ascii: bool) -> Option<Regex> {
    compile_within(expression, ascii, MAX_COMPILED_BYTES)
}

/// As [`compile`], and `None` if the result would take more than `bytes`.
pub fn compile_within(expression: &str, ascii: bool, bytes: usize) -> Option<Regex> {
    RegexBuilder::new(&translate::translate(expression, ascii)?).size_limit(bytes).build().ok()
}
