//! `--trace`.

use netconf_runtime::client::SessionOptions;

use super::Device;
use crate::terminal;

/// File systems allow 255 bytes for the whole name.
const LONGEST_NAME: usize = 64;

impl Device {
    pub(super) fn with_trace(&self, options: SessionOptions) -> SessionOptions {
        let Some(file) = &self.trace else { return options };
        options.trace(file).on_trace_failure(|error| terminal::error(error))
    }

    /// Gives a device of an inventory a file of its own, `FILE.NUMBER-NAME`. The number keeps apart names
    /// that a file system would not.
    pub fn trace_apart(&mut self, number: usize, name: &str) {
        let safe = |c: char| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' };
        let name: String = name.chars().take(LONGEST_NAME).map(safe).collect();
        if let Some(file) = &mut self.trace {
            file.as_mut_os_string().push(format!(".{number}-{name}"));
        }
    }
}
