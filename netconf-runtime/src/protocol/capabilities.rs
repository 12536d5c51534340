//! What a peer says that it can do (RFC 6241 §8, RFC 6020 §5.6.4).

use std::fmt;

use super::Framing;

const PREFIX: &str = "urn:ietf:params:netconf:";
/// Drafts of RFC 4741 used this, and Junos and NX-OS still do.
const OLD_PREFIX: &str = "urn:ietf:params:xml:ns:netconf:";

/// A version of the base protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// RFC 4741.
    V1_0,
    /// RFC 6241.
    V1_1,
}

impl Version {
    /// The capability that announces it.
    pub fn uri(self) -> &'static str {
        match self {
            Self::V1_0 => "urn:ietf:params:netconf:base:1.0",
            Self::V1_1 => "urn:ietf:params:netconf:base:1.1",
        }
    }

    /// The framing of every message after the hello.
    pub fn framing(self) -> Framing {
        match self {
            Self::V1_0 => Framing::EndOfMessage,
            Self::V1_1 => Framing::Chunked,
        }
    }
}

/// One capability: a URI, perhaps with parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capability<'a>(&'a str);

impl<'a> Capability<'a> {
    /// All of it, as announced.
    pub fn as_str(self) -> &'a str {
        self.0
    }

    /// The URI without its parameters. For a module, this is its namespace.
    pub fn uri(self) -> &'a str {
        self.0.split_once('?').map_or(self.0, |(uri, _)| uri.trim_end())
    }

    /// The names and values of the parameters, in order.
    pub fn parameters(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let query = self.0.split_once('?').map_or("", |(_, query)| query);
        query.split('&').filter(|pair| !pair.is_empty()).map(|pair| {
            // Some devices escape the ampersand twice.
            let pair = pair.trim_start_matches("amp;");
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            (name.trim(), value.trim())
        })
    }

    /// The value of a parameter, such as `basic-mode`.
    pub fn parameter(self, name: &str) -> Option<&'a str> {
        self.parameters().find(|(found, _)| *found == name).map(|(_, value)| value)
    }

    /// The items of a comma-separated parameter, such as `scheme` or `also-supported`.
    pub fn list(self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        self.parameter(name).unwrap_or("").split(',').map(str::trim).filter(|item| !item.is_empty())
    }

    /// The name of the YANG module that it announces.
    pub fn module(self) -> Option<&'a str> {
        self.parameter("module")
    }

    /// The module's revision.
    pub fn revision(self) -> Option<&'a str> {
        self.parameter("revision")
    }

    /// The module's features that the peer has.
    pub fn features(self) -> impl Iterator<Item = &'a str> {
        self.list("features")
    }

    /// The modules that hold deviations from this one.
    pub fn deviations(self) -> impl Iterator<Item = &'a str> {
        self.list("deviations")
    }

    fn matches(self, wanted: &str) -> bool {
        let Some(short) = wanted.strip_prefix(':') else {
            return self.uri() == wanted
                || standard_name(wanted).is_some_and(|name| self.name() == Some(name));
        };
        self.name().is_some_and(|name| {
            let name = name.strip_prefix("capability:").unwrap_or(name);
            name == short || name.rsplit_once(':').is_some_and(|(unversioned, _)| unversioned == short)
        })
    }

    fn name(self) -> Option<&'a str> {
        // The module ietf-netconf has the base namespace too, and says nothing of the version.
        standard_name(self.uri()).filter(|name| !name.starts_with("base:") || self.module().is_none())
    }
}

fn standard_name(uri: &str) -> Option<&str> {
    let old = || {
        uri.strip_prefix(OLD_PREFIX)
            .filter(|name| name.starts_with("capability:") || name.starts_with("base:"))
    };
    uri.strip_prefix(PREFIX).or_else(old)
}

impl fmt::Display for Capability<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

/// The capabilities of a hello, in their order. Collect one from URIs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Capabilities(Vec<Box<str>>);

impl Capabilities {
    /// Each capability.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Capability<'_>> {
        self.0.iter().map(|text| Capability(text))
    }

    /// Finds a capability by its URI without parameters, or by the RFCs' shorthand:
    /// `":validate:1.1"` for that version, or `":validate"` for the newest announced.
    pub fn get(&self, name: &str) -> Option<Capability<'_>> {
        self.iter().filter(|found| found.matches(name)).min_by_key(|found| std::cmp::Reverse(found.name()))
    }

    /// Whether [`Self::get`] finds it.
    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Those that announce a YANG module. YANG 1.1 modules are in the YANG library instead.
    pub fn modules(&self) -> impl Iterator<Item = Capability<'_>> {
        self.iter().filter(|capability| capability.module().is_some())
    }

    /// The one that announces the module of this name.
    pub fn module(&self, name: &str) -> Option<Capability<'_>> {
        self.iter().find(|capability| capability.module() == Some(name))
    }

    /// The newest base version that both sides announce (RFC 6241 §8.1).
    pub fn common_version(&self, other: &Self) -> Option<Version> {
        [Version::V1_1, Version::V1_0].into_iter().find(|base| self.has(base.uri()) && other.has(base.uri()))
    }
}

impl<S: AsRef<str>> Extend<S> for Capabilities {
    fn extend<I: IntoIterator<Item = S>>(&mut self, uris: I) {
        self.0.extend(uris.into_iter().map(|uri| uri.as_ref().trim().into()));
    }
}

impl<S: AsRef<str>> FromIterator<S> for Capabilities {
    fn from_iter<I: IntoIterator<Item = S>>(uris: I) -> Self {
        let mut capabilities = Self::default();
        capabilities.extend(uris);
        capabilities
    }
}
