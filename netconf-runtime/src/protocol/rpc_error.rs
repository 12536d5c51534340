//! `<rpc-error>` as a value (RFC 6241 §4.3 and appendix A).

use std::fmt;

use netconf_data::{ErrorTag, ErrorType};

/// Whether the operation failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    /// It did. A missing or unknown severity counts as this.
    Error,
    /// It did not, unless there is an error too.
    Warning,
}

/// The node that an error is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ErrorPath {
    /// XPath by the RFC, though Junos sends `[edit interfaces]`.
    pub text: String,
    /// The prefixes that it uses, each once, and their namespaces.
    pub prefixes: Vec<(String, String)>,
}

impl ErrorPath {
    /// A path with no prefixes yet.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), prefixes: Vec::new() }
    }

    /// Declares a prefix.
    #[must_use]
    pub fn with_prefix(mut self, prefix: impl Into<String>, namespace: impl Into<String>) -> Self {
        let prefix = prefix.into();
        self.prefixes.retain(|(declared, _)| *declared != prefix);
        self.prefixes.push((prefix, namespace.into()));
        self
    }

    /// The namespace of a prefix.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        self.prefixes.iter().find(|(declared, _)| declared == prefix).map(|(_, namespace)| &**namespace)
    }
}

/// The content of `<error-info>`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ErrorInfo {
    /// The attribute that is missing, wrong or unknown.
    pub bad_attribute: Option<String>,
    /// The element that is missing, wrong or unknown, or that holds the bad attribute.
    pub bad_element: Option<String>,
    /// The namespace that is unknown.
    pub bad_namespace: Option<String>,
    /// The session that holds a lock, or 0 if something outside NETCONF does.
    pub session_id: Option<u32>,
    /// Of a partial operation, the elements that were done.
    pub ok_elements: Vec<String>,
    /// Of a partial operation, the elements that failed.
    pub err_elements: Vec<String>,
    /// Of a partial operation, the elements that were not tried.
    pub noop_elements: Vec<String>,
    /// Every other element, each as XML that declares its own namespaces.
    pub other: Vec<String>,
}

/// One error or warning from a device.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RpcError {
    /// The layer in which it occurred.
    pub error_type: ErrorType,
    /// What went wrong.
    pub tag: ErrorTag,
    /// Whether the operation failed.
    pub severity: Severity,
    /// The model's or the vendor's own name for the condition.
    pub app_tag: Option<String>,
    /// The node that it is about.
    pub path: Option<ErrorPath>,
    /// Text for a person.
    pub message: Option<String>,
    /// The message's `xml:lang`.
    pub language: Option<String>,
    /// Details, which depend on the tag.
    pub info: ErrorInfo,
}

impl RpcError {
    /// An error with no details yet.
    pub fn new(error_type: ErrorType, tag: ErrorTag) -> Self {
        Self {
            error_type,
            tag,
            severity: Severity::Error,
            app_tag: None,
            path: None,
            message: None,
            language: None,
            info: ErrorInfo::default(),
        }
    }

    /// Sets the severity.
    #[must_use]
    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// Sets the app-tag.
    #[must_use]
    pub fn with_app_tag(self, app_tag: impl Into<String>) -> Self {
        Self { app_tag: Some(app_tag.into()), ..self }
    }

    /// Sets the path.
    #[must_use]
    pub fn with_path(self, path: ErrorPath) -> Self {
        Self { path: Some(path), ..self }
    }

    /// Sets the message.
    #[must_use]
    pub fn with_message(self, message: impl Into<String>) -> Self {
        Self { message: Some(message.into()), ..self }
    }

    /// Sets `bad-element`.
    #[must_use]
    pub fn with_bad_element(mut self, name: impl Into<String>) -> Self {
        self.info.bad_element = Some(name.into());
        self
    }

    pub(super) fn unspecified() -> Self {
        Self::new(ErrorType::Unspecified, ErrorTag::Unspecified)
    }

    pub(super) fn has_standard_fields(&self) -> bool {
        self.tag != ErrorTag::Unspecified || self.message.is_some() || self.path.is_some()
    }
}

impl fmt::Display for RpcError {
    /// One line: `/if:interfaces: invalid-value: too small (bad-element mtu)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            (self.severity == Severity::Warning).then_some("warning"),
            self.path.as_ref().map(|path| &*path.text),
            Some(self.tag.as_str()),
            self.message.as_deref(),
        ];
        let mut line =
            parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ");
        if line.is_empty() {
            line.push_str("an error without a tag or a message");
        }
        let session = self.info.session_id.map(|id| id.to_string());
        let details = [
            ("app-tag", &self.app_tag),
            ("bad-attribute", &self.info.bad_attribute),
            ("bad-element", &self.info.bad_element),
            ("bad-namespace", &self.info.bad_namespace),
            ("session-id", &session),
        ];
        let details: Vec<_> =
            details.iter().filter_map(|(name, value)| Some(format!("{name} {}", value.as_ref()?))).collect();
        if !details.is_empty() {
            line.extend([" (", &details.join(", "), ")"]);
        }
        // A device's text must not steer a terminal or forge a line in a log.
        f.write_str(&line.replace(char::is_control, " "))
    }
}

impl std::error::Error for RpcError {}
