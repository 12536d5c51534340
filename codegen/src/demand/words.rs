//! The identifiers in Rust source.
//!
//! A file that is being edited need not parse, so this only tells code from comments and strings. A word
//! too many costs a little time, and a word too few is a compiler's error.

use std::collections::BTreeSet;

use crate::names::{Name, is_keyword};
use crate::record::Interner;

/// The types, traits and variants that every file can name without a `use`, and that YANG may have too.
#[rustfmt::skip]
const PRELUDE: [&str; 22] = [
    "Box", "Clone", "Copy", "Debug", "Default", "Drop", "Eq", "Err", "Extend", "From", "Hash", "Into", "Iterator",
    "None", "Ok", "Option", "Ord", "Result", "Self", "Send", "Some", "String",
];

#[derive(Default)]
pub struct Words {
    all: Interner,
    /// The names in `CamelCase` that stand alone somewhere.
    alone: BTreeSet<String>,
    /// Those that the code declares, imports or reaches by a path.
    explained: BTreeSet<String>,
}

/// Another file that a source names.
pub enum Link {
    /// By `#[path]` or `include!`.
    Rust(String),
    /// By `#[doc = include_str!(…)]`.
    Markdown(String),
    /// By `mod name;`.
    Module(String),
}

impl Words {
    pub fn contains(&self, word: &str) -> bool {
        self.all.contains(word.as_bytes())
    }

    /// Also adds the name that the generator may have made this one from.
    pub fn add(&mut self, word: &str) {
        self.all.intern(word.as_bytes());
        if let Some(stem) = word.strip_suffix('_').or_else(|| word.strip_suffix("_or_default")) {
            self.add(stem.trim_end_matches('_'));
        }
    }

    /// The type names that nothing in the code accounts for, as before an editor adds their `use`.
    pub fn bare_types(&self) -> Vec<String> {
        self.alone
            .difference(&self.explained)
            .filter(|name| !PRELUDE.contains(&name.as_str()))
            .cloned()
            .collect()
    }

    pub fn read_rust(&mut self, source: &str) -> Vec<Link> {
        let mut lexer = Lexer::new(self, source);
        lexer.run();
        let Lexer { docs, links, .. } = lexer;
        docs.iter().for_each(|text| self.read_markdown(text));
        links
    }

    /// Takes its examples and the items that it links to, and no prose.
    pub fn read_markdown(&mut self, text: &str) {
        let (mut code, mut is_fenced) = (String::new(), false);
        for line in text.lines() {
            // A block comment may have a star before each line.
            let content = line.trim_start_matches([' ', '\t', '*', '>']);
            if content.starts_with("```") || content.starts_with("~~~") {
                is_fenced = !is_fenced;
            } else if is_fenced || line.starts_with("    ") || line.starts_with('\t') {
                code.extend([line, "\n"]);
            } else {
                let links = line.split(' ').filter(|word| word.contains("::") || word.starts_with('['));
                links.for_each(|link| code.extend([link, "\n"]));
            }
        }
        Lexer::new(self, &code).run();
    }
}

struct Lexer<'w, 's> {
    words: &'w mut Words,
    source: &'s str,
    at: usize,
    /// The latest three tokens, the last one last. Each is a word, `::`, or one other character.
    before: [&'s str; 3],
    attribute: Option<Attribute>,
    is_in_use: bool,
    /// The text of each run of doc comments.
    docs: Vec<String>,
    is_after_docs: bool,
    links: Vec<Link>,
}

struct Attribute {
    open_brackets: usize,
    is_yang: bool,
}

impl<'w, 's> Lexer<'w, 's> {
    fn new(words: &'w mut Words, source: &'s str) -> Self {
        let (docs, links) = (Vec::new(), Vec::new());
        Self {
            words,
            source,
            at: 0,
            before: [""; 3],
            attribute: None,
            is_in_use: false,
            docs,
            is_after_docs: false,
            links,
        }
    }

    fn run(&mut self) {
        loop {
            match self.source.as_bytes()[self.at..] {
                [] => return,
                [b' ' | b'\t' | b'\r' | b'\n', ..] => self.at += 1,
                [b'/', b'/', ..] => self.line_comment(),
                [b'/', b'*', ..] => self.block_comment(),
                [b'"', ..] => self.string(),
                [b'\'', ..] => self.quote(),
                [b':', b':', ..] => self.mark(2),
                [first, ..] if is_in_word(first) => self.word(),
                // Only ASCII can be in a generated name, so any other character ends a word.
                [0x80..=0xFF, ..] => self.at += 1,
                _ => self.mark(1),
            }
        }
    }

    fn rest(&self) -> &'s str {
        &self.source[self.at..]
    }

    fn take(&mut self, length: usize) -> &'s str {
        self.at += length;
        &self.source[self.at - length..self.at]
    }

    fn note(&mut self, token: &'s str) {
        self.before = [self.before[1], self.before[2], token];
        self.is_after_docs = false;
    }

    fn line_comment(&mut self) {
        let line = self.take(self.rest().find('\n').unwrap_or(self.rest().len()));
        if let Some(text) = line.strip_prefix("///").or_else(|| line.strip_prefix("//!")) {
            self.doc(text);
        }
    }

    /// One that never ends is no comment yet, and does not hide the rest of the file.
    fn block_comment(&mut self) {
        let (all, mut depth) = (self.rest().as_bytes(), 0);
        let mut rest = all;
        loop {
            (rest, depth) = match rest {
                [b'/', b'*', tail @ ..] => (tail, depth + 1),
                [b'*', b'/', tail @ ..] => (tail, depth - 1),
                [_, tail @ ..] => (tail, depth),
                [] => return self.mark(2),
            };
            if depth == 0 {
                break;
            }
        }
        let comment = self.take(all.len() - rest.len());
        if let Some(text) = comment.strip_prefix("/**").or_else(|| comment.strip_prefix("/*!")) {
            self.doc(text);
        }
    }

    fn doc(&mut self, text: &str) {
        match self.docs.last_mut().filter(|_| self.is_after_docs) {
            Some(run) => run.extend(["\n", text]),
            None => self.docs.push(text.into()),
        }
        self.is_after_docs = true;
    }

    /// A character, or the start of a lifetime.
    fn quote(&mut self) {
        const LONGEST_ESCAPE: usize = r"\u{10ffff}".len();
        let rest = &self.rest()[1..];
        let length = match rest.chars().next() {
            Some('\\') => (2..=LONGEST_ESCAPE).find(|at| rest.as_bytes().get(*at) == Some(&b'\'')),
            first => first.map(char::len_utf8).filter(|length| rest[*length..].starts_with('\'')),
        };
        match length {
            Some(length) => self.at += length + 2,
            None => self.mark(1),
        }
    }

    /// One that never ends is no string yet.
    fn string(&mut self) {
        let all = self.rest().as_bytes();
        let mut rest = &all[1..];
        loop {
            rest = match rest {
                [b'"', tail @ ..] => {
                    let literal = self.take(all.len() - tail.len());
                    return self.text(&literal[1..literal.len() - 1]);
                }
                [b'\\', _, tail @ ..] | [_, tail @ ..] => tail,
                [] => return self.mark(1),
            };
        }
    }

    /// Reads what follows the `r` of a raw string, if that is one.
    fn raw_string(&mut self) -> Option<()> {
        let unhashed = self.rest().trim_start_matches('#');
        let (content, hashes) = (unhashed.strip_prefix('"')?, self.rest().len() - unhashed.len());
        let text = &content[..content.find(&format!("\"{}", "#".repeat(hashes)))?];
        self.at += text.len() + 2 * (hashes + 1);
        self.text(text);
        Some(())
    }

    /// The content of a string.
    fn text(&mut self, text: &str) {
        match (&self.attribute, self.before) {
            (Some(Attribute { is_yang: true, .. }), _) => {
                for step in text.split(['/', ':']).map(str::trim).filter(|step| !step.is_empty()) {
                    self.words.add(step);
                    self.words.add(&Name::of(step).snake);
                }
            }
            (Some(_), ["[", "path", "="]) | (_, ["include", "!", _]) => {
                self.links.push(Link::Rust(text.into()))
            }
            // Inside `cfg_attr`. Other attributes have a `path` too, such as the web route "/".
            (Some(_), [",", "path", "="]) if text.ends_with(".rs") => {
                self.links.push(Link::Rust(text.into()))
            }
            (Some(_), ["include_str", "!", _]) => self.links.push(Link::Markdown(text.into())),
            (Some(_), [_, "doc", "="]) => self.docs.push(text.replace("\\n", "\n")),
            // What a format string captures.
            _ => text.split('{').skip(1).for_each(|rest| self.words.add(first_word(rest))),
        }
        self.note("\"");
    }

    fn word(&mut self) {
        let mut word = self.take(first_word(self.rest()).len());
        if matches!(word, "r" | "br" | "cr") && self.raw_string().is_some() {
            return;
        }
        let is_raw = word == "r" && self.rest().starts_with('#');
        if is_raw {
            self.at += 1;
            word = self.take(first_word(self.rest()).len());
        }
        // These two are plain names in some editions.
        let is_reserved = || is_keyword(word) && !matches!(word, "gen" | "macro_rules");
        // Nothing can come of a word's second time, and most are not the first.
        if is_raw || !(self.words.contains(word) || is_reserved()) {
            self.words.add(word);
        }
        match (word, &mut self.attribute) {
            ("use", _) => self.is_in_use = !is_raw,
            ("yang", Some(attribute)) => attribute.is_yang = true,
            _ if word.starts_with(|c: char| c.is_ascii_uppercase()) => {
                let is_explained =
                    self.is_in_use || matches!(self.before[2], "::" | "struct" | "enum" | "trait" | "type");
                let names = if is_explained { &mut self.words.explained } else { &mut self.words.alone };
                names.insert(word.into());
            }
            _ => {}
        }
        self.note(word);
    }

    fn mark(&mut self, length: usize) {
        let mark = self.take(length);
        match (mark, &mut self.attribute, self.before) {
            ("[", Some(attribute), _) => attribute.open_brackets += 1,
            ("[", None, [_, _, "#"] | [_, "#", "!"]) => {
                self.attribute = Some(Attribute { open_brackets: 1, is_yang: false });
            }
            ("]", Some(Attribute { open_brackets: 1, .. }), _) => self.attribute = None,
            ("]", Some(attribute), _) => attribute.open_brackets -= 1,
            (";", _, [_, "mod", name]) => self.links.push(Link::Module(name.into())),
            (";", ..) => self.is_in_use = false,
            _ => {}
        }
        self.note(mark);
    }
}

fn is_in_word(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_')
}

fn first_word(text: &str) -> &str {
    let mut rest = text.as_bytes();
    while let [first, tail @ ..] = rest
        && is_in_word(*first)
    {
        rest = tail;
    }
    &text[..text.len() - rest.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each word of the source that starts with `yes` must be found, and none that starts with `no`.
    fn check(source: &str) {
        let mut words = Words::default();
        words.read_rust(source);
        for word in source.split(|c: char| !c.is_ascii_alphanumeric()) {
            if word.starts_with("yes") || word.starts_with("no") {
                assert_eq!(words.contains(word), word.starts_with("yes"), "{word} in {source}");
            }
        }
    }

    #[test]
    fn code_counts_and_comments_and_strings_do_not() {
        check(
            "\u{feff}yes1.yes2(); // no1\r\n/* no2 /* no3 */ no4 */ m!(yes3 => { yes4 }); \"no5 \\\" no6\" yes5",
        );
        check(
            r###"r#"no1 " no2"# yes1 br"no3\" yes2 '"' yes3 '\'' yes4 '\"' yes5 &'a yes6 'é' yes7 r#yes8"###,
        );
        check(r#"println!("no1 {yes1} {yes2:?}"); é yes3 '\u{e9}' yes4"#);
        check(r#"['«','"'] yes1 ['\u{a0}','"'] yes2 "no1""#);
    }

    #[test]
    fn only_rusts_own_path_attribute_names_a_file() {
        let source =
            r#"#[path = "a"] #[cfg_attr(unix, path = "b.rs")] #[route(get, path = "/")] #[at(path = "/")]"#;
        let links = Words::default().read_rust(source);
        assert!(matches!(&links[..], [Link::Rust(a), Link::Rust(b)] if a == "a" && b == "b.rs"));
    }

    #[test]
    fn examples_and_links_in_docs_count_and_prose_does_not() {
        check(
            "/// no1 [`yes1`] a::yes2 no2\n/// ```\n/// # yes3(); // no3\n/// ```\n/// no4\n///     yes4\nfn f() {}",
        );
        check("/** no1\n * ```\n * yes1\n * ```\n */ #[doc = \"no2\\n```\\n yes2\\n```\"] fn f() {}");
        check("/// ```\nfn f() {}\n/// no1");
    }

    #[test]
    fn a_file_that_is_being_edited_keeps_its_words() {
        for broken in [
            "yes1 \" yes2",
            "yes1 /* yes2",
            "r#\" yes1",
            "yes1 ) } ] #[ yes2",
            "yes1 '",
            "yes1 r#",
            "'\\é' yes1",
        ] {
            check(broken);
        }
    }

    #[test]
    fn a_name_is_found_however_rust_spells_it() {
        let mut words = Words::default();
        words.read_rust(
            r#"match r#type { self_ } x.gen() mtu_or_default #[yang(path = "static/Gigabit-Ethernet")]"#,
        );
        assert!(
            ["type", "self", "gen", "mtu", "static", "gigabit_ethernet"]
                .iter()
                .all(|word| words.contains(word))
        );
        assert!(!words.contains("match"));
    }

    #[test]
    fn a_type_is_bare_only_if_nothing_accounts_for_it() {
        let mut words = Words::default();
        words.read_rust(
            "use a::{Session, Ssh}; struct Port; fn f(_: Session, _: Port, _: b::Vlan) -> Option<Area>",
        );
        assert_eq!(words.bare_types(), ["Area"]);
    }
}
