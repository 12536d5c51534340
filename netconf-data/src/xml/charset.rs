//! Bytes to text, by what the document says of its own encoding (XML 1.0 appendix F).

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Stands for bytes that the encoding does not allow. XML forbids this character too, so the
/// value that holds it is reported, and the rest of the document is still read.
pub const DAMAGED: char = '\u{FFFF}';

/// Decodes a document. The error is the cause.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (encoding, &bytes[mark..]),
        None => match bytes {
            [0, 1..=127, ..] => (UTF_16BE, bytes),
            [1..=127, 0, ..] => (UTF_16LE, bytes),
            _ => (declared_encoding(bytes)?, bytes),
        },
    };
    if encoding == UTF_16LE && body.starts_with(&[0, 0]) || bytes.starts_with(&[0, 0]) {
        return Err("the text is UTF-32; save it as UTF-8".into());
    }
    Ok(encoding
        .decode_without_bom_handling_and_without_replacement(body)
        .unwrap_or_else(|| decode_damaged(encoding, body).into()))
}

/// Whether a document that starts with a `<` in one byte means to be UTF-8.
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    declared_encoding(bytes) == Ok(UTF_8)
}

/// As `str::from_utf8`, and several times as fast.
pub(crate) fn as_utf8(bytes: &[u8]) -> Option<&str> {
    match UTF_8.decode_without_bom_handling_and_without_replacement(bytes)? {
        Cow::Borrowed(text) => Some(text),
        Cow::Owned(_) => None,
    }
}

fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding, String> {
    let Some(label) = declared_label(bytes.trim_ascii_start()) else {
        return Ok(UTF_8);
    };
    // Junos declares ASCII and then sends UTF-8, of which ASCII is a part.
    if label.eq_ignore_ascii_case(b"us-ascii") || label.eq_ignore_ascii_case(b"ascii") {
        return Ok(UTF_8);
    }
    match Encoding::for_label_no_replacement(label) {
        // A declaration that could be read as single bytes is not in UTF-16, whatever it says.
        Some(encoding) => Ok(encoding.output_encoding()),
        None => Err(format!(
            "the encoding {:?} is unknown; save the text as UTF-8",
            String::from_utf8_lossy(label)
        )),
    }
}

fn declared_label(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.strip_prefix(b"<?xml")?;
    let declaration = &declaration[..memchr::memchr(b'>', declaration)?];
    let after_name = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    after_name.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)
}

fn decode_damaged(encoding: &'static Encoding, mut rest: &[u8]) -> String {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(rest.len());
    let mut piece = String::with_capacity(4096);
    loop {
        piece.clear();
        let (result, read) = decoder.decode_to_string_without_replacement(rest, &mut piece, true);
        text.push_str(&piece);
        rest = &rest[read..];
        match result {
            DecoderResult::InputEmpty => return text,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => text.push(DAMAGED),
        }
    }
}
