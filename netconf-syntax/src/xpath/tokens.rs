//! The tokens of XPath 1.0 §3.7, each a slice of the text.

/// The first token of a text that has no leading white space. It is empty at the end.
///
/// A literal that never ends is its opening quote alone.
pub fn first(text: &str) -> &str {
    let length = match text.as_bytes() {
        [] => 0,
        [quote @ (b'"' | b'\''), rest @ ..] => memchr::memchr(*quote, rest).map_or(1, |end| end + 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let whole = span(text, |c| c.is_ascii_digit());
            let fraction = text[whole..].strip_prefix('.');
            whole + fraction.map_or(0, |digits| 1 + span(digits, |c| c.is_ascii_digit()))
        }
        [b'.', b'.', ..] | [b'/', b'/', ..] | [b':', b':', ..] | [b'!' | b'<' | b'>', b'=', ..] => 2,
        _ if is_name(text) => {
            let name = span(text, in_name);
            match text[name..].strip_prefix(':') {
                Some(local) if local.starts_with('*') => name + 2,
                Some(local) if is_name(local) => name + 1 + span(local, in_name),
                _ => name,
            }
        }
        _ => text.chars().next().map_or(0, char::len_utf8),
    };
    &text[..length]
}

pub fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// White space as XML has it.
#[inline]
pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\r' | '\n')
}

fn in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-' | '.')
}

fn span(text: &str, is_part: fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(is_part).len()
}
