//! Patterns, with `regexml` as the other implementation of XML Schema's expressions.

use netconf_suite::random::Rng;
use netconf_syntax::pattern::Matcher;

use crate::Model;

fn ours(pattern: &str) -> impl Fn(&str) -> Option<bool> {
    let matcher = Matcher::default();
    move |text| matcher.matches(pattern, text)
}

fn random_pattern(rng: &mut Rng, depth: usize) -> String {
    const ATOMS: &str = r"a b é - 1 . \. \- \\ \^ \| \n \d \D \s \S \w \W \i \I \c \C \p{L} \p{Lu} \P{Ll} \p{Nd}
        \p{IsBasicLatin} \P{IsGreek} \p{IsLatin-1Supplement} [ab] [^a] [a-z] [-a] [a-] [a^] [.*$] [\d\-] [^\s\d]
        [a-z-[ab]] [^a-[b]] [\w-[\d]] [a-z-[a-c-[b]]] [\[\]] [a&&b] [~~] [\P{L}a] & ~ # _ :";
    let atoms: Vec<&str> = ATOMS.split_whitespace().collect();
    let atom = |rng: &mut Rng| String::from(atoms[rng.usize(..atoms.len())]);
    // regexml miscounts the repeats of a group that can match nothing.
    let branch = |rng: &mut Rng| atom(rng) + &if rng.bool() { random_pattern(rng, 0) } else { String::new() };
    let piece = |rng: &mut Rng| {
        let item = if depth > 0 && rng.u8(..6) == 0 {
            format!("({}|{})", branch(rng), branch(rng))
        } else {
            atom(rng)
        };
        item + ["", "", "", "?", "*", "+", "{2}", "{1,2}", "{1,}"][rng.usize(..9)]
    };
    (0..rng.usize(1..3)).map(|_| piece(rng)).collect()
}

#[test]
fn random_patterns_match_as_in_regexml() {
    let characters: Vec<char> = "aabbcZ1٣é-.\\^|\n\r _:&~#$[]λ".chars().collect();
    let (mut rng, mut matched) = (Rng::with_seed(1), 0);
    for _ in 0..400 {
        let pattern = random_pattern(&mut rng, 1);
        // Only its XPath dialect has anchors, and that differs in nothing else that is used here.
        let (ours, theirs) = (ours(&pattern), regexml::Regex::xpath(&format!("^({pattern})$"), "").unwrap());
        for _ in 0..60 {
            let text: String =
                (0..rng.usize(..4)).map(|_| characters[rng.usize(..characters.len())]).collect();
            assert_eq!(ours(&text), Some(theirs.is_match(&text)), "{pattern} on {text:?}");
            matched += usize::from(ours(&text) == Some(true));
        }
    }
    assert!(matched > 2000, "{matched}");
}

#[test]
fn patterns_mean_what_xml_schema_says() {
    for (pattern, good, bad) in [
        (r"\p{IsBasicLatin}+", "abc", "é"),
        (r"\i\c*", "_a-1", "1a"),
        ("[0-9]+$", "10$", "10"),
        ("^a", "^a", "a"),
        ("[a-z-[aeiou]]+", "xyz", "xaz"),
        ("a|b", "b", "ab"),
        ("a", "a", "a\n"),
        ("", "", "a"),
        (r"\p{L}{1,255}", "Zürich", "1"),
    ] {
        let matches = ours(pattern);
        assert_eq!((matches(good), matches(bad)), (Some(true), Some(false)), "{pattern}");
    }
}

#[test]
fn what_is_no_pattern_gives_no_verdict() {
    for pattern in ["(", ")", "[a", "*", r"\", r"\b", r"\p{IsNowhere}", "(?i)a", "[b-a]", "a{2,1}"] {
        assert_eq!(ours(pattern)("a"), None, "{pattern}");
    }
}

#[test]
fn matching_does_not_backtrack() {
    let model = Model::new("leaf a { type string { pattern '(a*)*b'; } }");
    assert!(model.validate(&format!("<a>{}</a>", "a".repeat(100_000))).is_err());
}
