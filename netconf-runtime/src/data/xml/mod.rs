//! The XML encoding of YANG data (RFC 7950).

pub(crate) mod charset;
pub(crate) mod escape;
pub(crate) mod reader;

/// The namespace of NETCONF's own elements (RFC 6241 §3.1).
pub(crate) const BASE_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
