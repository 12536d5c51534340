//! The files that an `Include` names, as OpenSSH's glob(3) finds them.
//!
//! The glob crate differs: it has no escapes or classes, `**` descends, an open `[` is an error, and it
//! either matches hidden files with `*` or never finds them.

use std::path::{Component, Path, PathBuf};

enum Part {
    Literal(char),
    AnyText,
    AnyCharacter,
    Set { is_negated: bool, ranges: Vec<(char, char)> },
}

/// A relative pattern starts at `start`. What cannot be listed has no matches.
pub(super) fn find(start: &Path, pattern: &str) -> Vec<PathBuf> {
    let mut found = vec![start.to_owned()];
    for component in Path::new(pattern).components() {
        let Component::Normal(name) = component else {
            found.iter_mut().for_each(|path| path.push(component));
            continue;
        };
        let parts = parse(&name.to_string_lossy());
        found = found.iter().flat_map(|folder| children(folder, &parts)).collect();
    }
    found.retain(|path| path.exists());
    // By the bytes of the whole path, and not by components.
    found.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    found
}

fn children(folder: &Path, parts: &[Part]) -> Vec<PathBuf> {
    let literal = |part: &Part| if let Part::Literal(c) = part { Some(*c) } else { None };
    if let Some(name) = parts.iter().map(literal).collect::<Option<String>>() {
        return vec![folder.join(name)];
    }
    let shows_hidden = parts.first().and_then(literal) == Some('.');
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let is_wanted = |name: &str| (shows_hidden || !name.starts_with('.')) && matches(parts, name);
    entries.filter(|entry| is_wanted(&entry.file_name().to_string_lossy())).map(|it| it.path()).collect()
}

fn parse(pattern: &str) -> Vec<Part> {
    let (mut parts, mut chars) = (Vec::new(), pattern.chars());
    while let Some(c) = chars.next() {
        parts.push(match c {
            '*' => Part::AnyText,
            '?' => Part::AnyCharacter,
            '\\' => Part::Literal(chars.next().unwrap_or(c)),
            '[' => match parse_set(chars.as_str()) {
                Some((set, rest)) => {
                    chars = rest.chars();
                    set
                }
                None => Part::Literal(c),
            },
            _ => Part::Literal(c),
        });
    }
    parts
}

/// Reads what follows a `[`, and gives what follows the `]`. `None` if there is none.
fn parse_set(text: &str) -> Option<(Part, &str)> {
    let (is_negated, mut rest) = text.strip_prefix('!').map_or((false, text), |rest| (true, rest));
    let mut ranges = Vec::new();
    loop {
        if let Some((name, after)) = rest.strip_prefix("[:").and_then(|class| class.split_once(":]")) {
            let is_member = class(name)?;
            ranges.extend((0..128).filter(is_member).map(|byte| (char::from(byte), char::from(byte))));
            rest = after;
            continue;
        }
        let mut chars = rest.chars();
        let low = chars.next()?;
        rest = chars.as_str();
        match (chars.next(), chars.next()) {
            _ if low == ']' && !ranges.is_empty() => return Some((Part::Set { is_negated, ranges }, rest)),
            (Some('-'), Some(high)) if high != ']' => {
                ranges.push((low, high));
                rest = chars.as_str();
            }
            _ => ranges.push((low, low)),
        }
    }
}

fn class(name: &str) -> Option<fn(&u8) -> bool> {
    Some(match name {
        "alnum" => u8::is_ascii_alphanumeric,
        "alpha" => u8::is_ascii_alphabetic,
        "blank" => |byte| matches!(byte, b' ' | b'\t'),
        "cntrl" => u8::is_ascii_control,
        "digit" => u8::is_ascii_digit,
        "graph" => u8::is_ascii_graphic,
        "lower" => u8::is_ascii_lowercase,
        "print" => |byte| !byte.is_ascii_control(),
        "punct" => u8::is_ascii_punctuation,
        "space" => u8::is_ascii_whitespace,
        "upper" => u8::is_ascii_uppercase,
        "xdigit" => u8::is_ascii_hexdigit,
        _ => return None,
    })
}

fn matches(parts: &[Part], name: &str) -> bool {
    let name: Vec<char> = name.chars().collect();
    let fits = |part: &Part, c: &char| match part {
        Part::Literal(literal) => literal == c,
        Part::Set { is_negated, ranges } => {
            ranges.iter().any(|(low, high)| (low..=high).contains(&c)) != *is_negated
        }
        Part::AnyText | Part::AnyCharacter => true,
    };
    crate::transport::ssh::pattern::wildcards_match(parts, &name, |part| matches!(part, Part::AnyText), fits)
}
