//! A reply, and the errors and warnings wherever they are in it (RFC 6241 §4.2 to §4.4).

use std::cell::LazyCell;
use std::fmt;

use memchr::memmem;

use super::envelope::{Envelope, Text};
use super::message::read;
use super::results::Results;
use super::{Fault, RpcError, Severity, unescaped};
use crate::DataError;
use crate::xml::{BASE_NAMESPACE, Item, Reader};

/// Where Junos has its own `error` and `warning` elements, and also its configuration.
const JUNOS_NAMESPACE: &str = "http://xml.juniper.net/xnm/1.1/xnm";
/// Replies of this size are checked to their end. Larger ones are left to whoever decodes them.
const ALWAYS_READ: usize = 64 * 1024;
/// How far from the end of a larger one to look for an `<ok/>` that follows a vendor's output.
const OK_TAIL: usize = 1024;

/// An `<rpc-reply>` as XML, with its errors and warnings read.
///
/// `Display` shows the XML. `Debug` does not, since a reply may hold secrets.
#[derive(Clone, Debug)]
pub struct RawReply {
    text: Text,
    /// What came, if `text` is a mended copy.
    received: Option<Box<Text>>,
    envelope: Envelope,
    findings: Findings,
}

#[derive(Clone, Debug, Default)]
struct Findings {
    ok: bool,
    /// It has Junos's `<commit-success/>`.
    #[cfg_attr(not(feature = "client"), allow(dead_code))]
    has_committed: bool,
    /// Its one error is ours, for a commit that reports neither success nor failure.
    is_inconclusive: bool,
    errors: Vec<RpcError>,
    warnings: Vec<RpcError>,
}

impl RawReply {
    /// The `<rpc-reply>` element. Bytes that its encoding does not allow have become U+FFFF, and
    /// configuration text that Junos left unescaped is escaped.
    pub fn as_str(&self) -> &str {
        self.text.as_str()
    }

    /// The element as it came, if that was not well-formed and [`Self::as_str`] is a mended copy.
    pub fn before_mending(&self) -> Option<&str> {
        self.received.as_deref().map(Text::as_str)
    }

    /// [`Self::as_str`] in UTF-8, as the decoders take it.
    pub fn as_bytes(&self) -> &[u8] {
        self.as_str().as_bytes()
    }

    /// [`Self::as_str`], owned.
    pub fn into_string(self) -> String {
        self.text.into_string()
    }

    /// The id of the request that it answers. Some devices leave it out.
    pub fn message_id(&self) -> Option<&str> {
        self.envelope.message_id.as_deref()
    }

    /// Whether it says `<ok/>` and has no errors.
    pub fn is_ok(&self) -> bool {
        self.findings.ok && self.errors().is_empty()
    }

    /// Its errors, at any depth. A session returns a reply that has some as [`crate::Error::Device`].
    ///
    /// A failure that only the output tells of is one too: a `load-error-count` above zero or commit
    /// results without success on Junos, and a `subscription-result` other than `ok` on IOS XE.
    pub fn errors(&self) -> &[RpcError] {
        &self.findings.errors
    }

    /// Its warnings, at any depth. Warnings alone are a success.
    pub fn warnings(&self) -> &[RpcError] {
        &self.findings.warnings
    }

    /// Takes the warnings out, to keep them beside the decoded data.
    #[cfg(feature = "client")]
    pub(crate) fn take_warnings(&mut self) -> Vec<RpcError> {
        std::mem::take(&mut self.findings.warnings)
    }

    #[cfg(feature = "client")]
    pub(crate) fn set_id(&self) -> Option<&str> {
        self.envelope.set_id.as_deref()
    }

    #[cfg(feature = "client")]
    pub(super) fn with_warnings(mut self, warnings: Vec<RpcError>) -> Self {
        self.findings.warnings = warnings;
        self
    }

    pub(crate) fn is_inconclusive(&self) -> bool {
        self.findings.is_inconclusive
    }

    /// For the reply to Junos's `commit-configuration`, where silence and a passed check are no success.
    #[cfg(feature = "client")]
    pub(crate) fn require_commit(&mut self) {
        if !self.findings.ok && !self.findings.has_committed {
            self.findings.doubt(super::results::no_success());
        }
    }

    pub(crate) fn read(envelope: Envelope, text: Text) -> Result<Self, Fault> {
        let (text, received) = match unescaped::mend(text.as_str()) {
            Some(mended) => (Text::new(mended), Some(Box::new(text))),
            None => (text, None),
        };
        match read(text.as_str(), Findings::read) {
            Ok(findings) => Ok(Self { text, received, envelope, findings }),
            Err(fault) => Err(fault.in_reply(received.map_or(text, |received| *received))),
        }
    }
}

impl fmt::Display for RawReply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl Findings {
    fn read(reader: &mut Reader<'_>) -> Result<Self, DataError> {
        let xml = reader.source();
        let mut findings = Self::default();
        reader.allow_unclosed("routing-engine");
        reader.next()?;
        let root = reader.tag();
        let may_report = Screen::default().may_report(xml.as_bytes());
        let is_bulk = LazyCell::new(|| {
            xml.len() > ALWAYS_READ
                && !has_element(&xml.as_bytes()[xml.len() - OK_TAIL..], "ok")
                && !Results::may_be_in(xml)
        });
        let mut results = Results::default();

        // The depth of the outermost open element that holds modelled data.
        let mut data_depth = None;
        let (mut has_children, mut bare_text) = (false, String::new());
        while reader.depth() > 0 {
            let name = match reader.next_mixed()? {
                Item::Element(name) => name,
                Item::Text(text) if !has_children => {
                    bare_text.push_str(&text);
                    continue;
                }
                Item::Text(_) => continue,
                Item::End => {
                    data_depth = data_depth.filter(|&depth| depth <= reader.depth());
                    continue;
                }
            };
            has_children = true;
            let is_base = matches!(reader.namespace(), BASE_NAMESPACE | "");
            match name {
                "ok" if reader.depth() == 2 => findings.ok = true,
                _ if !may_report && (name == "data" || *is_bulk) => {
                    check_end(reader, root)?;
                    break;
                }
                "data" | "configuration" => data_depth = data_depth.or(Some(reader.depth())),
                "rpc-error" if is_base => findings.add(RpcError::read(reader)?),
                // A vendor's result may have put it in the vendor's default namespace.
                "rpc-error" if data_depth.is_none() => {
                    let error = RpcError::read(reader)?;
                    if error.has_standard_fields() {
                        findings.add(error);
                    }
                }
                "error" | "warning" if data_depth.is_none() && reader.namespace() == JUNOS_NAMESPACE => {
                    let severity = if name == "error" { Severity::Error } else { Severity::Warning };
                    findings.add(read_junos(reader, severity)?);
                }
                _ if data_depth.is_none() => results.note(name, reader)?,
                _ => {}
            }
        }
        // Junos answers some commands with nothing but the text that its CLI would print.
        if !has_children && is_cli_error(&bare_text) {
            findings.add(RpcError::unspecified().with_message(bare_text.trim_ascii()));
        }
        findings.conclude(results);
        Ok(findings)
    }

    /// The device's own errors say more than its results do.
    fn conclude(&mut self, mut results: Results) {
        self.has_committed = results.has_committed;
        if self.errors.is_empty() {
            self.errors.extend(results.take_failure());
        }
        if let Some(doubt) = results.doubt(self.ok) {
            self.doubt(doubt);
        }
    }

    fn doubt(&mut self, doubt: RpcError) {
        if self.errors.is_empty() {
            self.is_inconclusive = doubt.severity == Severity::Error;
            self.add(doubt);
        }
    }

    fn add(&mut self, error: RpcError) {
        match error.severity {
            Severity::Error => self.errors.push(error),
            Severity::Warning => self.warnings.push(error),
        }
    }
}

/// A quick look for errors and warnings, in a reply or in its segments one after another.
#[derive(Default)]
pub(crate) struct Screen {
    has_junos_namespace: bool,
}

impl Screen {
    pub fn may_report(&mut self, xml: &[u8]) -> bool {
        self.has_junos_namespace |= memmem::find(xml, JUNOS_NAMESPACE.as_bytes()).is_some();
        has_element(xml, "rpc-error")
            || self.has_junos_namespace && (has_element(xml, "error") || has_element(xml, "warning"))
    }
}

fn is_cli_error(text: &str) -> bool {
    text.trim_ascii_start().lines().take(2).any(|line| line.starts_with("error:"))
}

pub(crate) fn has_element(bytes: &[u8], name: &str) -> bool {
    memmem::find_iter(bytes, name).any(|at| {
        matches!(bytes[..at].last(), Some(b'<' | b':'))
            && matches!(bytes.get(at + name.len()), Some(b'>' | b'/' | b' ' | b'\t' | b'\r' | b'\n'))
    })
}

fn check_end(reader: &Reader<'_>, root: &str) -> Result<(), DataError> {
    let xml = reader.source();
    match memmem::rfind(xml.as_bytes(), format!("</{root}").as_bytes()) {
        Some(_) => Ok(()),
        None => Err(reader.error(xml.len(), format_args!("the text ends inside <{root}>"))),
    }
}

fn read_junos(reader: &mut Reader<'_>, severity: Severity) -> Result<RpcError, DataError> {
    let mut error = RpcError::unspecified().with_severity(severity);
    while let Some(name) = reader.next_element()? {
        match name {
            "message" if error.message.is_none() => error.message = Some(reader.all_text()?),
            "edit-path" if error.path.is_none() => {
                error.path = Some(super::ErrorPath::new(reader.all_text()?))
            }
            "statement" if error.info.bad_element.is_none() => {
                error.info.bad_element = Some(reader.all_text()?)
            }
            _ => error.info.other.push(reader.detach()?),
        }
    }
    Ok(error)
}
