//! YANG names to Rust identifiers. reference/names.md has the rules.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;
use netconf_syntax::name::camel_case;
use proc_macro2::{Ident, Span};

/// Sorted.
#[rustfmt::skip]
const KEYWORDS: [&str; 49] = [
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else",
    "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro",
    "macro_rules", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "static",
    "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where",
    "while", "yield",
];

/// A name in the two cases that Rust uses. Neither is escaped yet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name {
    pub snake: String,
    pub camel: String,
}

impl Name {
    pub fn of(yang: &str) -> Self {
        if !is_kebab_case(yang) {
            return spell(yang, Spelling::Plain);
        }
        let snake = yang.replace('-', "_");
        Self { camel: camel_case(&snake), snake }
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

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.binary_search(&word).is_ok()
}

pub fn ident(name: &str) -> Ident {
    match name {
        "self" | "Self" | "super" | "crate" => Ident::new(&format!("{name}_"), Span::call_site()),
        _ if is_keyword(name) => Ident::new_raw(name, Span::call_site()),
        _ => Ident::new(name, Span::call_site()),
    }
}

/// A YANG name that needs an identifier.
pub struct Candidate<'a> {
    pub name: &'a str,
    /// The name of its module, which it takes in a collision, unless that module owns the scope.
    pub foreign_module: Option<&'a str>,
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
    let mut places: Vec<usize> = (0..names.len()).collect();
    places.sort_by_key(|at| candidates[*at].foreign_module);
    for of_module in places.chunk_by(|a, b| candidates[*a].foreign_module == candidates[*b].foreign_module) {
        spell_out(&mut names, &candidates, of_module);
        number(&mut names, of_module);
    }
    qualify(&mut names, &candidates);
    number(&mut names, &places);
    names
}

/// For names that no module owns, such as the values of an enumeration.
pub fn assign_texts<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Name> {
    assign(names.into_iter().map(|name| Candidate { name, foreign_module: None }))
}

/// Puts the difference between the colliding names at these places into words. Equal ones have none.
fn spell_out(names: &mut [Name], candidates: &[Candidate<'_>], places: &[usize]) {
    let mut seen = HashSet::new();
    let distinct: Vec<usize> =
        places.iter().copied().filter(|at| seen.insert(candidates[*at].name)).collect();
    for spelling in [Spelling::Marks, Spelling::Dashes] {
        let unclear = colliding(distinct.iter().map(|at| (*at, &names[*at])));
        let unclear: HashSet<&str> = unclear.into_iter().map(|at| candidates[at].name).collect();
        for &at in places.iter().filter(|at| unclear.contains(candidates[**at].name)) {
            names[at] = spell(candidates[at].name, spelling);
        }
    }
}

/// Puts its module before each foreign name that collides, and spells the colon if that collides too.
fn qualify(names: &mut [Name], candidates: &[Candidate<'_>]) {
    let (bare, mut joints) = (names.to_vec(), vec![["-", "-colon-"].iter(); names.len()]);
    // With fewer modules, each of these would mean the node that gave it up. So no other may have it.
    let mut given_up = Vec::new();
    loop {
        let before = given_up.len();
        for at in colliding(names.iter().chain(&given_up).enumerate()) {
            if let Some(module) = candidates.get(at).and_then(|candidate| candidate.foreign_module)
                && let Some(joint) = joints[at].next()
            {
                let qualified = Name::of(&format!("{module}{joint}{}", bare[at].snake));
                given_up.push(std::mem::replace(&mut names[at], qualified));
            }
        }
        if given_up.len() == before {
            return;
        }
    }
}

/// The places of the names that another has too, in either case.
fn colliding<'a>(names: impl Iterator<Item = (usize, &'a Name)> + Clone) -> Vec<usize> {
    let mut counts: HashMap<(bool, &str), usize> = HashMap::new();
    let forms = |name: &'a Name| [(false, name.snake.as_str()), (true, name.camel.as_str())];
    names.clone().flat_map(|(_, name)| forms(name)).for_each(|form| *counts.entry(form).or_default() += 1);
    names.filter(|(_, name)| forms(name).iter().any(|form| counts[form] > 1)).map(|(at, _)| at).collect()
}

/// The last resort: of the names at these places that collide, the later ones get a number.
fn number(names: &mut [Name], places: &[usize]) {
    let unclear = colliding(places.iter().map(|at| (*at, &names[*at])));
    if unclear.is_empty() {
        return;
    }
    let settled = places.iter().filter(|at| !unclear.contains(at));
    let mut taken: HashSet<String> =
        settled.flat_map(|at| [names[*at].snake.clone(), names[*at].camel.clone()]).collect();
    for at in unclear {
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

/// Whether it is words of small letters and digits, apart by one `-` each. Nearly all names are.
pub fn is_kebab_case(yang: &str) -> bool {
    let [b'a'..=b'z', ref rest @ ..] = *yang.as_bytes() else { return false };
    let mut rest = rest;
    while let [b'a'..=b'z' | b'0'..=b'9', tail @ ..] | [b'-', b'a'..=b'z' | b'0'..=b'9', tail @ ..] = rest {
        rest = tail;
    }
    rest.is_empty()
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
    let camel = camel_case(&snake);
    match snake.starts_with(|c: char| c.is_ascii_digit()) {
        true => Name { snake: format!("_{snake}"), camel: format!("_{camel}") },
        false => Name { snake, camel },
    }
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
        assign_texts(names.iter().copied())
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
        let own = |name| Candidate { name, foreign_module: None };
        let names = assign([foreign("note", "acme"), own("note"), own("acme-note"), foreign("mtu", "acme")]);
        assert_eq!(snakes(&names), ["acme_colon_note", "note", "acme_note", "mtu"]);
    }

    #[test]
    fn a_name_means_the_same_node_with_any_set_of_modules() {
        let nodes =
            [("a", "x"), ("b", "x"), ("c", "a-x"), ("d", "a-x"), ("a-x", "y"), ("e", "y"), ("f", "a-x-y")];
        let mut meanings = HashMap::new();
        for set in 0..1 << nodes.len() {
            let loaded: Vec<_> = nodes.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1).collect();
            let candidates =
                loaded.iter().map(|(_, (module, name))| Candidate { name, foreign_module: Some(module) });
            for ((_, node), name) in loaded.iter().zip(assign(candidates)) {
                // Two nodes may each have a name alone, and never where both are loaded.
                meanings.entry(name.snake).or_insert_with(Vec::new).push((set, *node));
            }
        }
        for (name, uses) in meanings {
            for (fewer, first) in &uses {
                let mut larger = uses.iter().filter(|(more, _)| more & fewer == *fewer);
                assert!(larger.all(|(_, node)| node == first), "{name}");
            }
        }
    }

    #[test]
    fn equal_names_are_only_numbered() {
        assert_eq!(snakes(&own(&["ip-address", "ip-address"])), ["ip_address", "ip_address_2"]);
    }

    // Where words begin is heck's doing, and a release of it must not move that.
    #[test]
    fn capitals_start_words_as_they_always_have() {
        for (yang, snake, camel) in [
            ("GigabitEthernet", "gigabit_ethernet", "GigabitEthernet"),
            ("TwentyFiveGigE", "twenty_five_gig_e", "TwentyFiveGigE"),
            ("Port-channel", "port_channel", "PortChannel"),
            ("BGPPeer", "bgp_peer", "BgpPeer"),
            ("L2VPN", "l2vpn", "L2vpn"),
            ("IPv4", "i_pv4", "IPv4"),
            ("dot1Q", "dot1_q", "Dot1Q"),
            ("_3gpp-nrm", "_3gpp_nrm", "_3GppNrm"),
        ] {
            assert_eq!(Name::of(yang), Name { snake: snake.into(), camel: camel.into() });
        }
    }

    #[test]
    fn colliding_top_level_nodes_all_take_their_module() {
        let top = |module| Candidate { name: "interfaces", foreign_module: Some(module) };
        assert_eq!(snakes(&assign([top("ietf"), top("oc")])), ["ietf_interfaces", "oc_interfaces"]);
    }
}
