//! The command's way of talking to its user, in which no control character is printed.

use std::fmt::Display;

use indicatif::ProgressBar;

use crate::terminal::{self, Escape};
pub use crate::terminal::{Manners, configure, error, note, print_json, warn};

/// A progress bar on standard error. Dropping it clears it.
///
/// ```
/// use netconf_cli::messages;
///
/// let bar = messages::progress("Reading", Some(0));
/// bar.set_length(2);
/// bar.set_position(1);
/// bar.set_message(format!("{} failed", 0));
/// bar.suspend(|| messages::note("router1 is read."));
/// ```
// It wraps indicatif's, whose version would otherwise be a part of this crate's API.
#[derive(Debug)]
pub struct Bar(ProgressBar);

/// A bar over so many things or, with `None`, a count of bytes. It shows only on a terminal.
pub fn progress(doing: &'static str, total: Option<usize>) -> Bar {
    Bar(terminal::progress(doing, total))
}

impl Bar {
    /// Sets how many things there are.
    pub fn set_length(&self, total: u64) {
        self.0.set_length(total);
    }

    /// Sets how many are done.
    pub fn set_position(&self, done: u64) {
        self.0.set_position(done);
    }

    /// Sets the text after the bar.
    pub fn set_message(&self, message: impl Display) {
        self.0.set_message(terminal::escaped(message.to_string(), Escape::Text));
    }

    /// Hides the bar while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}
