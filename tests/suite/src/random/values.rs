//! Random values. Each is made as text and read by the engine, as a device's would be.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use base64::prelude::{BASE64_STANDARD, Engine};
use fastrand::Rng;
use netconf_runtime::InstanceId;
use netconf_runtime::path::Step;
use netconf_runtime::schema::{Node, NodeKind, Type, TypeKind};
use netconf_syntax::pattern::{self, Matcher};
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
    patterns: HashMap<&'static str, Compiled>,
}

struct Compiled {
    expression: &'static str,
    matcher: Matcher,
    syntax: Option<Hir>,
}

impl Compiled {
    fn of(expression: &'static str) -> Self {
        let syntax =
            pattern::compile(expression, true).and_then(|regex| regex_syntax::parse(regex.as_str()).ok());
        Self { expression, matcher: Matcher::default(), syntax }
    }
}

impl Values {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), plain: false, given: HashMap::new(), patterns: HashMap::new() }
    }

    pub fn forget(&mut self) {
        self.given.clear();
    }

    pub fn of(&mut self, node: &'static Node) -> Option<String> {
        let Some(ty) = node.ty() else {
            return Some(format!(r#"<item xmlns="urn:example:any">{}</item>"#, self.rng.u8(..4)));
        };
        let is_key = node.is_key() || node.kind() == NodeKind::LeafList;
        let value = (0..40).find_map(|_| node.canonical(&self.text(node, ty, is_key)?).ok())?;
        self.given.entry(node.name()).or_default().push(value.clone());
        Some(value)
    }

    fn text(&mut self, node: &'static Node, ty: &'static Type, is_key: bool) -> Option<String> {
        if let Some(default) = self.rng.choice(node.defaults()).filter(|_| self.rng.u8(..5) == 0) {
            return Some((*default).into());
        }
        if let Some(leafref) = ty.leafref()
            && let Some(given) = self.given.get(leafref.as_str().rsplit(['/', ':']).next()?.trim())
            && self.rng.u8(..16) > 0
        {
            return self.rng.choice(given).cloned();
        }
        if ty.kind() == TypeKind::Union {
            let member = self.rng.choice(ty.members())?;
            return self.text(node, member, is_key);
        }
        // A few seeds of its own give a node a few values, whatever its type.
        let is_narrow = is_key || self.rng.bool();
        let seed = if is_narrow { self.rng.usize(..KEY_SPACE) as u64 } else { self.rng.u64(..) };
        let outer = std::mem::replace(&mut self.rng, Rng::with_seed(seed));
        let text = self.of_base(node, ty, is_narrow.then_some(seed as usize));
        self.rng = outer;
        text
    }

    fn of_base(&mut self, node: &'static Node, ty: &Type, nth: Option<usize>) -> Option<String> {
        let rng = &mut self.rng;
        let mut among = |count: usize| nth.unwrap_or_else(|| rng.usize(..)).checked_rem(count);
        Some(match ty.kind() {
            TypeKind::Integer { signed, bits } => {
                let low = if signed { -(1_i128 << (bits - 1)) } else { 0 };
                number(rng, ty.range(), low..=low + (1 << bits) - 1, nth).to_string()
            }
            TypeKind::Decimal64 { fraction_digits } => {
                let scaled = number(rng, ty.range(), i64::MIN.into()..=i64::MAX.into(), nth);
                let (sign, unit) = (if scaled < 0 { "-" } else { "" }, 10_i128.pow(fraction_digits.into()));
                format!("{sign}{}.{:02$}", scaled.abs() / unit, scaled.abs() % unit, fraction_digits.into())
            }
            TypeKind::Binary => {
                let length = number(rng, ty.length(), 0..=9, nth).min(300);
                BASE64_STANDARD.encode((0..length).map(|_| rng.u8(..)).collect::<Vec<_>>())
            }
            TypeKind::Boolean => (among(2)? == 0).to_string(),
            TypeKind::Empty | TypeKind::Union => String::new(),
            TypeKind::Enumeration => ty.labels()[among(ty.labels().len())?].0.into(),
            TypeKind::Bits => {
                ty.labels().iter().filter(|_| rng.bool()).map(|(name, _)| *name).collect::<Vec<_>>().join(" ")
            }
            TypeKind::IdentityRef => {
                let mut identities = ty.identities();
                let is_implemented =
                    |name: &str| node.schema().module_by_name(name).is_some_and(|it| it.is_implemented());
                identities.retain(|identity| identity.module().is_some_and(is_implemented));
                identities[among(identities.len())?].to_string()
            }
            TypeKind::InstanceIdentifier => self.path(node)?,
            TypeKind::String => self.string(ty, nth)?,
            kind => formatted(rng, kind, node),
        })
    }

    fn string(&mut self, ty: &Type, nth: Option<usize>) -> Option<String> {
        let text = match nth {
            Some(nth) if self.plain || nth < 3 => PLAIN[nth],
            Some(nth) => AWKWARD[nth % 2 * 2],
            None => self.rng.choice(if self.plain { PLAIN } else { AWKWARD })?,
        };
        let mut text = String::from(text);
        let required: Vec<_> = ty.patterns().into_iter().filter(|(_, is_inverted)| !is_inverted).collect();
        let pattern = self
            .rng
            .choice(required)
            .map(|(pattern, _)| &*self.patterns.entry(pattern).or_insert_with(|| Compiled::of(pattern)));
        if let Some(Compiled { syntax: hir, .. }) =
            pattern.filter(|it| it.matcher.matches(it.expression, &text) == Some(false))
        {
            text.clear();
            push_match(&mut text, hir.as_ref()?, &mut self.rng);
        } else if let Some((low, high)) = self.rng.choice(ty.length()).map(RangeInclusive::into_inner) {
            let count = (text.chars().count() as i128).clamp(low, high).min(5000) as usize;
            text = text.chars().chain(std::iter::repeat('x')).take(count).collect();
        }
        Some(text)
    }

    /// The path of some configuration node, which may not exist.
    fn path(&mut self, from: &'static Node) -> Option<String> {
        let (mut steps, mut node) = (Vec::new(), from.schema().root());
        while !node.data_children().is_empty() {
            node = self.rng.choice(node.data_children()).filter(|node| node.is_config() && **node != from)?;
            let key = |key: &&'static Node| {
                (key.ty()?.kind() != TypeKind::InstanceIdentifier).then(|| self.of(key))?
            };
            let keys: Vec<_> = node.keys().iter().map(key).collect::<Option<_>>()?;
            steps.push(match node.kind() {
                NodeKind::LeafList => return None,
                NodeKind::List => Step::to_entry(node, keys).ok()?,
                _ => Step::new(node),
            });
        }
        Some(InstanceId::from_iter(steps).to_string())
    }
}

fn number(
    rng: &mut Rng,
    parts: Vec<RangeInclusive<i128>>,
    whole: RangeInclusive<i128>,
    nth: Option<usize>,
) -> i128 {
    let (low, high) = rng.choice(parts).unwrap_or(whole).into_inner();
    match (nth, rng.u8(..4)) {
        (Some(nth), _) => (1.clamp(low, high) + nth as i128).min(high),
        (None, 0) => low,
        (None, 1) => high,
        (None, _) => rng.i128(low..=high),
    }
}

fn formatted(rng: &mut Rng, kind: TypeKind, node: &Node) -> String {
    let (a, b) = (rng.u8(1..), rng.u8(1..));
    match kind {
        TypeKind::Ipv4Address => format!("10.0.{a}.{b}"),
        TypeKind::Ipv6Address => format!("2001:db8:{a:x}::{b:x}"),
        TypeKind::Ipv4Prefix => format!("10.{a}.{b}.0/{}", rng.u8(24..=32)),
        TypeKind::Ipv6Prefix => format!("2001:db8:{a:x}::/{}", rng.u8(48..=128)),
        TypeKind::MacAddress => format!("02:00:5e:00:{a:02x}:{b:02x}"),
        TypeKind::DateAndTime => format!("2026-{:02}-{:02}T12:30:00+00:00", a % 12 + 1, b % 28 + 1),
        _ => {
            let top = rng.choice(node.schema().root().data_children());
            top.map_or_else(|| "/".into(), |top| format!("/{}:{}", top.module().name(), top.name()))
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
