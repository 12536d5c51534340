//! Parts of error messages.

/// Text from outside as a message shows it: quoted, with controls escaped, and cut if it is long.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 120;
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// ` (did you mean "x"?)` if one of the candidates is close, and nothing otherwise.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    // One letter is no closer to one other letter than to all of them.
    let allowed = if name.len() > 1 { (name.len() / 3).clamp(1, 3) } else { 0 };
    let lower = name.to_ascii_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map_or_else(String::new, |(_, closest)| format!(" (did you mean {closest:?}?)"))
}

/// Escapes control characters: names and keys come from devices, and messages go to terminals.
pub fn printable(text: &str) -> String {
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    if text.contains(char::is_control) { text.chars().map(escaped).collect() } else { text.into() }
}
