//! Node-sets that are kept, and their indexes.
//!
//! An index holds hashes only and may give too many nodes, never too few. The caller tests each.

use std::cell::OnceCell;
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::LazyLock;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use smallvec::{SmallVec, smallvec};

use super::Outcome;
use super::accessible::{Accessible, Found};
use super::evaluate::Context;
use super::object::{Nodes, Object, canonical};
use super::syntax::{Expr, Parsed, Ty};
use crate::cursor::Cursor;
use crate::value::{Value, is_identifier};

/// Up to this many nodes, a search beats an index.
pub const LONG: usize = 8;
const END: u32 = u32::MAX;

pub struct Set<'a> {
    pub nodes: Found<'a>,
    /// A set belongs to one place in one expression, so it is always searched in the same way.
    index: OnceCell<Rc<Index>>,
}

/// For each hash, a chain of ascending positions.
struct Index {
    heads: HashMap<u32, Link>,
    tails: Vec<Link>,
}

#[derive(Clone, Copy)]
struct Link {
    position: u32,
    next: u32,
}

type Hashes = SmallVec<[u32; 4]>;

/// Looks at one node, and says whether to stop.
pub type Visitor<'a, 'v> = &'v mut dyn FnMut(&mut Accessible<'a>, &Cursor<'a>) -> Outcome<bool>;

impl<'a> Set<'a> {
    pub fn new(nodes: Found<'a>) -> Self {
        Self { nodes, index: OnceCell::new() }
    }
}

impl Index {
    fn prepend(&mut self, hash: u32, position: usize) {
        let head = self.heads.entry(hash).or_insert(Link { position: position as u32, next: END });
        if head.position != position as u32 {
            self.tails.push(*head);
            *head = Link { position: position as u32, next: (self.tails.len() - 1) as u32 };
        }
    }

    fn positions(&self, hashes: Hashes) -> impl Iterator<Item = usize> {
        let chain =
            |hash| std::iter::successors(self.heads.get(&hash), |link| self.tails.get(link.next as usize));
        hashes.into_iter().flat_map(chain).map(|link| link.position as usize)
    }
}

impl<'a> Accessible<'a> {
    pub(super) fn search<'n>(
        &mut self,
        nodes: impl Iterator<Item = &'n Cursor<'a>>,
        visit: Visitor<'a, '_>,
    ) -> Outcome<()>
    where
        'a: 'n,
    {
        for node in nodes {
            self.spend(1)?;
            if visit(self, node)? {
                break;
            }
        }
        Ok(())
    }

    /// Visits the nodes that may equal `wanted`.
    pub(super) fn search_by_value(
        &mut self,
        nodes: &Nodes<'a>,
        wanted: &Object<'a, '_>,
        context: &Context<'a, '_>,
        visit: Visitor<'a, '_>,
    ) -> Outcome<()> {
        let (Nodes::Kept(set), true) = (nodes, nodes.len() > LONG) else {
            return self.search(nodes.iter(), visit);
        };
        let is_numeric = matches!(wanted, Object::Number(_));
        let index = self.index(set, |tree, node| {
            tree.filed_under(std::slice::from_ref(node), is_numeric, context.parsed)
        })?;
        let hashes = self.sought_under(wanted, context.parsed)?;
        self.search(index.positions(hashes).map(|position| &set.nodes[position]), visit)
    }

    /// The nodes that the predicates may accept, if their equalities can tell.
    pub(super) fn narrow(
        &mut self,
        nodes: &Nodes<'a>,
        predicates: &[Expr],
        context: &Context<'a, '_>,
    ) -> Outcome<Option<Found<'a>>> {
        let (Nodes::Kept(set), true) = (nodes, nodes.len() > LONG) else { return Ok(None) };
        let mut equalities = SmallVec::<[_; 4]>::new();
        predicates.iter().take_while(|it| !it.is_positional()).for_each(|it| it.equalities(&mut equalities));
        if equalities.is_empty() {
            return Ok(None);
        }
        let index = self.index(set, |tree, node| {
            let mut hashes = smallvec![0];
            for (own, other) in &equalities {
                let values = tree.nodes(own, &Context { node, ..*context })?;
                let more = tree.filed_under(&values, other.ty == Ty::Number, context.parsed)?;
                hashes = tree.combine(&hashes, &more)?;
            }
            Ok(hashes)
        })?;
        let mut hashes = smallvec![0];
        for (_, other) in &equalities {
            let wanted = self.evaluate(other, context)?;
            let more = self.sought_under(&wanted, context.parsed)?;
            hashes = self.combine(&hashes, &more)?;
        }
        hashes.sort_unstable();
        hashes.dedup();
        let mut positions: SmallVec<[usize; 4]> = index.positions(hashes).collect();
        self.spend(positions.len())?;
        positions.sort_unstable();
        positions.dedup();
        Ok(Some(positions.into_iter().map(|position| set.nodes[position].clone()).collect()))
    }

    fn index(
        &mut self,
        set: &Set<'a>,
        mut hashes_of: impl FnMut(&mut Self, &Cursor<'a>) -> Outcome<Hashes>,
    ) -> Outcome<Rc<Index>> {
        if let Some(index) = set.index.get() {
            return Ok(index.clone());
        }
        let seen = self.conditions.alterations_seen;
        let mut filed = Vec::new();
        for (position, node) in set.nodes.iter().enumerate() {
            self.spend(1)?;
            filed.extend(hashes_of(self, node)?.into_iter().map(|hash| (hash, position as u32)));
        }
        let mut index = Index { heads: HashMap::default(), tails: Vec::new() };
        index.heads.reserve(filed.len());
        filed.into_iter().rev().for_each(|(hash, position)| index.prepend(hash, position as usize));
        let index = Rc::new(index);
        if seen == self.conditions.alterations_seen {
            set.index.get_or_init(|| index.clone());
        }
        Ok(index)
    }

    fn combine(&mut self, firsts: &Hashes, seconds: &Hashes) -> Outcome<Hashes> {
        self.spend(firsts.len().saturating_mul(seconds.len()))?;
        Ok(firsts.iter().flat_map(|first| seconds.iter().map(move |second| hash((first, second)))).collect())
    }

    fn filed_under(&mut self, nodes: &[Cursor<'a>], is_numeric: bool, parsed: &Parsed) -> Outcome<Hashes> {
        let mut hashes = Hashes::new();
        for node in nodes {
            match node.leaf_value() {
                _ if is_numeric => hashes.push(hash_number(self.number_value(node, parsed)?)),
                // Its prefix depends on who names it.
                Some(Value::Identity(identity)) => hashes.push(hash_text(identity.name())),
                Some(value) => {
                    hashes.push(hash_text(&canonical(value)));
                    hashes.extend(hash_instant(value));
                }
                None => hashes.extend(spellings(&self.string_value(node, parsed)?)),
            }
        }
        Ok(hashes)
    }

    fn sought_under(&mut self, wanted: &Object<'a, '_>, parsed: &Parsed) -> Outcome<Hashes> {
        let mut hashes = Hashes::new();
        match wanted {
            Object::Nodes(nodes) => {
                self.spend(nodes.len())?;
                for node in nodes.iter() {
                    match node.leaf_value() {
                        Some(Value::Identity(identity)) => {
                            hashes.extend([hash_text(identity.name()), hash_text(&identity.to_string())]);
                        }
                        Some(value) => hashes.extend(spellings(&canonical(value)).chain(hash_instant(value))),
                        None => hashes.extend(spellings(&self.string_value(node, parsed)?)),
                    }
                }
            }
            Object::Text(text) => hashes.extend(spellings(text)),
            Object::Number(number) => hashes.push(hash_number(*number)),
            Object::Boolean(_) => {}
        }
        Ok(hashes)
    }
}

fn hash(value: impl Hash) -> u32 {
    static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);
    let hash = SEED.hash_one(value);
    (hash ^ hash >> 32) as u32
}

/// Some types are equal in either case.
fn hash_text(text: &str) -> u32 {
    if !text.bytes().any(|byte| byte.is_ascii_uppercase()) {
        return hash(text.as_bytes());
    }
    let mut lower = SmallVec::<[u8; 64]>::from_slice(text.as_bytes());
    lower.make_ascii_lowercase();
    hash(&lower[..])
}

/// Adding zero turns −0 into 0.
fn hash_number(number: f64) -> u32 {
    hash((number + 0.0).to_bits())
}

/// One instant has a text for each time zone.
fn hash_instant(value: &Value<'_>) -> Option<u32> {
    matches!(value, Value::DateTime(_)).then(|| hash(value))
}

/// Text may be itself, or name an identity.
fn spellings(text: &str) -> impl Iterator<Item = u32> {
    let identity = text.split_once(':').map(|(_, name)| name).filter(|name| is_identifier(name));
    std::iter::once(text).chain(identity).map(hash_text)
}
