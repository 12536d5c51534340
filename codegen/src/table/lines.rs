//! The syntax of the table.

use std::fmt::Write;
use std::rc::Rc;

use crate::schema::{Bounds, ErrorInfo, Intervals, ModuleId, XPath};

/// Statements, each after a line break.
#[derive(Default)]
pub struct Lines(pub String);

impl Lines {
    pub fn line(&mut self, depth: usize, keyword: &str) -> &mut Self {
        // Writing to a `String` cannot fail.
        _ = write!(self.0, "\n{:depth$}{keyword}", "");
        self
    }

    pub fn word(&mut self, word: impl std::fmt::Display) -> &mut Self {
        _ = write!(self.0, " {word}");
        self
    }

    pub fn words(&mut self, words: impl IntoIterator<Item: std::fmt::Display>) -> &mut Self {
        words.into_iter().fold(self, |out, word| out.word(word))
    }

    /// Only printable ASCII is written as it is, and never `#`, so the table fits in a raw string.
    pub fn text(&mut self, text: &str) -> &mut Self {
        // Iterators are slow in an unoptimised build script.
        let mut rest = text.as_bytes();
        while let [b'!' | b'$'..=b'[' | b']'..=b'~', tail @ ..] = rest {
            rest = tail;
        }
        if rest.is_empty() && !text.is_empty() {
            return self.word(text);
        }
        self.0.push_str(" \"");
        for character in text.chars() {
            match character {
                '"' | '\\' => self.0.extend(['\\', character]),
                ' '..='~' if character != '#' => self.0.push(character),
                _ => self.0.extend(character.escape_unicode()),
            }
        }
        self.0.push('"');
        self
    }

    pub fn flag(&mut self, is_set: bool, flag: &str) -> &mut Self {
        if is_set { self.word(flag) } else { self }
    }

    pub fn setting(&mut self, name: &str, value: Option<usize>) -> &mut Self {
        if let Some(value) = value {
            _ = write!(self.0, " {name}={value}");
        }
        self
    }

    pub fn bounds(&mut self, bounds: &Bounds) -> &mut Self {
        self.setting("min", (bounds.min > 0).then_some(bounds.min as usize))
            .setting("max", bounds.max.map(|max| max as usize))
    }

    pub fn expression(&mut self, expression: &XPath) -> &mut Self {
        let with_prefix =
            |out: &mut Self, (prefix, module): &(Rc<str>, ModuleId)| _ = out.text(prefix).word(module);
        self.text(&expression.text).word(expression.module);
        expression.prefixes.iter().for_each(|prefix| with_prefix(self, prefix));
        self
    }

    pub fn error_info(&mut self, depth: usize, error_info: &ErrorInfo) {
        for (keyword, text) in
            [("error-message", &error_info.message), ("error-app-tag", &error_info.app_tag)]
        {
            text.iter().for_each(|text| _ = self.line(depth, keyword).text(text));
        }
    }

    pub fn intervals(&mut self, keyword: &str, intervals: &Option<Intervals>) {
        if let Some(intervals) = intervals {
            self.line(1, keyword).words(intervals.parts.iter().flat_map(|(low, high)| [low, high]));
            self.error_info(2, &intervals.error_info);
        }
    }
}
