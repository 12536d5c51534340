//! Random values. Each is made as text and read by the engine, as a device's would be.

use std::collections::HashMap;

use fastrand::Rng;
use netconf_runtime::__private::engine::{
    Base, Format, Intervals, JsonScope, Kind, Name, Naming, Node, Pattern, Predicate, Scalar, Step, Type,
    Value, parse,
};
use netconf_runtime::{AnyData, InstanceId};
use regex_syntax::hir::{Class, Hir, HirKind};

const PLAIN: &[&str] = &["a", "b", "c", "eth0", "eth1", "up", "7", "300"];
const AWKWARD: &[&str] = &[
    "it's",
    "a\"b",
    "x/y]&<z",
    "Zürich 東京",
    "both ' and \"",
    "]]>]]>",
    " padded ",
    "two\nlines\t\\",
    "",
    "true",
    "😀",
];
/// Keys come from the first few of each kind of value, so that two trees share entries.
const KEY_SPACE: usize = 5;

pub struct Values {
    pub rng: Rng,
    pub plain: bool,
    /// What the leaves of each name were given, for leafrefs to pick from.
    given: HashMap<&'static str, Vec<String>>,
    patterns: HashMap<&'static str, Option<Hir>>,
}

pub fn read(node: &'static Node, text: String) -> Result<Scalar<'static>, String> {
    match node.ty() {
        Some(ty) => parse(ty, text.into(), &JsonScope(node.module)),
        None => {
            AnyData::from_xml(&text).map(|any| Value::Any(any).into()).map_err(|error| format!("{error}"))
        }
    }
}

impl Values {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), plain: false, given: HashMap::new(), patterns: HashMap::new() }
    }

    pub fn forget(&mut self) {
        self.given.clear();
    }

    pub fn of(&mut self, node: &'static Node) -> Option<Scalar<'static>> {
        let Some(ty) = node.ty() else {
            return read(node, format!(r#"<item xmlns="urn:example:any">{}</item>"#, self.rng.u8(..4))).ok();
        };
        let is_key = node.is_key() || matches!(node.kind, Kind::LeafList { .. });
        let value = (0..40).find_map(|_| {
            let value = read(node, self.text(node, ty, is_key)?).ok()?;
            let fits = |ty: &Type| ty.check(&value.value).is_ok();
            match &ty.base {
                Base::Union(members) if value.member == 0 => members.iter().any(|member| fits(member)),
                _ => fits(ty.member(value.member)),
            }
            .then_some(value)
        })?;
        self.given.entry(node.name).or_default().push(value.value.to_string());
        Some(value)
    }

    fn text(&mut self, node: &'static Node, ty: &'static Type, is_key: bool) -> Option<String> {
        if let Some(default) = self.rng.choice(&node.defaults).filter(|_| self.rng.u8(..5) == 0) {
            return Some((*default).into());
        }
        if let Some(leafref) = &ty.leafref
            && let Some(given) = self.given.get(leafref.path.text.rsplit(['/', ':']).next()?.trim())
            && self.rng.u8(..16) > 0
        {
            return self.rng.choice(given).cloned();
        }
        if let Base::Union(members) = &ty.base {
            let member = self.rng.choice(members)?;
            return self.text(node, member, is_key);
        }
        // A few seeds of its own give a node a few values, whatever its type.
        let is_narrow = is_key || self.rng.bool();
        let seed = if is_narrow { self.rng.usize(..KEY_SPACE) as u64 } else { self.rng.u64(..) };
        let outer = std::mem::replace(&mut self.rng, Rng::with_seed(seed));
        let text = self.of_base(node, &ty.base, is_narrow.then_some(seed as usize));
        self.rng = outer;
        text
    }

    fn of_base(&mut self, node: &'static Node, base: &'static Base, nth: Option<usize>) -> Option<String> {
        let rng = &mut self.rng;
        let mut among = |count: usize| nth.unwrap_or_else(|| rng.usize(..)).checked_rem(count);
        Some(match base {
            Base::Integer { signed, bits, range } => {
                let low = if *signed { -(1_i128 << (bits - 1)) } else { 0 };
                number(rng, range, (low, low + (1 << bits) - 1), nth).to_string()
            }
            Base::Decimal { fraction_digits, range } => {
                let scaled = number(rng, range, (i64::MIN.into(), i64::MAX.into()), nth) as i64;
                Value::Decimal { scaled, digits: *fraction_digits }.to_string()
            }
            Base::Binary { length } => {
                let length = number(rng, length, (0, 9), nth).min(300);
                Value::Binary((0..length).map(|_| rng.u8(..)).collect()).to_string()
            }
            Base::Boolean => (among(2)? == 0).to_string(),
            Base::Empty | Base::Union(_) => String::new(),
            Base::Enumeration(labels) => labels[among(labels.len())?].name.into(),
            Base::Bits(labels) => {
                labels.iter().filter(|_| rng.bool()).map(|label| label.name).collect::<Vec<_>>().join(" ")
            }
            Base::IdentityRef { bases } => {
                let mut identities = node.schema().identities.clone();
                identities.retain(|identity| {
                    identity.module.implemented
                        && bases.iter().all(|base| identity.has_ancestor(|it| std::ptr::eq(it, *base)))
                });
                let identity = identities[among(identities.len())?];
                format!("{}:{}", identity.module.name, identity.name)
            }
            Base::InstanceIdentifier { .. } => self.path(node)?,
            Base::String { format: Format::Plain, length, patterns } => self.string(length, patterns, nth)?,
            Base::String { format, .. } => formatted(rng, *format, node),
        })
    }

    fn string(
        &mut self,
        length: &Option<Intervals>,
        patterns: &[Pattern],
        nth: Option<usize>,
    ) -> Option<String> {
        let text = match nth {
            Some(nth) if self.plain || nth < 3 => PLAIN[nth],
            Some(nth) => AWKWARD[nth % 2 * 2],
            None => self.rng.choice(if self.plain { PLAIN } else { AWKWARD })?,
        };
        let mut text = String::from(text);
        let required: Vec<&Pattern> = patterns.iter().filter(|pattern| !pattern.inverted).collect();
        if let Some(pattern) = self.rng.choice(required).filter(|pattern| !pattern.accepts(&text)) {
            let hir = self.patterns.entry(pattern.expression).or_insert_with(|| {
                regex_syntax::parse(Pattern::compile(pattern.expression, true)?.as_str()).ok()
            });
            text.clear();
            push_match(&mut text, hir.as_ref()?, &mut self.rng);
        } else if let Some(length) = length {
            let (low, high) = *self.rng.choice(&length.parts)?;
            let count = (text.chars().count() as i128).clamp(low, high).min(5000) as usize;
            text = text.chars().chain(std::iter::repeat('x')).take(count).collect();
        }
        Some(text)
    }

    /// The path of some configuration node, which may not exist.
    fn path(&mut self, from: &'static Node) -> Option<String> {
        let (mut path, mut node) = (InstanceId::default(), from.schema().root());
        while !node.members.is_empty() {
            node = self.rng.choice(&node.members).filter(|node| node.config && node.id != from.id)?;
            let mut step = Step::new(node);
            for key in node.keys() {
                let is_path = matches!(key.ty()?.base, Base::InstanceIdentifier { .. });
                step.predicates.push(Predicate::Key(Name::Node(key), (!is_path).then(|| self.of(key))??));
            }
            if matches!(node.kind, Kind::LeafList { .. }) {
                return None;
            }
            path.steps.push(step);
        }
        let (mut text, value) = (String::new(), Value::InstanceId(std::borrow::Cow::Owned(path)));
        value.write(&mut text, &mut Naming::Json(from.schema())).ok().map(|()| text)
    }
}

fn number(rng: &mut Rng, range: &Option<Intervals>, whole: (i128, i128), nth: Option<usize>) -> i128 {
    let (low, high) = range.as_ref().and_then(|range| rng.choice(&range.parts).copied()).unwrap_or(whole);
    match (nth, rng.u8(..4)) {
        (Some(nth), _) => (1.clamp(low, high) + nth as i128).min(high),
        (None, 0) => low,
        (None, 1) => high,
        (None, _) => rng.i128(low..=high),
    }
}

fn formatted(rng: &mut Rng, format: Format, node: &Node) -> String {
    let (a, b) = (rng.u8(1..), rng.u8(1..));
    match format {
        Format::Ipv4Address => format!("10.0.{a}.{b}"),
        Format::Ipv6Address => format!("2001:db8:{a:x}::{b:x}"),
        Format::Ipv4Prefix => format!("10.{a}.{b}.0/{}", rng.u8(24..=32)),
        Format::Ipv6Prefix => format!("2001:db8:{a:x}::/{}", rng.u8(48..=128)),
        Format::MacAddress => format!("02:00:5e:00:{a:02x}:{b:02x}"),
        Format::DateTime => format!("2026-{:02}-{:02}T12:30:00+00:00", a % 12 + 1, b % 28 + 1),
        Format::XPath | Format::Plain => {
            let top = rng.choice(&node.schema().root().members);
            top.map_or_else(|| "/".into(), |top| format!("/{}:{}", top.module.name, top.name))
        }
    }
}

fn push_match(text: &mut String, hir: &Hir, rng: &mut Rng) {
    match hir.kind() {
        HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(Class::Unicode(class)) => {
            let members = class.iter().flat_map(|range| range.start().max('!')..=range.end().min('~'));
            text.push(rng.choice(members.collect::<Vec<_>>()).unwrap_or(' '));
        }
        HirKind::Repetition(repetition) => {
            let most = repetition.max.unwrap_or(u32::MAX).min(repetition.min + 3);
            (0..rng.u32(repetition.min..=most)).for_each(|_| push_match(text, &repetition.sub, rng));
        }
        HirKind::Capture(capture) => push_match(text, &capture.sub, rng),
        HirKind::Concat(parts) => parts.iter().for_each(|part| push_match(text, part, rng)),
        HirKind::Alternation(branches) => push_match(text, &branches[rng.usize(..branches.len())], rng),
        _ => {}
    }
}
