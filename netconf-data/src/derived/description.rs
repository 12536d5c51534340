//! The constants in which a derived type says what it is. A type that holds itself does not compile.

/// What a Rust type stands for.
#[derive(Clone, Copy)]
pub enum Content {
    Value(ValueType),
    Any,
    Struct(&'static [Member]),
    /// Each member is a case.
    Choice(&'static [Member]),
}

#[derive(Clone, Copy)]
pub enum ValueType {
    /// Its name in a schema table.
    Integer(&'static str),
    Decimal(u8),
    String,
    Binary,
    /// The members of a union, or the one type, as a schema table names them.
    Unrestricted(&'static [&'static str]),
    Enumeration(&'static [&'static str]),
    Bits(&'static [&'static str]),
}

#[derive(Clone, Copy)]
pub enum Holding {
    /// By value, so it cannot be absent.
    One,
    Optional,
    Many,
    /// The members of the struct are those of a case.
    Case,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Module {
    pub name: &'static str,
    pub namespace: &'static str,
}

/// A field of a struct, or a variant of a choice.
#[derive(Clone, Copy)]
pub struct Member {
    pub name: &'static str,
    pub holding: Holding,
    pub content: Content,
    /// Where it differs from the parent's.
    pub module: Option<Module>,
    pub key: bool,
    pub state: bool,
    pub secret: bool,
    pub ordered: bool,
    pub range: &'static [(i128, i128)],
    pub length: &'static [(i128, i128)],
    pub patterns: &'static [&'static str],
}

impl Member {
    pub const fn new(name: &'static str, holding: Holding, content: Content) -> Self {
        let (key, state, secret, ordered) = (false, false, false, false);
        Self {
            name,
            holding,
            content,
            module: None,
            key,
            state,
            secret,
            ordered,
            range: &[],
            length: &[],
            patterns: &[],
        }
    }

    /// Whether the data must have it for its field to be filled.
    pub(super) fn is_required(&self) -> bool {
        match (self.holding, self.content) {
            (Holding::One, Content::Struct(members)) => members.iter().any(Self::is_required),
            (holding, _) => matches!(holding, Holding::One),
        }
    }

    /// Its children, which are secret if it is.
    pub(super) fn hand_down(&self, children: &[Self]) -> Vec<Self> {
        children.iter().map(|child| Self { secret: child.secret || self.secret, ..*child }).collect()
    }

    /// The members that it puts among its parent's children, if it is no node of the data itself.
    const fn inner(&self) -> Option<&'static [Member]> {
        match (self.holding, self.content) {
            (_, Content::Choice(members)) | (Holding::Case, Content::Struct(members)) => Some(members),
            _ => None,
        }
    }
}

impl Content {
    pub const fn takes_key(self) -> bool {
        matches!(self, Self::Value(_))
    }

    pub const fn takes_range(self) -> bool {
        matches!(self, Self::Value(ValueType::Integer(_) | ValueType::Decimal(_)))
    }

    pub const fn takes_length(self) -> bool {
        matches!(self, Self::Value(ValueType::String | ValueType::Binary))
    }

    pub const fn takes_pattern(self) -> bool {
        matches!(self, Self::Value(ValueType::String))
    }
}

/// RFC 7950 §6.2.1: the nodes in a choice share their names with the choice's siblings.
pub const fn is_distinct(members: &[Member], index: usize) -> bool {
    count_clashes(members, std::slice::from_ref(&members[index]), None) == 0
}

/// How many other nodes among `all` are named as one of `own` is.
const fn count_clashes(all: &[Member], own: &[Member], outer: Option<Module>) -> usize {
    let [first, rest @ ..] = own else { return 0 };
    let module = if first.module.is_some() { first.module } else { outer };
    count_clashes(all, rest, outer)
        + match first.inner() {
            Some(inner) => count_clashes(all, inner, module),
            None => count_named(all, None, first.name, module) - 1,
        }
}

const fn count_named(members: &[Member], outer: Option<Module>, name: &str, module: Option<Module>) -> usize {
    let (mut count, mut rest) = (0, members);
    while let [member, after @ ..] = rest {
        let own = if member.module.is_some() { member.module } else { outer };
        count += match (member.inner(), own, module) {
            (Some(inner), ..) => count_named(inner, own, name, module),
            (None, Some(a), Some(b)) => (same(member.name, name) && same(a.name, b.name)) as usize,
            (None, None, None) => same(member.name, name) as usize,
            _ => 0,
        };
        rest = after;
    }
    count
}

const fn same(a: &str, b: &str) -> bool {
    let (mut a, mut b) = (a.as_bytes(), b.as_bytes());
    while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b)
        && *x == *y
    {
        (a, b) = (a_rest, b_rest);
    }
    a.is_empty() && b.is_empty()
}
