//! Writing text so that an XML parser reads the same text back.

use std::fmt;

use super::charset::DAMAGED;

/// A character that XML 1.0 cannot carry, even as a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Forbidden(char);

impl fmt::Display for Forbidden {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            DAMAGED => {
                f.write_str("the text holds bytes that are not valid in its encoding (UTF-8 unless declared)")
            }
            other => write!(f, "the text holds U+{:04X}, which XML cannot carry", u32::from(other)),
        }
    }
}

/// Checks text against the `Char` production of XML 1.0 §2.2.
pub fn check(text: &str) -> Result<(), Forbidden> {
    // 0xEF starts U+FFFE and U+FFFF. A fold has no early exit, so it is vectorised.
    if !text.bytes().fold(false, |seen, byte| seen | (byte < 0x20) | (byte == 0xEF)) {
        return Ok(());
    }
    let forbidden =
        |c: &char| matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}');
    text.chars().find(forbidden).map_or(Ok(()), |c| Err(Forbidden(c)))
}

/// Appends the content of an element.
pub fn push_text(out: &mut String, text: &str) -> Result<(), Forbidden> {
    push(out, text, false)
}

/// Appends ` name="value"`.
pub fn push_attribute(out: &mut String, name: &str, value: &str) -> Result<(), Forbidden> {
    out.push(' ');
    out.push_str(name);
    push_attribute_value(out, value)
}

/// Appends `="value"`.
pub(crate) fn push_attribute_value(out: &mut String, value: &str) -> Result<(), Forbidden> {
    out.push_str("=\"");
    push(out, value, true)?;
    out.push('"');
    Ok(())
}

fn push(out: &mut String, text: &str, in_attribute: bool) -> Result<(), Forbidden> {
    let is_special = |byte: u8| (byte < 0x20) | (byte == 0xEF) | matches!(byte, b'<' | b'>' | b'&' | b'"');
    if !text.bytes().fold(false, |seen, byte| seen | is_special(byte)) {
        out.push_str(text);
        return Ok(());
    }
    check(text)?;
    let mut written = 0;
    for (at, byte) in text.bytes().enumerate() {
        let reference = match byte {
            b'<' => "&lt;",
            // Always, so that no value can hold the end-of-message mark `]]>]]>`.
            b'>' => "&gt;",
            b'&' => "&amp;",
            // A parser would turn these into a line feed or a space (XML 1.0 §2.11 and §3.3.3).
            b'\r' => "&#13;",
            b'\n' if in_attribute => "&#10;",
            b'\t' if in_attribute => "&#9;",
            b'"' if in_attribute => "&quot;",
            _ => continue,
        };
        out.push_str(&text[written..at]);
        out.push_str(reference);
        written = at + 1;
    }
    out.push_str(&text[written..]);
    Ok(())
}
