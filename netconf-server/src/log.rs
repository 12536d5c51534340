//! Text from clients, on its way into the log or back in an error.

use std::fmt::Display;

/// Cut if it is long. Log it with `?`, which escapes it, so that it stays on its line.
pub fn quoted(text: impl Display) -> String {
    let mut text = text.to_string();
    cut(&mut text, 1024);
    text
}

pub fn cut(text: &mut String, bytes: usize) {
    if text.len() > bytes {
        let end = (0..=bytes).rfind(|at| text.is_char_boundary(*at)).unwrap_or(0);
        *text = format!("{}…", &text[..end]);
    }
}
