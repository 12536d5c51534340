//! The numbered pieces of a table: its types and, in format 2, its sources and each node's children.

use std::collections::HashMap;
use std::fmt::Write;

use super::IN_PARTS;

#[derive(Default)]
pub struct Parts {
    /// All of them, one after another.
    pub body: String,
    ends: Vec<usize>,
    numbers: HashMap<Box<str>, usize>,
}

impl Parts {
    /// Equal texts get one number.
    pub fn add(&mut self, text: &str) -> usize {
        if let Some(number) = self.numbers.get(text) {
            return *number;
        }
        let number = self.add_unshared(text);
        self.numbers.insert(text.into(), number);
        number
    }

    pub fn add_unshared(&mut self, text: &str) -> usize {
        self.body.push_str(text);
        self.ends.push(self.body.len());
        self.ends.len() - 1
    }

    /// The whole table, in format 2.
    pub fn after_head(&self, head: &str) -> String {
        let mut text = format!("{IN_PARTS}{} {}\n{head}", head.len(), self.ends.len());
        for offset in [&0].into_iter().chain(&self.ends) {
            // Writing to a `String` cannot fail.
            _ = write!(text, "{offset:08x}");
        }
        text.extend([&self.body, "\n"]);
        text
    }
}
