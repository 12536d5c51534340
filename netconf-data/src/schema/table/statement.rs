//! The syntax of a schema table: one statement a line, nested by one space of indentation.
//!
//! A statement is a keyword and its arguments. An argument is a bare word, or is in double quotes
//! with `\\`, `\"` and `\u{…}` as escapes.

use std::iter::Peekable;
use std::str::FromStr;

use smallvec::SmallVec;

pub type Result<T> = std::result::Result<T, String>;

pub const MAX_DEPTH: usize = 512;

pub struct Statement {
    pub keyword: &'static str,
    pub arguments: SmallVec<[&'static str; 3]>,
    pub children: Vec<Statement>,
}

pub fn parse(table: &'static str) -> Result<Vec<Statement>> {
    let mut lines = table.lines().filter(|line| !line.trim_ascii().is_empty()).peekable();
    block(&mut lines, 0)
}

fn block(lines: &mut Peekable<impl Iterator<Item = &'static str>>, depth: usize) -> Result<Vec<Statement>> {
    if depth > MAX_DEPTH {
        return Err(too_deep());
    }
    let mut statements = Vec::new();
    while let Some(line) = lines.next_if(|line| line.len() - line.trim_ascii_start().len() >= depth) {
        let mut rest = line.trim_ascii();
        let keyword = word(&mut rest)?;
        let mut arguments = SmallVec::new();
        while !rest.is_empty() {
            arguments.push(word(&mut rest)?);
        }
        statements.push(Statement { keyword, arguments, children: block(lines, depth + 1)? });
    }
    Ok(statements)
}

pub fn too_deep() -> String {
    format!("it is nested more than {MAX_DEPTH} deep")
}

fn word(rest: &mut &'static str) -> Result<&'static str> {
    let Some(mut quoted) = rest.strip_prefix('"') else {
        let (word, after) = rest.split_once(' ').unwrap_or((rest, ""));
        *rest = after;
        return Ok(word);
    };
    let mut text = String::new();
    loop {
        let stop = quoted.find(['"', '\\']).ok_or_else(|| format!("unclosed quote in {rest}"))?;
        let (plain, mark, after) = (&quoted[..stop], &quoted[stop..=stop], &quoted[stop + 1..]);
        if mark == "\"" {
            *rest = after.trim_ascii_start();
            return Ok(if text.is_empty() { plain } else { (text + plain).leak() });
        }
        let (character, after) = escape(after).ok_or_else(|| format!("bad escape in {rest}"))?;
        text.push_str(plain);
        text.push(character);
        quoted = after;
    }
}

fn escape(text: &str) -> Option<(char, &str)> {
    if let Some(code) = text.strip_prefix("u{") {
        let (digits, after) = code.split_once('}')?;
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after));
    }
    Some((text.chars().next()?, text.strip_prefix(['"', '\\'])?))
}

impl Statement {
    pub fn argument(&self, index: usize) -> Result<&'static str> {
        self.arguments.get(index).copied().ok_or_else(|| format!("{} lacks an argument", self.keyword))
    }

    /// The arguments after the first `count`.
    pub fn after(&self, count: usize) -> &[&'static str] {
        self.arguments.get(count..).unwrap_or_default()
    }

    /// Whether this word is among the arguments after the first.
    pub fn has(&self, flag: &str) -> bool {
        self.after(1).contains(&flag)
    }

    /// The number in an argument `name=number`.
    pub fn setting(&self, name: &str) -> Result<Option<usize>> {
        let mut values = self.after(1).iter().filter_map(|word| word.strip_prefix(name)?.strip_prefix('='));
        values.next().map(number).transpose()
    }

    pub fn all<'a>(&'a self, keyword: &'a str) -> impl Iterator<Item = &'a Statement> {
        self.children.iter().filter(move |child| child.keyword == keyword)
    }

    /// The argument of the first child with this keyword.
    pub fn text(&self, keyword: &str) -> Option<&'static str> {
        self.all(keyword).next()?.arguments.first().copied()
    }
}

pub fn number<T: FromStr>(word: &str) -> Result<T> {
    word.parse().map_err(|_| format!("{word:?} is not a number"))
}
