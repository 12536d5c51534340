//! The file that `SessionOptions::trace` writes and `Replay` reads. The docs of `Replay` describe it.

use std::fmt::Write;

/// Users keep these files, so every later version must read this format.
pub(crate) const FIRST_LINE: &str = "netconf-trace 1";
/// Starts each line of a record's content.
pub(crate) const MARGIN: &str = "| ";
/// The line after the last byte of a message.
pub(crate) const END: &str = "end";

/// What a record holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    /// A message of the client, without its framing.
    Sent,
    /// A message of the device without its framing, or the next part of one.
    Received,
    /// The device's bytes as they came, from where they broke the framing.
    Unframed,
    /// How the device or the network ended the session.
    Lost,
    /// The client ended the session. It says why if the device was at fault.
    Closed,
}

impl Topic {
    const ALL: [Self; 5] = [Self::Sent, Self::Received, Self::Unframed, Self::Lost, Self::Closed];

    pub fn word(self) -> &'static str {
        match self {
            Self::Sent => "sent",
            Self::Received => "received",
            Self::Unframed => "unframed",
            Self::Lost => "lost",
            Self::Closed => "closed",
        }
    }
}

/// Appends bytes to a record's content, in a form that is safe to show on a terminal.
pub(crate) fn escape(bytes: &[u8], out: &mut String) {
    let hex = |bytes: &[u8], out: &mut String| bytes.iter().for_each(|byte| _ = write!(out, "\\x{byte:02X}"));
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '\n' => out.extend(["\n", MARGIN]),
                '\\' => out.push_str("\\\\"),
                '\r' => out.push_str("\\r"),
                _ if is_invisible(c) => hex(c.encode_utf8(&mut [0; 4]).as_bytes(), out),
                _ => out.push(c),
            }
        }
        hex(chunk.invalid(), out);
    }
}

/// Control characters, the marks that reorder or break a line, and those that decoding a file gives a meaning.
fn is_invisible(c: char) -> bool {
    c.is_control() && c != '\t'
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}' | '\u{FFFF}')
}

fn unescape(mut text: &str, out: &mut Vec<u8>) -> Option<()> {
    while let Some((plain, escaped)) = text.split_once('\\') {
        out.extend_from_slice(plain.as_bytes());
        let (byte, length) = match escaped.as_bytes() {
            [b'\\', ..] => (b'\\', 1),
            [b'r', ..] => (b'\r', 1),
            [b'x', first, ..] if first.is_ascii_hexdigit() => {
                (u8::from_str_radix(escaped.get(1..3)?, 16).ok()?, 3)
            }
            _ => return None,
        };
        out.push(byte);
        text = &escaped[length..];
    }
    out.extend_from_slice(text.as_bytes());
    Some(())
}

#[derive(Clone)]
pub(crate) struct Record {
    pub topic: Topic,
    pub content: Vec<u8>,
    /// Whether its message is complete.
    pub has_end: bool,
    /// Where it starts in the file.
    pub line: usize,
}

/// The error is a line's number and what is wrong there.
pub(crate) fn parse(text: &str) -> Result<Vec<Record>, (usize, String)> {
    let mut lines = text.lines().zip(1..).filter(|(it, _)| !it.trim().is_empty() && !it.starts_with('#'));
    let (first, line) = lines.next().unwrap_or(("", 1));
    match first.trim().strip_prefix("netconf-trace ") {
        _ if first.trim() == FIRST_LINE => {}
        Some(format) => return Err((line, format!("format {format:?} needs a newer netconf"))),
        None => return Err((line, format!("a recording starts with {FIRST_LINE:?}"))),
    }
    let (mut records, mut has_content) = (Vec::<Record>::new(), false);
    for (text, line) in lines {
        let open = records.last_mut().filter(|record| !record.has_end);
        // An editor may have trimmed the margin of an empty line.
        let content = text.strip_prefix(MARGIN).or((text == MARGIN.trim_end()).then_some(""));
        match (content, open) {
            (Some(content), Some(record)) => {
                if std::mem::replace(&mut has_content, true) {
                    record.content.push(b'\n');
                }
                unescape(content, &mut record.content)
                    .ok_or_else(|| (line, r"a backslash must start \\, \r or \xNN".to_owned()))?;
            }
            (None, Some(record)) if text.trim() == END => record.has_end = true,
            _ => {
                let word = text.split_whitespace().next();
                let Some(topic) = Topic::ALL.into_iter().find(|topic| Some(topic.word()) == word) else {
                    let cause =
                        format!("expected a record such as \"sent\", or within one {MARGIN:?} or {END:?}");
                    return Err((line, cause));
                };
                records.push(Record { topic, content: Vec::new(), has_end: false, line });
                has_content = false;
            }
        }
    }
    Ok(records)
}
