//! What XML allows as the name of an element, an attribute or a prefix.

pub(crate) use netconf_syntax::name::{can_continue, can_start};

/// The `NCName` production of Namespaces in XML §3, with the characters of XML 1.0 §2.3.
pub(crate) fn check(name: &str) -> Result<(), String> {
    match name.starts_with(can_start) && name.chars().all(can_continue) {
        true => Ok(()),
        false => Err(not_a_name(name)),
    }
}

/// As [`check`], for a name that may have a prefix.
pub(crate) fn check_qualified(name: &str) -> Result<(), String> {
    name.splitn(2, ':').try_for_each(check).map_err(|_| not_a_name(name))
}

pub(super) fn not_a_name(name: &str) -> String {
    format!("{} is not an XML name", crate::error::quoted(name))
}
