//! A `pattern` of a string type.

use netconf_syntax::pattern::{self, Matcher, Regex};

use super::ErrorText;

pub struct Pattern {
    pub expression: &'static str,
    pub inverted: bool,
    pub error_text: ErrorText,
    matcher: Matcher,
}

impl Pattern {
    pub fn new(expression: &'static str, inverted: bool, error_text: ErrorText) -> Self {
        Self { expression, inverted, error_text, matcher: Matcher::default() }
    }

    /// Whether the text matches, or `None` if the expression is not one of XML Schema.
    pub fn matches(&self, text: &str) -> Option<bool> {
        self.matcher.matches(self.expression, text)
    }

    /// An expression that cannot be run leaves the verdict to the device.
    pub fn accepts(&self, text: &str) -> bool {
        self.matches(text).is_none_or(|matches| matches != self.inverted)
    }

    /// With `ascii`, the result is right only for ASCII text.
    pub fn compile(expression: &str, ascii: bool) -> Option<Regex> {
        pattern::compile(expression, ascii)
    }
}
