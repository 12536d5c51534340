//! What XML allows as the name of an element, an attribute or a prefix.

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
    format!("{} is not an XML name", crate::data::error::quoted(name))
}

pub(crate) fn can_start(character: char) -> bool {
    matches!(character,
        'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

pub(crate) fn can_continue(character: char) -> bool {
    can_start(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}
