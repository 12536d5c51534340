//! Seeded random data for any model.
//!
//! ```
//! use netconf_suite::{kinds::Root, random::Random};
//!
//! let mut random = Random::new(7);
//! let old: Root = random.tree();
//! let mut new = old.clone();
//! random.mutate(&mut new);
//! ```
//!
//! Values fit their types, and `mandatory` and the bounds of lists are kept. Leafrefs mostly have
//! targets. `must`, `when` and `unique` are left to chance.

mod values;

pub use fastrand::Rng;
use netconf_runtime::__private::engine::{
    Field, FieldMut, Fields, Index, Kind, Node, Scalar, admit_last, field_at, field_at_mut, is_empty, key_of,
    remove_at,
};
use netconf_runtime::{Data, Typed};

use self::values::Values;

/// What a hook wants done with a node.
pub enum Supply {
    /// Whatever the generator likes.
    Any,
    /// Nothing, here or below. A key or a mandatory input is set all the same.
    Skip,
    /// This value, in the text of JSON, whenever the leaf or leaf-list is given one.
    Text(String),
}

type Hook = Box<dyn FnMut(&'static Node, &mut Rng) -> Supply>;

/// The generator. The same seed and calls give the same data.
pub struct Random {
    values: Values,
    hook: Hook,
    state: bool,
    density: f64,
    entries: usize,
}

impl Random {
    /// For configuration only.
    pub fn new(seed: u64) -> Self {
        let hook = Box::new(|_, _: &mut Rng| Supply::Any);
        Self { values: Values::new(seed), hook, state: false, density: 0.6, entries: 4 }
    }

    /// Makes state too.
    pub fn with_state(self) -> Self {
        Self { state: true, ..self }
    }

    /// The chance that an optional node is there. The default is 0.6.
    pub fn density(self, density: f64) -> Self {
        Self { density, ..self }
    }

    /// The most entries that a list gets, unless it needs more. The default is 4.
    pub fn entries(self, entries: usize) -> Self {
        Self { entries, ..self }
    }

    /// Keeps free text to ASCII letters and digits, for peers that damage anything else.
    pub fn plain_text(mut self) -> Self {
        self.values.plain = true;
        self
    }

    /// Asks `hook` about each node, choices and cases included.
    pub fn hook(self, hook: impl FnMut(&'static Node, &mut Rng) -> Supply + 'static) -> Self {
        Self { hook: Box::new(hook), ..self }
    }

    /// The source of chance, for a test's own decisions.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.values.rng
    }

    /// A new `Root`, operation or notification.
    pub fn tree<T: Typed>(&mut self) -> T {
        let mut data = T::blank();
        self.fill(&mut data);
        data
    }

    /// Fills data that is empty.
    pub fn fill(&mut self, data: &mut impl Data) {
        self.values.forget();
        self.fill_children(data.node(), data);
    }

    /// Makes one to four changes: to leaves, to entries and their order, and to cases.
    pub fn mutate(&mut self, data: &mut impl Data) {
        for _ in 0..self.rng().usize(1..=4) {
            self.change_below(data.node(), data);
        }
    }

    /// A value for a leaf or leaf-list, unless none was found that fits its type.
    pub fn value(&mut self, node: &'static Node) -> Option<Scalar<'static>> {
        match (self.hook)(node, &mut self.values.rng) {
            Supply::Text(text) => Some(values::read(node, text).expect("the hook's value fits its leaf")),
            _ => self.values.of(node),
        }
    }

    fn is_wanted(&mut self, node: &'static Node) -> bool {
        let is_state =
            !node.config && std::iter::successors(node.parent(), |it| it.parent()).all(holds_datastore);
        node.required
            || (self.state || !is_state)
                && !matches!(node.kind, Kind::Rest)
                && !matches!((self.hook)(node, &mut self.values.rng), Supply::Skip)
    }

    fn candidates(&mut self, node: &'static Node) -> Vec<&'static Node> {
        node.children.iter().copied().filter(|child| !child.is_key() && self.is_wanted(child)).collect()
    }

    /// `parent` is the data parent of the children, so for a case it is not the case's own struct.
    fn fill_children(&mut self, node: &'static Node, parent: &mut dyn Fields) {
        for child in self.candidates(node) {
            if is_needed(child) || self.rng().f64() < self.density {
                self.create(child, parent);
            }
        }
    }

    fn create(&mut self, node: &'static Node, parent: &mut dyn Fields) {
        match &node.kind {
            Kind::Choice { .. } => {
                let cases = self.candidates(node);
                let Some(case) = self.rng().choice(cases) else { return };
                remove_at(parent, node);
                for _ in 0..8 {
                    self.fill_children(case, parent);
                    if case.members.iter().any(|member| !is_empty(field_at(parent, member))) {
                        break;
                    }
                }
            }
            Kind::List { bounds, .. } | Kind::LeafList { bounds, .. } => {
                let most = bounds.max.unwrap_or(usize::MAX).min(self.entries).max(bounds.min).max(1);
                let wanted = self.rng().usize(bounds.min.max(1)..=most);
                for _ in 0..wanted * 4 {
                    if len(parent, node) < wanted {
                        self.add_entry(node, parent);
                    }
                }
            }
            Kind::Container { .. } => {
                if let Some(content) = field_at_mut(parent, node).content() {
                    self.fill_children(node, content);
                }
            }
            _ => {
                if let Some(value) = self.value(node) {
                    set(parent, node, value);
                }
            }
        }
        tidy(parent, node);
    }

    fn add_entry(&mut self, node: &'static Node, parent: &mut dyn Fields) {
        let leaves = if node.ty().is_some() { &[node][..] } else { node.keys() };
        let Some(mut keys) = leaves.iter().map(|leaf| self.value(leaf)).collect::<Option<Vec<_>>>() else {
            return;
        };
        match field_at_mut(parent, node) {
            FieldMut::LeafList(list) => list.push(keys.remove(0)).expect("a value of the leaf-list's type"),
            FieldMut::List(list) => {
                let entry = list.push();
                leaves.iter().zip(keys).for_each(|(leaf, key)| set(entry, leaf, key));
            }
            _ => return,
        }
        let last = len(parent, node) - 1;
        let Some(entries) = field_at_mut(parent, node).entries() else { return };
        if !node.is_sequence() && !admit_last(entries, &mut Index::new()) {
            entries.remove(last);
        } else if let FieldMut::List(list) = field_at_mut(parent, node) {
            self.fill_children(node, list.entry_mut(last));
            mirror_keys(node, list.entry_mut(last));
        }
    }

    fn change_below(&mut self, node: &'static Node, parent: &mut dyn Fields) {
        let mut children = self.candidates(node);
        // Mostly what is there, since a wide model is mostly absent.
        if self.rng().bool() && children.iter().any(|child| !is_empty(field_at(parent, child))) {
            children.retain(|child| !is_empty(field_at(parent, child)));
        }
        let Some(child) = self.rng().choice(children) else { return };
        if is_empty(field_at(parent, child)) {
            return self.create(child, parent);
        }
        let roll = self.rng().u8(..10);
        match (&child.kind, field_at(parent, child)) {
            _ if roll == 0 && !is_needed(child) => drop(remove_at(parent, child)),
            (Kind::Choice { .. }, Field::Choice(slot)) => match slot.get() {
                Some((case, _)) if roll > 4 => self.change_below(child.children[case], parent),
                _ => self.create(child, parent),
            },
            (Kind::Container { .. }, _) => {
                if let Some(content) = field_at_mut(parent, child).content() {
                    self.change_below(child, content);
                }
            }
            (Kind::List { .. } | Kind::LeafList { .. }, _) => self.change_entries(child, parent),
            _ if roll < 4 && !is_needed(child) => drop(remove_at(parent, child)),
            _ => self.create(child, parent),
        }
        tidy(parent, child);
    }

    fn change_entries(&mut self, node: &'static Node, parent: &mut dyn Fields) {
        let (Kind::List { bounds, .. } | Kind::LeafList { bounds, .. }) = &node.kind else { return };
        let count = len(parent, node);
        let (position, other) = (self.rng().usize(..count), self.rng().usize(..count));
        let mut order: Vec<usize> = (0..count).collect();
        match (self.rng().u8(..8), field_at_mut(parent, node)) {
            (0..4, FieldMut::List(list)) => {
                self.change_below(node, list.entry_mut(position));
                return mirror_keys(node, list.entry_mut(position));
            }
            (0 | 4, _) if count > bounds.min => drop(order.remove(position)),
            (1 | 5, _) => {
                order.remove(position);
                order.insert(other, position);
            }
            (6, _) => self.rng().shuffle(&mut order),
            _ if bounds.max.is_some_and(|max| count >= max) => {}
            _ => {
                self.add_entry(node, parent);
                if len(parent, node) > count {
                    order.insert(self.rng().usize(..=count), count);
                }
            }
        }
        field_at_mut(parent, node).entries().into_iter().for_each(|entries| entries.arrange(&order));
    }
}

fn holds_datastore(node: &Node) -> bool {
    matches!(
        node.kind,
        Kind::Root | Kind::Container { .. } | Kind::List { .. } | Kind::Choice { .. } | Kind::Case
    )
}

/// RFC 7950 §3: a mandatory node.
fn is_needed(node: &Node) -> bool {
    match node.kind {
        Kind::List { bounds, .. } | Kind::LeafList { bounds, .. } => bounds.min > 0,
        Kind::Container { presence: false } => node.children.iter().any(|child| is_needed(child)),
        _ => node.mandatory || node.required,
    }
}

fn len(parent: &dyn Fields, node: &Node) -> usize {
    field_at(parent, node).entries().map_or(0, |entries| entries.len())
}

fn set(parent: &mut dyn Fields, node: &Node, value: Scalar<'_>) {
    if let FieldMut::Leaf(slot) = field_at_mut(parent, node) {
        slot.set(Some(value)).unwrap_or_else(|cause| panic!("{node:?}: {cause}"));
    }
}

/// Leaves no case selected that holds nothing.
fn tidy(parent: &mut dyn Fields, node: &Node) {
    if is_empty(field_at(parent, node)) {
        remove_at(parent, node);
    }
}

/// OpenConfig's keys are leafrefs to `../config/NAME`.
fn mirror_keys(list: &'static Node, entry: &mut dyn Fields) {
    let named = |parent: &'static Node, name: &str| {
        parent.members.iter().copied().find(|node| Some(node.name) == name.rsplit(':').next())
    };
    for key in list.keys() {
        let Some(leafref) = key.ty().and_then(|ty| ty.leafref.as_ref()) else { continue };
        if let ["..", container, leaf] = leafref.path.text.split('/').collect::<Vec<_>>()[..]
            && let Some(container) = named(list, container)
            && let Some(leaf) = named(container, leaf)
            && let Some(value) = key_of(entry, key.index).map(Scalar::into_owned)
            && let Some(content) = field_at_mut(entry, container).content()
        {
            set(content, leaf, value);
        }
    }
}
