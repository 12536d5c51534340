//! The XML namespaces of the protocol.

pub use netconf_runtime::xml::{BASE_NAMESPACE as BASE, YANG_NAMESPACE as YANG};

pub const DEFAULT_TAG: &str = "urn:ietf:params:xml:ns:netconf:default:1.0";
pub const MONITORING: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring";
pub const NMDA: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";
pub const NOTIFICATION: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";
pub const ORIGIN: &str = "urn:ietf:params:xml:ns:yang:ietf-origin";
pub const PARTIAL_LOCK: &str = "urn:ietf:params:xml:ns:netconf:partial-lock:1.0";
pub const PUSH: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-push";
pub const SUBSCRIPTIONS: &str = "urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications";
