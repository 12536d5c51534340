//! Names in YANG and in XML, and the prefixes in a text.

/// RFC 7950 §6.2.
pub fn is_identifier(text: &str) -> bool {
    // Iterators are slow in an unoptimised build script.
    let mut rest = text.as_bytes();
    if !matches!(rest, [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]) {
        return false;
    }
    while let [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' | b'.', tail @ ..] = rest {
        rest = tail;
    }
    rest.is_empty()
}

/// Whether an XML name without a colon can start with it (XML 1.0 §2.3).
#[inline]
pub fn can_start(character: char) -> bool {
    matches!(character,
        'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// Whether such a name can go on with it.
#[inline]
pub fn can_continue(character: char) -> bool {
    can_start(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The spans of all that may be a prefix in free text: a name followed by one colon and a name or `*`.
pub fn prefix_spans(text: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
    memchr::memchr_iter(b':', text.as_bytes()).filter_map(move |colon| {
        let run = &text[text[..colon].trim_end_matches(can_continue).len()..colon];
        let prefix = run.trim_start_matches(|c| !can_start(c));
        let is_prefix = !prefix.is_empty() && text[colon + 1..].starts_with(|c| can_start(c) || c == '*');
        is_prefix.then(|| colon - prefix.len()..colon)
    })
}

/// Junos calls its cases `case_1`, `case_2` and so on, so a new one would change what the rest mean.
pub fn is_only_numbered(case: &str) -> bool {
    case.strip_prefix("case").is_some_and(|rest| rest.trim_start_matches(['_', '-']).parse::<u32>().is_ok())
}

/// The name of a Rust type, from that of its field.
///
/// Unlike heck's, this keeps `2.5G` and `25G` apart and readable: `2_5G` and `25G`.
pub fn camel_case(snake: &str) -> String {
    let mut camel = String::with_capacity(snake.len());
    for word in snake.split('_') {
        let digits = word.bytes().take_while(u8::is_ascii_digit).count();
        if digits > 0 && camel.ends_with(|c: char| c.is_ascii_digit()) {
            camel.push('_');
        }
        let first_letter = camel.len() + digits;
        camel.push_str(word);
        if let Some(letter) = camel.get_mut(first_letter..=first_letter) {
            letter.make_ascii_uppercase();
        }
    }
    camel
}
