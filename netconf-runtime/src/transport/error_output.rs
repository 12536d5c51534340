//! What a program or a device wrote to standard error, to quote when it fails.

use std::fmt;

/// Only its end is kept.
#[derive(Default)]
pub(super) struct ErrorOutput(Vec<u8>);

impl ErrorOutput {
    pub fn push(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
        self.0.drain(..self.0.len().saturating_sub(500));
    }

    pub fn is_empty(&self) -> bool {
        self.0.trim_ascii().is_empty()
    }
}

impl fmt::Display for ErrorOutput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            Ok(())
        } else {
            write!(f, ", saying {:?}", String::from_utf8_lossy(self.0.trim_ascii()))
        }
    }
}
