//! Finding the entries of lists and leaf-lists by key.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, OnceLock};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;

use super::Fields;
use crate::schema::Node;
use crate::value::Scalar;
use crate::value::canonical::{canonical, same_key};

/// Up to this many entries, a search beats a table.
const SHORT: usize = 4;

/// The keys of a list entry, or the one value of a leaf-list entry.
pub type KeyValues<'a> = SmallVec<[Scalar<'a>; 2]>;

/// What lists and leaf-lists share.
pub trait Entries {
    fn len(&self) -> usize;

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn key(&self, position: usize) -> KeyValues<'_>;

    /// Whether order counts in a comparison.
    fn is_ordered(&self) -> bool;

    /// `None` for a plain `Vec`.
    fn index(&self) -> Option<&Index>;

    fn index_mut(&mut self) -> Option<&mut Index>;

    fn remove(&mut self, position: usize);

    /// Keeps the entries at these distinct positions, in this order.
    fn arrange(&mut self, order: &[usize]);
}

/// How keys are compared: as they are spelt, or as the types of a list or leaf-list say.
#[derive(Clone, Copy, Default, PartialEq)]
struct Rule(Option<&'static Node>);

impl Rule {
    const AS_SPELT: Self = Self(None);

    #[inline]
    fn of(node: &'static Node) -> Self {
        Self(node.is_named_by_spellings().then_some(node))
    }

    /// The leaf of each part of a key.
    fn leaves(node: &'static Node) -> impl Iterator<Item = &'static Node> {
        node.keys().iter().copied().chain([node])
    }

    #[inline]
    fn same(self, a: &[Scalar<'_>], b: &[Scalar<'_>]) -> bool {
        let Some(node) = self.0 else { return same_keys(a, b) };
        a.len() == b.len()
            && Self::leaves(node)
                .zip(a.iter().zip(b))
                .all(|(leaf, (a, b))| same_key(leaf, &a.value, &b.value))
    }

    fn hash(self, key: &[Scalar<'_>]) -> u32 {
        static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);
        let mut hasher = SEED.build_hasher();
        match self.0 {
            None => key.iter().for_each(|part| part.value.hash(&mut hasher)),
            Some(node) => Self::leaves(node)
                .zip(key)
                .for_each(|(leaf, part)| canonical(leaf, &part.value).hash(&mut hasher)),
        }
        let hash = hasher.finish();
        (hash ^ hash >> 32) as u32
    }

    fn search(
        self,
        entries: &dyn Entries,
        key: &[Scalar<'_>],
        mut among: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        among.find(|position| self.same(&entries.key(*position), key))
    }
}

/// Positions by the hash of their keys, built at the first look-up.
///
/// Every hit is checked against the entry itself, so a stale slot does no harm.
#[derive(Default)]
pub struct Index(OnceLock<Box<Table>>);

#[derive(Default)]
struct Table {
    slots: HashTable<Slot>,
    /// The entries from here on were appended and are not in `slots` yet.
    covered: usize,
    /// This entry was handed out mutably, so it may have been replaced whole.
    lent: Option<usize>,
    /// What its hashes follow. It also finds keys as they are spelt.
    rule: Rule,
    /// For look-ups by another rule: a struct does not know its node. The next change puts it in this one's place.
    successor: OnceLock<Box<Table>>,
}

struct Slot {
    hash: u32,
    position: u32,
}

impl Index {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    fn find(&self, rule: Rule, entries: &dyn Entries, key: &[Scalar<'_>]) -> Option<usize> {
        let len = entries.len();
        if len <= SHORT {
            return rule.search(entries, key, 0..len);
        }
        let mut table = self.0.get_or_init(|| Table::of(rule, entries));
        while rule != Rule::AS_SPELT && rule != table.rule {
            table = table.successor.get_or_init(|| Table::of(rule, entries));
        }
        table
            .find(rule, entries, key, table.rule.hash(key), len)
            .or_else(|| rule.search(entries, key, table.lent.into_iter().chain(table.covered..len)))
    }

    /// The table, for a change to the entries.
    #[inline]
    fn table_mut(&mut self) -> Option<&mut Table> {
        let table = self.0.get_mut()?;
        while let Some(successor) = table.successor.take() {
            *table = successor;
        }
        Some(table)
    }

    /// Takes in what was lent or appended. Call it before lending or appending more.
    #[inline]
    pub fn catch_up(entries: &mut dyn Entries) {
        let len = entries.len();
        let Some(index) = entries.index_mut() else { return };
        if index.table_mut().is_some_and(|table| table.lent.is_some() || table.covered < len) {
            let mut index = std::mem::take(index);
            index.0.get_mut().into_iter().for_each(|table| table.cover(entries, len));
            entries.index_mut().into_iter().for_each(|own| std::mem::swap(own, &mut index));
        }
    }

    pub fn lend(&mut self, position: usize) {
        if let Some(table) = self.table_mut() {
            table.lent = Some(position);
        }
    }

    /// Notes that the entry at `position` is gone, and that `len` are left.
    pub fn removed(&mut self, position: usize, len: usize) {
        let Some(table) = self.table_mut() else { return };
        table.lent =
            table.lent.filter(|lent| *lent != position).map(|lent| lent - usize::from(lent > position));
        if position >= table.covered {
            return;
        }
        table.covered -= 1;
        if position < len {
            table.slots.retain(|slot| {
                let was = slot.position as usize;
                slot.position -= u32::from(was > position);
                was != position
            });
        } else if table.slots.len() > 2 * len {
            *self = Self::new();
        }
    }
}

impl Table {
    fn of(rule: Rule, entries: &dyn Entries) -> Box<Self> {
        let count = entries.len();
        let mut table = Box::new(Self { slots: HashTable::with_capacity(count), rule, ..Self::default() });
        table.cover(entries, count);
        table
    }

    fn cover(&mut self, entries: &dyn Entries, count: usize) {
        for position in self.lent.take().into_iter().chain(self.covered..count) {
            self.insert(self.rule.hash(&entries.key(position)), position);
        }
        self.covered = self.covered.max(count);
    }

    fn insert(&mut self, hash: u32, position: usize) {
        let position = position as u32;
        let is_there = |slot: &Slot| slot.hash == hash && slot.position == position;
        self.slots.entry(widen(hash), is_there, |slot| widen(slot.hash)).or_insert(Slot { hash, position });
    }

    fn find(
        &self,
        rule: Rule,
        entries: &dyn Entries,
        key: &[Scalar<'_>],
        hash: u32,
        below: usize,
    ) -> Option<usize> {
        let is_hit = |slot: &Slot| {
            let position = slot.position as usize;
            slot.hash == hash && position < below && rule.same(&entries.key(position), key)
        };
        self.slots.find(widen(hash), is_hit).map(|slot| slot.position as usize)
    }
}

/// Finds entries in constant time, whether or not the collection has an index of its own.
pub struct Lookup<'a> {
    entries: &'a dyn Entries,
    spare: Index,
    rule: Rule,
}

impl<'a> Lookup<'a> {
    pub fn new(entries: &'a dyn Entries) -> Self {
        Self { entries, spare: Index::new(), rule: Rule::AS_SPELT }
    }

    /// For any spelling of the keys of this list or leaf-list.
    pub fn in_node(node: &'static Node, entries: &'a dyn Entries) -> Self {
        Self { rule: Rule::of(node), ..Self::new(entries) }
    }

    /// Tries `likely` first, since two versions of a list mostly agree.
    pub fn find(&self, key: &[Scalar<'_>], likely: usize) -> Option<usize> {
        if likely < self.entries.len() && self.rule.same(&self.entries.key(likely), key) {
            return Some(likely);
        }
        self.entries.index().unwrap_or(&self.spare).find(self.rule, self.entries, key)
    }
}

/// Where the entry is whose key is spelt like this. For many look-ups in what may be a `Vec`, use [`Lookup`].
pub fn position(entries: &dyn Entries, key: &[Scalar<'_>]) -> Option<usize> {
    position_by(Rule::AS_SPELT, entries, key)
}

/// As [`position`], for any spelling of a key of this list or leaf-list.
pub fn position_in(node: &'static Node, entries: &dyn Entries, key: &[Scalar<'_>]) -> Option<usize> {
    position_by(Rule::of(node), entries, key)
}

fn position_by(rule: Rule, entries: &dyn Entries, key: &[Scalar<'_>]) -> Option<usize> {
    match entries.index() {
        Some(index) => index.find(rule, entries, key),
        None => rule.search(entries, key, 0..entries.len()),
    }
}

/// Whether the entry appended last has a key of its own. The caller removes one that has not.
///
/// `spare` serves a collection without an index, and must be the same for each of its entries.
#[inline]
pub fn admit_last(node: &'static Node, entries: &mut dyn Entries, spare: &mut Index) -> bool {
    let (rule, last) = (Rule::of(node), entries.len().saturating_sub(1));
    if last <= SHORT {
        return last == 0 || rule.search(entries, &entries.key(last), 0..last).is_none();
    }
    // The table is taken out while the entries are read, and an empty one stands in for it.
    let index = entries.index_mut().unwrap_or(spare);
    index.0.get_or_init(Box::default);
    let mut table = index.table_mut().map(std::mem::take).unwrap_or_default();
    if table.rule != rule {
        table = Table { rule, ..Table::default() };
    }
    table.cover(entries, last);
    let is_new = {
        let key = entries.key(last);
        let hash = rule.hash(&key);
        let is_new = table.find(rule, entries, &key, hash, last).is_none();
        if is_new {
            table.insert(hash, last);
            table.covered = last + 1;
        }
        is_new
    };
    if let Some(place) = entries.index_mut().unwrap_or(spare).0.get_mut() {
        **place = table;
    }
    is_new
}

/// Whether two keys of this list name the same entry.
pub fn same_keys_in(list: &'static Node, a: &[Scalar<'_>], b: &[Scalar<'_>]) -> bool {
    Rule::of(list).same(a, b)
}

/// Moves the items at the positions in `order` to the front, as [`Entries::arrange`] needs.
pub fn arrange<T>(items: &mut [T], order: &[usize]) {
    permute(items.len(), order, &mut |a, b| items.swap(a, b));
}

// Not generic, so that each type of entry adds little code.
fn permute(len: usize, order: &[usize], swap: &mut dyn FnMut(usize, usize)) {
    let mut place_of: Vec<usize> = (0..len).collect();
    let mut item_at = place_of.clone();
    for (place, &item) in order.iter().enumerate() {
        let (from, displaced) = (place_of[item], item_at[place]);
        swap(place, from);
        (item_at[from], place_of[displaced]) = (displaced, from);
    }
}

/// The key of a leaf-list's value. Not generic, so that each type of value adds little code.
#[inline]
pub fn lone_key(value: Scalar<'_>) -> KeyValues<'_> {
    smallvec::smallvec![value]
}

/// The key with this number.
#[inline]
pub fn key_of(entry: &dyn Fields, key: usize) -> Option<Scalar<'_>> {
    entry.field(key).value()
}

#[inline]
pub fn keys_of(entry: &dyn Fields, count: usize) -> KeyValues<'_> {
    let mut keys = KeyValues::new();
    for key in 0..count {
        if let Some(value) = key_of(entry, key) {
            keys.push(value);
        }
    }
    keys
}

#[inline]
pub fn same_keys(a: &[Scalar<'_>], b: &[Scalar<'_>]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.value.same_key(&b.value))
}

/// hashbrown takes a tag from the high bits and a bucket from the low.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
