//! The patterns of ssh_config(5), which known_hosts uses too.

/// Whether a pattern of the list matches and no pattern that starts with `!` does.
pub(super) fn list_matches<'a>(patterns: impl IntoIterator<Item = &'a str>, name: &str) -> bool {
    let mut found = false;
    for pattern in patterns {
        match pattern.strip_prefix('!') {
            Some(negated) if matches(negated, name) => return false,
            Some(_) => {}
            None => found |= matches(pattern, name),
        }
    }
    found
}

/// `*` is any text and `?` any character. Brackets are themselves, unlike in a glob.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    let fits = |part: &u8, byte: &u8| *part == b'?' || part.eq_ignore_ascii_case(byte);
    wildcards_match(pattern.as_bytes(), name.as_bytes(), |part| *part == b'*', fits)
}

/// A star takes any run of the name, and each other part of the pattern one item that fits it.
pub(super) fn wildcards_match<P, N>(
    pattern: &[P],
    name: &[N],
    is_star: impl Fn(&P) -> bool,
    fits: impl Fn(&P, &N) -> bool,
) -> bool {
    let (mut in_pattern, mut in_name, mut star) = (0, 0, None);
    while in_name < name.len() {
        match (pattern.get(in_pattern), star) {
            (Some(part), _) if is_star(part) => {
                in_pattern += 1;
                star = Some((in_pattern, in_name));
            }
            (Some(part), _) if fits(part, &name[in_name]) => {
                (in_pattern, in_name) = (in_pattern + 1, in_name + 1);
            }
            (_, Some((after_star, taken))) => {
                (in_pattern, in_name) = (after_star, taken + 1);
                star = Some((in_pattern, in_name));
            }
            (_, None) => return false,
        }
    }
    pattern[in_pattern..].iter().all(is_star)
}
