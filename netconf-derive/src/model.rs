//! A derived type once it has been checked.

use syn::{Ident, LitStr, Type};

pub struct Item<'a> {
    pub ident: &'a Ident,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    /// The keys come first.
    Struct {
        members: Vec<Member<'a>>,
        top: Option<Top>,
    },
    Choice(Vec<Member<'a>>),
    Enumeration {
        labels: Vec<(&'a Ident, String)>,
        is_bits: bool,
    },
    View {
        at: Box<Type>,
        picks: Vec<Pick<'a>>,
    },
}

/// What makes a struct a whole piece of data.
pub struct Top {
    pub module: Module,
    pub role: Role,
}

pub enum Role {
    Module,
    Rpc { name: String, output: Option<Box<Type>> },
    Notification { name: String },
}

pub struct Module {
    pub name: LitStr,
    pub namespace: LitStr,
}

/// A field of a struct, or a variant of a choice.
pub struct Member<'a> {
    pub ident: &'a Ident,
    pub name: String,
    pub holding: Holding<'a>,
    pub module: Option<Module>,
    pub key: Option<Ident>,
    /// Of `state`, `secret` and `ordered`.
    pub flags: Vec<Ident>,
    pub range: Option<Intervals>,
    pub length: Option<Intervals>,
    pub patterns: Vec<LitStr>,
}

/// Each has the type without its `Option` or `Vec`.
#[derive(Clone, Copy)]
pub enum Holding<'a> {
    One(&'a Type),
    Optional(&'a Type),
    Many(&'a Type),
    Case(&'a Type),
    /// A variant without a payload, which is an `empty` leaf.
    Unit,
}

pub struct Intervals {
    pub text: LitStr,
    pub parts: Vec<(i128, i128)>,
}

/// A field of a view.
pub struct Pick<'a> {
    pub ident: &'a Ident,
    pub ty: &'a Type,
    pub steps: Vec<PathSegment>,
}

pub struct PathSegment {
    /// As the user wrote it.
    pub name: String,
    /// The method of the generated place.
    pub method: Ident,
}
