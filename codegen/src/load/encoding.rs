//! The bytes of a YANG file to text.

use std::fs;
use std::path::Path;

use super::statement::Remark;
use crate::error::Diagnostic;

/// The YANG text of a file.
pub fn read(file: &Path) -> Result<String, Diagnostic> {
    let bytes = fs::read(file).map_err(|cause| Diagnostic::io("read", file, cause))?;
    to_yang(&bytes).map_err(|(line, cause)| Diagnostic::at(Some(file.into()), Some(line), cause))
}

/// As [`decode`], and converts YIN.
pub fn to_yang(bytes: &[u8]) -> Result<String, Remark> {
    let text = decode(bytes);
    if !text.trim_start().starts_with('<') {
        return Ok(text);
    }
    #[cfg(feature = "libyang")]
    return super::yin::to_yang(&text);
    #[cfg(not(feature = "libyang"))]
    Err((1, "this is XML; YIN loads with the feature \"libyang\" of netconf-codegen".into()))
}

/// Reads UTF-8, UTF-16 or Latin-1, drops a byte-order mark, and makes every line end in `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text =
        utf16(bytes).unwrap_or_else(|| utf8_or_latin1(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)));
    if text.as_bytes().contains(&b'\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Whether [`decode`] takes some of it for Latin-1, which no other code page can be told from.
pub fn is_guessed(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err() && utf16(bytes).is_none()
}

fn utf16(bytes: &[u8]) -> Option<String> {
    let (bytes, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xff, 0xfe, rest @ ..] => (rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => (rest, u16::from_be_bytes),
        [1..=0x7f, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => (bytes, u16::from_be_bytes),
        _ => return None,
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    Some(String::from_utf16_lossy(&units))
}

// Decided byte by byte, since text pasted into a description leaves files that mix the two.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
