//! What a server does and does not do.

use std::collections::HashSet;
use std::path::PathBuf;

use netconf_runtime::Validator;
use netconf_runtime::protocol::Version;

use crate::Limits;
use crate::refusal::MOST_ERRORS;

/// How a server treats its own configuration when a client does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SystemMode {
    /// Replies hold what clients set, and only the keys of the system's entries.
    Explicit,
    /// Replies hold both, and what the system supplies cannot be created.
    ReportAll,
}

/// How a server treats default values when a client does not say (RFC 6243 §2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefaultsMode {
    /// It keeps and reports what clients set, even if that is the default.
    Explicit,
    /// It keeps no value that equals its default.
    Trim,
    /// It reports defaults as if they were set.
    ReportAll,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub limits: Limits,
    pub has_candidate: bool,
    pub has_writable_running: bool,
    pub has_startup: bool,
    pub newest_version: Version,
    pub defaults: DefaultsMode,
    pub system: SystemMode,
    pub url_dir: Option<PathBuf>,
    pub admins: HashSet<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            has_candidate: true,
            has_writable_running: true,
            has_startup: false,
            newest_version: Version::V1_1,
            defaults: DefaultsMode::Explicit,
            system: SystemMode::Explicit,
            url_dir: None,
            admins: HashSet::new(),
        }
    }
}

impl Settings {
    pub fn validator<'a>(&self) -> Validator<'a> {
        Validator::new().work_limit(self.limits.validation_work).violation_limit(MOST_ERRORS)
    }

    /// Whether it has a feature of `ietf-netconf`.
    pub fn has(&self, feature: &str) -> bool {
        match feature {
            "candidate" | "confirmed-commit" => self.has_candidate,
            "writable-running" => self.has_writable_running,
            "startup" => self.has_startup,
            "url" => self.url_dir.is_some(),
            _ => true,
        }
    }
}
