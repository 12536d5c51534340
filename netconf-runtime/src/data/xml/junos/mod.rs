//! How Junos spells data, where that is not what its YANG modules say.

use crate::data::decoded::Annotation;

/// Of `junos-configuration-metadata`, whose annotations stand for the attributes in a YANG-compliant session.
const METADATA: &str = "http://yang.juniper.net/junos/jcmd";

/// The attribute that activates a statement, and its value.
///
/// Junos XML Protocol guide, "Change a Configuration Element's Activation State".
pub(crate) const ACTIVATE: (&str, &str) = ("active", "active");

impl Annotation {
    /// Whether it says that its node is deactivated: Junos keeps such a node, and acts as if it were absent.
    pub fn is_deactivation(&self) -> bool {
        let is_metadata = self.namespace() == Some(METADATA)
            || self.module.as_ref().and_then(|module| module.name()) == Some("junos-configuration-metadata");
        match self.name() {
            "inactive" => self.module.is_none() && self.text() != "false",
            "active" => is_metadata && self.text().trim_ascii() == "false",
            _ => false,
        }
    }
}
