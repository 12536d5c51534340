//! An XML Schema expression to the syntax of `regex`.

use std::fmt::Write;
use std::sync::LazyLock;

use unicode_blocks::{UnicodeBlock, find_unicode_block};

const MAX_SUBTRACTIONS: usize = 32;

// XML 1.0 §2.3: NameStartChar, and what NameChar adds to it.
const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}-\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_MORE: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}-\x{2040}";

/// `None` if the expression is not one of XML Schema. With `ascii`, classes hold only ASCII.
pub fn translate(expression: &str, ascii: bool) -> Option<String> {
    Translator { rest: expression, ascii }.expression()
}

struct Translator<'a> {
    rest: &'a str,
    ascii: bool,
}

enum Atom {
    Character(char),
    /// In `regex` syntax, with its brackets.
    Class(String),
}

impl Translator<'_> {
    fn expression(mut self) -> Option<String> {
        let mut out = String::from(r"\A(?:");
        let mut depth = 0_usize;
        while let Some(character) = self.take() {
            match character {
                '(' => {
                    // Vendors write Perl's `(?:`. Its other `(?` forms have no meaning here.
                    if !self.eat("?:") && self.rest.starts_with('?') {
                        return None;
                    }
                    depth += 1;
                    out.push_str("(?:");
                }
                ')' => {
                    depth = depth.checked_sub(1)?;
                    out.push(')');
                }
                '|' | '*' | '+' | '?' => out.push(character),
                '{' => match self.rest.split_once('}').filter(|(count, _)| is_count(count)) {
                    Some((count, after)) => {
                        write!(out, "{{{count}}}").ok()?;
                        self.rest = after;
                    }
                    None => push_literal(&mut out, '{'),
                },
                '.' => self.push_class(&mut out, r"[^\n\r]"),
                '[' => {
                    let class = self.class(0)?;
                    self.push_class(&mut out, &class);
                }
                '\\' => match self.escape()? {
                    Atom::Character(character) => push_literal(&mut out, character),
                    Atom::Class(class) => self.push_class(&mut out, &class),
                },
                _ => push_literal(&mut out, character),
            }
        }
        (depth == 0).then(|| out + r")\z")
    }

    fn push_class(&self, out: &mut String, class: &str) {
        match self.ascii {
            true => out.extend(["[", class, r"&&\x00-\x7F]"]),
            false => out.push_str(class),
        }
    }

    /// Translates what follows a `[`.
    fn class(&mut self, depth: usize) -> Option<String> {
        let mut group = String::from(if self.eat("^") { "[^" } else { "[" });
        let mut is_first = true;
        loop {
            if !is_first && self.eat("]") {
                return Some(group + "]");
            }
            if !is_first && self.eat("-[") {
                let subtracted = (depth < MAX_SUBTRACTIONS).then(|| self.class(depth + 1))??;
                return self.eat("]").then(|| format!("[{group}]--{subtracted}]"));
            }
            is_first = false;
            match self.class_atom()? {
                Atom::Class(class) => group.push_str(&class),
                Atom::Character(low) => {
                    push_literal(&mut group, low);
                    if !self.rest.starts_with("-]") && !self.rest.starts_with("-[") && self.eat("-") {
                        match self.class_atom()? {
                            Atom::Character(high) => {
                                group.push('-');
                                push_literal(&mut group, high);
                            }
                            Atom::Class(class) => group.extend([r"\-", &class]),
                        }
                    }
                }
            }
        }
    }

    fn class_atom(&mut self) -> Option<Atom> {
        match self.take()? {
            '\\' => self.escape(),
            character => Some(Atom::Character(character)),
        }
    }

    /// Translates what follows a backslash.
    fn escape(&mut self) -> Option<Atom> {
        let letter = self.take()?;
        let members = match letter {
            'n' => return Some(Atom::Character('\n')),
            'r' => return Some(Atom::Character('\r')),
            't' => return Some(Atom::Character('\t')),
            'd' | 'D' => r"\p{Nd}".into(),
            's' | 'S' => r"\x20\t\n\r".into(),
            'w' | 'W' => r"[^\p{P}\p{Z}\p{C}]".into(),
            'i' | 'I' => NAME_START.into(),
            'c' | 'C' => [NAME_START, NAME_MORE].concat(),
            'p' | 'P' => {
                let (name, after) = self.rest.strip_prefix('{')?.split_once('}')?;
                self.rest = after;
                match name.strip_prefix("Is") {
                    Some(name) => block(name)?,
                    None if name.bytes().all(|byte| byte.is_ascii_alphabetic()) => format!(r"\p{{{name}}}"),
                    None => return None,
                }
            }
            _ if letter.is_ascii_alphanumeric() => return None,
            _ => return Some(Atom::Character(letter)),
        };
        Some(Atom::Class(format!("[{}{members}]", if letter.is_ascii_uppercase() { "^" } else { "" })))
    }

    fn take(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let first = characters.next();
        self.rest = characters.as_str();
        first
    }

    fn eat(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|after| self.rest = after).is_some()
    }
}

fn is_count(text: &str) -> bool {
    let (min, max) = text.split_once(',').unwrap_or((text, ""));
    !min.is_empty() && min.bytes().chain(max.bytes()).all(|byte| byte.is_ascii_digit())
}

fn push_literal(out: &mut String, character: char) {
    match character.is_ascii_alphanumeric() {
        true => out.push(character),
        false => out.push_str(&format!(r"\x{{{:X}}}", u32::from(character))),
    }
}

/// The range of a Unicode block, which `regex` does not know.
fn block(name: &str) -> Option<String> {
    // XML Schema 1.0 has the names of Unicode 3.1.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        other => other,
    };
    // Every block starts at a multiple of 16.
    static BLOCKS: LazyLock<Vec<UnicodeBlock>> = LazyLock::new(|| {
        let mut blocks: Vec<_> = ('\0'..=char::MAX).step_by(16).filter_map(find_unicode_block).collect();
        blocks.dedup_by_key(|block| block.start());
        blocks
    });
    let block = BLOCKS.iter().find(|block| block.name().chars().filter(|c| *c != ' ').eq(name.chars()))?;
    Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()))
}
