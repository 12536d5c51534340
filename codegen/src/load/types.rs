//! `type` statements to types, by way of their typedefs (RFC 7950 §9).

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use netconf_syntax::value::integer_limits;

use super::catalog::Catalog;
use super::intervals::{LENGTH, restrict};
use super::patterns::Patterns;
use super::sources::Stmt;
use super::statement::{Keyword, StatementId};
use crate::error::Diagnostic;
use crate::schema::{Base, Label, Text, Type, Typedef};

#[rustfmt::skip]
pub const BUILT_IN: &[&str] = &[
    "binary", "bits", "boolean", "decimal64", "empty", "enumeration", "identityref", "instance-identifier",
    "int16", "int32", "int64", "int8", "leafref", "string", "uint16", "uint32", "uint64", "uint8", "union",
];

pub fn is_built_in(name: &str) -> bool {
    // A search of `BUILT_IN` is slow in an unoptimised build script.
    match name.as_bytes() {
        [b'u', b'i', b'n', b't', bits @ ..] | [b'i', b'n', b't', bits @ ..] => {
            matches!(bits, b"8" | b"16" | b"32" | b"64")
        }
        b"binary" | b"bits" | b"boolean" | b"decimal64" | b"empty" | b"enumeration" => true,
        b"identityref" | b"instance-identifier" | b"leafref" | b"string" | b"union" => true,
        _ => false,
    }
}

/// A type as far as it is the same wherever it is used.
#[derive(Clone)]
pub struct Template<'a> {
    /// Has a string in place of each leafref.
    pub ty: Rc<Type>,
    pub link: Link<'a>,
    pub units: Option<Text>,
    pub default: Option<Stmt<'a>>,
}

/// The leafrefs of a type, which lead somewhere else at each use.
#[derive(Clone)]
pub enum Link<'a> {
    None,
    LeafRef { path: Stmt<'a>, require_instance: bool },
    Union(Vec<Rc<Template<'a>>>),
}

pub struct Types<'a> {
    catalog: &'a Catalog<'a>,
    patterns: Patterns,
    /// By `type` or `typedef` statement.
    known: Vec<Option<Rc<Template<'a>>>>,
    unrestricted: HashMap<&'a str, Rc<Template<'a>>>,
}

impl<'a> Types<'a> {
    pub fn new(catalog: &'a Catalog<'a>) -> Self {
        let known = vec![None; catalog.sources.statements.len()];
        Self { catalog, patterns: Patterns::default(), known, unrestricted: HashMap::new() }
    }

    /// Takes a `type` or a `typedef`. The survey has ruled out cycles.
    pub fn template(&mut self, statement: Stmt<'a>) -> Result<Rc<Template<'a>>, Diagnostic> {
        let id: StatementId = statement.id;
        if let Some(known) = &self.known[id] {
            return Ok(known.clone());
        }
        let (name, plain) = (statement.text(), statement.children.is_empty());
        let template = if statement.keyword == Keyword::Typedef {
            Rc::new(self.typedef(statement)?)
        } else if !is_built_in(name) {
            let parent = self.template(statement.resolve(Keyword::Typedef, name)?)?;
            if plain { parent } else { Rc::new(self.restricted(statement, &parent, true)?) }
        } else if let Some(shared) = self.unrestricted.get(name).filter(|_| plain) {
            shared.clone()
        } else {
            let parent = self.built_in(statement)?;
            let template = Rc::new(self.restricted(statement, &parent, false)?);
            if plain {
                self.unrestricted.insert(name, template.clone());
            }
            template
        };
        self.known[id] = Some(template.clone());
        Ok(template)
    }

    fn typedef(&mut self, typedef: Stmt<'a>) -> Result<Template<'a>, Diagnostic> {
        let parent = self.template(required(typedef, Keyword::Type)?)?;
        let mut typedefs = vec![Rc::new(Typedef {
            module: self.catalog.module_id(typedef.file),
            name: typedef.argument.clone(),
            top_level: typedef.parent == Some(typedef.source().root),
            docs: typedef.docs(),
        })];
        typedefs.extend_from_slice(&parent.ty.typedefs);
        let is_secret = parent.ty.is_secret || typedef.child(Keyword::Secret).is_some();
        Ok(Template {
            ty: Rc::new(Type { typedefs, wider: parent.ty.wider, is_secret, base: parent.ty.base.clone() }),
            link: parent.link.clone(),
            units: typedef.child_text(Keyword::Units).or_else(|| parent.units.clone()),
            default: typedef.child(Keyword::Default).or(parent.default),
        })
    }

    fn built_in(&mut self, ty: Stmt<'a>) -> Result<Template<'a>, Diagnostic> {
        let mut link = Link::None;
        let base = match ty.text() {
            "binary" => Base::Binary { length: None },
            "bits" => Base::Bits(self.labels(ty, Keyword::Bit, Keyword::Position)?),
            "boolean" => Base::Boolean,
            "decimal64" => {
                let fraction_digits = required(ty, Keyword::FractionDigits)?.text().parse().unwrap_or(1);
                Base::Decimal { fraction_digits, range: None }
            }
            "empty" => Base::Empty,
            "enumeration" => Base::Enumeration(self.labels(ty, Keyword::Enum, Keyword::Value)?),
            "identityref" => {
                required(ty, Keyword::Base)?;
                let bases = ty.all(Keyword::Base).map(|base| self.catalog.bases(base));
                Base::IdentityRef { bases: bases.collect::<Result<Vec<_>, _>>()?.concat() }
            }
            "instance-identifier" => Base::InstanceIdentifier { require_instance: true },
            "leafref" => {
                link = Link::LeafRef { path: required(ty, Keyword::Path)?, require_instance: true };
                Base::String { length: None, patterns: Vec::new() }
            }
            "string" => Base::String { length: None, patterns: Vec::new() },
            "union" => {
                required(ty, Keyword::Type)?;
                let members = ty.all(Keyword::Type).map(|member| self.template(member));
                let members = members.collect::<Result<Vec<_>, _>>()?;
                let base = Base::Union(members.iter().map(|member| member.ty.clone()).collect());
                if members.iter().any(|member| !matches!(member.link, Link::None)) {
                    link = Link::Union(members);
                }
                base
            }
            integer => {
                let bits = integer.trim_start_matches(char::is_alphabetic).parse().unwrap_or(64);
                Base::Integer { signed: !integer.starts_with('u'), bits, range: None }
            }
        };
        Ok(Template {
            ty: Rc::new(Type { typedefs: Vec::new(), wider: 0, is_secret: false, base }),
            link,
            units: None,
            default: None,
        })
    }

    fn restricted(
        &mut self,
        ty: Stmt<'a>,
        parent: &Template<'a>,
        derived: bool,
    ) -> Result<Template<'a>, Diagnostic> {
        use Keyword::{Bit, Enum, FractionDigits, Length, Path, Pattern, Range, RequireInstance};
        let catalog = self.catalog;
        let (mut template, mut base) = (parent.clone(), parent.ty.base.clone());
        let required = ty.child(RequireInstance).map(|statement| statement.text() == "true");
        // The restrictions that the type takes, and the statement that only its definition takes.
        let (takes, defined_by): (&[Keyword], _) = match (&mut template.link, &mut base) {
            (Link::LeafRef { require_instance, .. }, _)
            | (_, Base::InstanceIdentifier { require_instance }) => {
                *require_instance = required.unwrap_or(*require_instance);
                (&[RequireInstance], Some(Path))
            }
            (_, Base::Integer { signed, bits, range }) => {
                restrict(catalog, ty.child(Range), range, integer_limits(*signed, *bits), 0)?;
                (&[Range], None)
            }
            (_, Base::Decimal { fraction_digits, range }) => {
                restrict(catalog, ty.child(Range), range, integer_limits(true, 64), *fraction_digits)?;
                (&[Range], Some(FractionDigits))
            }
            (_, Base::String { length, patterns }) => {
                restrict(catalog, ty.child(Length), length, LENGTH, 0)?;
                patterns.extend(self.patterns.of(catalog, ty));
                (&[Length, Pattern], None)
            }
            (_, Base::Binary { length }) => {
                restrict(catalog, ty.child(Length), length, LENGTH, 0)?;
                (&[Length], None)
            }
            (_, Base::Enumeration(labels)) => {
                self.narrow(ty, Enum, labels, derived)?;
                (&[Enum], None)
            }
            (_, Base::Bits(labels)) => {
                self.narrow(ty, Bit, labels, derived)?;
                labels.sort_by_key(|label| label.value);
                (&[Bit], None)
            }
            (_, Base::IdentityRef { .. }) => (&[], Some(Keyword::Base)),
            (_, Base::Union(_)) => (&[], Some(Keyword::Type)),
            _ => (&[], None),
        };
        for child in ty.children().filter(|child| child.extension.is_none()) {
            if !takes.contains(&child.keyword) && (derived || defined_by != Some(child.keyword)) {
                catalog.warn(child, || format!("{child} cannot restrict {ty}; it is ignored"));
            }
        }
        let narrows = [Enum, Bit].iter().any(|label| takes.contains(label) && ty.child(*label).is_some());
        let wider = if narrows { parent.ty.typedefs.len() } else { parent.ty.wider };
        let is_secret = parent.ty.is_secret || ty.child(Keyword::Secret).is_some();
        template.ty = Rc::new(Type { typedefs: parent.ty.typedefs.clone(), wider, is_secret, base });
        Ok(template)
    }

    // RFC 7950 §9.6.4.2 and §9.7.4.2: a value that is not given follows the highest so far.
    fn labels(&self, ty: Stmt, keyword: Keyword, numbered_by: Keyword) -> Result<Vec<Label>, Diagnostic> {
        required(ty, keyword)?;
        let (mut labels, mut names, mut values) = (Vec::new(), HashSet::new(), HashSet::new());
        let mut highest: Option<i64> = None;
        let most: i64 = if keyword == Keyword::Bit { u32::MAX.into() } else { i32::MAX.into() };
        for label in ty.all(keyword) {
            let warn = |what: &str| self.catalog.warn(label, || format!("{label} {what}"));
            let name = label.text().trim();
            if !names.insert(name) {
                warn("is defined twice; the first is used");
                continue;
            }
            if name.len() != label.text().len() {
                warn("has white space around it, which is dropped");
            }
            let next = highest.map_or(0, |highest| highest + 1);
            let mut value =
                label.child(numbered_by).and_then(|given| given.text().parse().ok()).unwrap_or(next);
            if !values.insert(value) {
                warn(&format!("repeats the {} {value}; it gets {next}", numbered_by.name()));
                value = next;
                values.insert(value);
            }
            if value > most {
                warn(&format!("gets the {} {value}, which is above the limit of {most}", numbered_by.name()));
            }
            highest = highest.max(Some(value));
            if self.catalog.features.allow(label)? {
                let if_features = self.catalog.features.of(label);
                labels.push(Label { name: name.into(), value, docs: label.docs(), if_features });
            }
        }
        Ok(labels)
    }

    /// Keeps the labels that a derived type lists, if it lists any.
    fn narrow(
        &self,
        ty: Stmt,
        keyword: Keyword,
        labels: &mut Vec<Label>,
        derived: bool,
    ) -> Result<(), Diagnostic> {
        if !derived || ty.child(keyword).is_none() {
            return Ok(());
        }
        let mut inherited = std::mem::take(labels);
        for label in ty.all(keyword) {
            match inherited.iter().position(|known| *known.name == *label.text().trim()) {
                Some(at) if self.catalog.features.allow(label)? => {
                    let mut known = inherited.remove(at);
                    known.if_features.extend(self.catalog.features.of(label));
                    // RFC 7950 §9.6.4.2 and §9.7.4.2.
                    if let Some(given) = label.child(Keyword::Value).or(label.child(Keyword::Position))
                        && given.text().parse() != Ok(known.value)
                    {
                        let message =
                            || format!("{label} is number {} in {ty}; {given} is ignored", known.value);
                        self.catalog.warn(given, message);
                    }
                    let docs = if label.children.is_empty() { known.docs } else { label.docs() };
                    labels.push(Label { docs, ..known });
                }
                Some(_) => {}
                None => self.catalog.warn(label, || format!("{ty} has no enabled {label}; it is left out")),
            }
        }
        Ok(())
    }
}

fn required<'a>(parent: Stmt<'a>, keyword: Keyword) -> Result<Stmt<'a>, Diagnostic> {
    parent.child(keyword).ok_or_else(|| parent.diagnostic(format!("{parent} has no \"{}\"", keyword.name())))
}
