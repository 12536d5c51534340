//! YANG names to Rust identifiers. docs/names.md has the rules.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span};

const KEYWORDS: [&str; 49] = [
    "abstract",
    "as",
    "async",
    "await",
    "become",
    "box",
    "break",
    "const",
    "continue",
    "do",
    "dyn",
    "else",
    "enum",
    "extern",
    "false",
    "final",
    "fn",
    "for",
    "gen",
    "if",
    "impl",
    "in",
    "let",
    "loop",
    "macro",
    "match",
    "mod",
    "move",
    "mut",
    "override",
    "priv",
    "pub",
    "ref",
    "return",
    "static",
    "struct",
    "trait",
    "true",
    "try",
    "type",
    "typeof",
    "unsafe",
    "unsized",
    "use",
    "virtual",
    "where",
    "while",
    "yield",
    "macro_rules",
];

/// A name in the two cases that Rust uses. Neither is escaped yet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name {
    pub snake: String,
    pub camel: String,
}

impl Name {
    pub fn of(yang: &str) -> Self {
        spell(yang, Spelling::Plain)
    }

    /// For the module that stands beside a type. A name without letters is the same in both cases.
    pub fn module(&self) -> Ident {
        if self.snake == self.camel { ident(&format!("{}_", self.snake)) } else { self.lower() }
    }

    /// For a field, a function, or a module that has no type beside it.
    pub fn lower(&self) -> Ident {
        ident(&self.snake)
    }

    /// For a type or variant.
    pub fn upper(&self) -> Ident {
        ident(&self.camel)
    }

    pub fn constant(&self) -> Ident {
        ident(&self.snake.to_ascii_uppercase())
    }

    /// Steps aside from names that the generator has taken in the same scope.
    pub fn avoiding(&self, taken: &[&str]) -> Self {
        let avoid =
            |name: &String| if taken.contains(&name.as_str()) { format!("{name}_") } else { name.clone() };
        Self { snake: avoid(&self.snake), camel: avoid(&self.camel) }
    }
}

pub fn ident(name: &str) -> Ident {
    match name {
        "self" | "Self" | "super" | "crate" => Ident::new(&format!("{name}_"), Span::call_site()),
        _ if KEYWORDS.contains(&name) => Ident::new_raw(name, Span::call_site()),
        _ => Ident::new(name, Span::call_site()),
    }
}

/// A YANG name that needs an identifier.
pub struct Candidate<'a> {
    pub name: &'a str,
    /// The name of its module, which it takes in a collision, unless that module owns the scope.
    pub foreign_module: Option<&'a str>,
}

impl<'a> From<&'a str> for Candidate<'a> {
    fn from(name: &'a str) -> Self {
        Self { name, foreign_module: None }
    }
}

/// Gives distinct names to all that shares one scope.
///
/// The names of the owning module's nodes depend on nothing but each other, so another module
/// never takes one over.
pub fn assign<'a>(candidates: impl IntoIterator<Item = Candidate<'a>>) -> Vec<Name> {
    let candidates: Vec<Candidate<'a>> = candidates.into_iter().collect();
    let mut names: Vec<Name> = candidates.iter().map(|candidate| Name::of(candidate.name)).collect();
    if colliding(names.iter().enumerate()).is_empty() {
        return names;
    }

    let mut modules: Vec<Option<&str>> =
        candidates.iter().map(|candidate| candidate.foreign_module).collect();
    modules.sort_unstable();
    modules.dedup();
    for module in modules {
        for spelling in [Spelling::Marks, Spelling::Dashes] {
            let of_module =
                names.iter().enumerate().filter(|(at, _)| candidates[*at].foreign_module == module);
            for at in colliding(of_module) {
                names[at] = spell(candidates[at].name, spelling);
            }
        }
    }

    // A name that took its module's may collide anew with one that had not.
    let mut qualifiers: Vec<Option<&str>> =
        candidates.iter().map(|candidate| candidate.foreign_module).collect();
    loop {
        let foreign = colliding(names.iter().enumerate())
            .into_iter()
            .filter_map(|at| Some((at, qualifiers[at].take()?)));
        let foreign: Vec<(usize, &str)> = foreign.collect();
        if foreign.is_empty() {
            break;
        }
        for (at, module) in foreign {
            names[at] = Name::of(&format!("{module}-{}", names[at].snake));
        }
    }
    number(&mut names, |at| candidates[at].foreign_module.is_some());
    names
}

/// The places of the names that another has too, in either case.
fn colliding<'a>(names: impl Iterator<Item = (usize, &'a Name)> + Clone) -> Vec<usize> {
    let mut counts: HashMap<(bool, &str), usize> = HashMap::new();
    let forms = |name: &'a Name| [(false, name.snake.as_str()), (true, name.camel.as_str())];
    names.clone().flat_map(|(_, name)| forms(name)).for_each(|form| *counts.entry(form).or_default() += 1);
    names.filter(|(_, name)| forms(name).iter().any(|form| counts[form] > 1)).map(|(at, _)| at).collect()
}

/// The last resort: later names get a number, and foreign ones count as later.
fn number(names: &mut [Name], is_foreign: impl Fn(usize) -> bool) {
    let mut places = colliding(names.iter().enumerate());
    places.sort_by_key(|at| is_foreign(*at));
    let settled = names.iter().enumerate().filter(|(at, _)| !places.contains(at));
    let mut taken: HashSet<String> =
        settled.flat_map(|(_, name)| [name.snake.clone(), name.camel.clone()]).collect();
    for at in places {
        let base = names[at].snake.clone();
        for number in 2.. {
            if !taken.contains(&names[at].snake) && !taken.contains(&names[at].camel) {
                break;
            }
            names[at] = Name::of(&format!("{base}-{number}"));
        }
        taken.extend([names[at].snake.clone(), names[at].camel.clone()]);
    }
}

/// How much of a name's punctuation and case is put into words.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Spelling {
    /// Only symbols, as in `<=`.
    Plain,
    /// Also capitals and every separator but `-`.
    Marks,
    /// Also `-`.
    Dashes,
}

fn spell(yang: &str, spelling: Spelling) -> Name {
    let has_word = yang.chars().any(|c| c.is_ascii_alphanumeric());
    let mut text = String::with_capacity(yang.len());
    for (at, character) in yang.char_indices() {
        let is_spelled = match character {
            _ if character.is_ascii_alphanumeric() => false,
            _ if !has_word => true,
            '-' => spelling == Spelling::Dashes || at == 0,
            '_' | '.' | ' ' | '/' | ':' | ',' | '(' | ')' | '[' | ']' | '\'' | '"' => {
                spelling >= Spelling::Marks
            }
            _ => true,
        };
        match character {
            '-' if is_spelled && at == 0 => text.push_str("minus "),
            _ if is_spelled => text.extend([" ", &symbol(character), " "]),
            _ => text.push(character),
        }
    }
    let mut snake = text.to_snake_case();
    if spelling >= Spelling::Marks && yang.bytes().any(|byte| byte.is_ascii_uppercase()) {
        snake.push_str(if yang.bytes().any(|byte| byte.is_ascii_lowercase()) { "_mixed" } else { "_upper" });
    }
    if snake.is_empty() {
        snake.push_str("empty");
    }
    let camel = camel(&snake);
    match snake.starts_with(|c: char| c.is_ascii_digit()) {
        true => Name { snake: format!("_{snake}"), camel: format!("_{camel}") },
        false => Name { snake, camel },
    }
}

/// Unlike heck's, this keeps `2.5G` and `25G` apart and readable: `2_5G` and `25G`.
fn camel(snake: &str) -> String {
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

fn symbol(character: char) -> String {
    match character {
        ' ' => "space",
        '!' => "not",
        '"' => "quote",
        '#' => "hash",
        '$' => "dollar",
        '%' => "percent",
        '&' => "and",
        '\'' => "apostrophe",
        '(' | '[' | '{' => "open",
        ')' | ']' | '}' => "close",
        '*' => "star",
        '+' => "plus",
        ',' => "comma",
        '-' => "dash",
        '.' => "dot",
        '/' => "slash",
        ':' => "colon",
        ';' => "semicolon",
        '<' => "less",
        '=' => "equal",
        '>' => "greater",
        '?' => "question",
        '@' => "at",
        '\\' => "backslash",
        '^' => "caret",
        '_' => "underscore",
        '|' => "or",
        '~' => "tilde",
        other => return format!("u{:x}", u32::from(other)),
    }
    .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn own(names: &[&str]) -> Vec<Name> {
        assign(names.iter().map(|name| Candidate::from(*name)))
    }

    fn snakes(names: &[Name]) -> Vec<&str> {
        names.iter().map(|name| name.snake.as_str()).collect()
    }

    #[test]
    fn the_plainest_spelling_keeps_the_name_in_any_order() {
        assert_eq!(
            snakes(&own(&["a.b", "A-B", "a-b", "a_b"])),
            ["a_dot_b", "a_b_upper", "a_b", "a_underscore_b"]
        );
    }

    #[test]
    fn symbols_and_digits_become_readable_variants() {
        let names = own(&["+", "<=", "10G", "2.5G", "25G", "-1", "a-1", "a1"]);
        let camels: Vec<&str> = names.iter().map(|name| name.camel.as_str()).collect();
        assert_eq!(camels, ["Plus", "LessEqual", "_10G", "_2_5G", "_25G", "Minus1", "ADash1", "A1"]);
    }

    #[test]
    fn a_foreign_node_never_takes_the_name_of_an_own_one() {
        let foreign = |name, module| Candidate { name, foreign_module: Some(module) };
        let names =
            assign([foreign("note", "acme"), "note".into(), "acme-note".into(), foreign("mtu", "acme")]);
        assert_eq!(snakes(&names), ["acme_note_2", "note", "acme_note", "mtu"]);
    }

    #[test]
    fn colliding_top_level_nodes_all_take_their_module() {
        let top = |module| Candidate { name: "interfaces", foreign_module: Some(module) };
        assert_eq!(snakes(&assign([top("ietf"), top("oc")])), ["ietf_interfaces", "oc_interfaces"]);
    }
}
