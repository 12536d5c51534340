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

mod draft;
mod values;

pub use fastrand::Rng;
use netconf_runtime::schema::{Node, NodeKind};
use netconf_runtime::{Cursor, Data, Tree, Typed};

use self::draft::Draft;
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

/// Data that can be made from a tree. `Marker` only keeps the two implementations apart.
pub trait FromTree<Marker>: Data {
    fn from_tree(tree: Tree) -> Self;
}

impl FromTree<Tree> for Tree {
    fn from_tree(tree: Tree) -> Self {
        tree
    }
}

impl<T: Typed> FromTree<()> for T {
    fn from_tree(tree: Tree) -> Self {
        tree.to_data().expect("a struct holds the values of its model")
    }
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
        T::from_tree(self.content_of(Node::of::<T>()))
    }

    /// Fills data that is empty.
    pub fn fill<M, T: FromTree<M>>(&mut self, data: &mut T) {
        let node = Cursor::new(data).node();
        *data = T::from_tree(self.content_of(node));
    }

    /// Makes one to four changes: to leaves, to entries and their order, and to cases.
    pub fn mutate<M, T: FromTree<M>>(&mut self, data: &mut T) {
        let (node, mut draft) = {
            let top = Cursor::new(data);
            (top.node(), Draft::of(&top))
        };
        for _ in 0..self.rng().usize(1..=4) {
            self.change_below(node, &mut draft);
        }
        *data = T::from_tree(draft.to_tree(node));
    }

    fn content_of(&mut self, node: &'static Node) -> Tree {
        let mut draft = Draft::default();
        self.values.forget();
        self.fill_children(node, &mut draft);
        draft.to_tree(node)
    }

    /// A value for a leaf or leaf-list, unless none was found that fits its type.
    fn value(&mut self, node: &'static Node) -> Option<Draft> {
        match (self.hook)(node, &mut self.values.rng) {
            Supply::Text(text) => Some(Draft::leaf(text)),
            _ => self.values.of(node).map(Draft::leaf),
        }
    }

    fn is_wanted(&mut self, node: &'static Node) -> bool {
        let is_state = !node.is_config() && ancestors(node).all(holds_datastore);
        is_required(node)
            || (self.state || !is_state)
                && node.kind() != NodeKind::Rest
                && !matches!((self.hook)(node, &mut self.values.rng), Supply::Skip)
    }

    fn candidates(&mut self, node: &'static Node) -> Vec<&'static Node> {
        node.children().iter().copied().filter(|child| !child.is_key() && self.is_wanted(child)).collect()
    }

    /// `parent` is the data parent of the children, also where `node` is a case.
    fn fill_children(&mut self, node: &'static Node, parent: &mut Draft) {
        for child in self.candidates(node) {
            if is_needed(child) || self.rng().f64() < self.density {
                self.create(child, parent);
            }
        }
    }

    fn create(&mut self, node: &'static Node, parent: &mut Draft) {
        match (node.kind(), node.elements()) {
            (NodeKind::Choice, _) => {
                let cases = self.candidates(node);
                let Some(case) = self.rng().choice(cases) else { return };
                parent.remove(node);
                for _ in 0..if is_required(node) { 64 } else { 8 } {
                    self.fill_children(case, parent);
                    if parent.has(case) {
                        break;
                    }
                }
            }
            (_, Some(bounds)) => {
                let least = 1.max(*bounds.start());
                let most = self.entries.min(*bounds.end()).max(least);
                let wanted = self.rng().usize(least..=most);
                for _ in 0..wanted * 4 {
                    if parent.instances(node).len() < wanted {
                        self.add_entry(node, parent.instances(node));
                    }
                }
            }
            (NodeKind::Container | NodeKind::PresenceContainer, _) => {
                self.fill_children(node, parent.container(node))
            }
            _ => {
                if let Some(value) = self.value(node) {
                    parent.children.insert(node, vec![value]);
                }
            }
        }
    }

    fn add_entry(&mut self, node: &'static Node, entries: &mut Vec<Draft>) {
        let entry = match node.kind() {
            NodeKind::LeafList => self.value(node),
            _ => {
                let keys = node.keys().iter().map(|key| Some((*key, vec![self.value(key)?])));
                keys.collect::<Option<_>>().map(|children| Draft { text: None, children })
            }
        };
        let Some(mut entry) = entry else { return };
        let may_repeat = node.keys().is_empty() && !node.is_config();
        let step = entry.step(node, 1);
        if may_repeat || entries.iter().all(|other| other.step(node, 1) != step) {
            self.fill_children(node, &mut entry);
            mirror_keys(node, &mut entry);
            entries.push(entry);
        }
    }

    fn change_below(&mut self, node: &'static Node, parent: &mut Draft) {
        let mut children = self.candidates(node);
        // Mostly what is there, since a wide model is mostly absent.
        if self.rng().bool() && children.iter().any(|child| parent.has(child)) {
            children.retain(|child| parent.has(child));
        }
        let Some(child) = self.rng().choice(children) else { return };
        if !parent.has(child) {
            return self.create(child, parent);
        }
        let roll = self.rng().u8(..10);
        match child.kind() {
            _ if roll == 0 && !is_needed(child) => parent.remove(child),
            NodeKind::Choice => match child.children().iter().find(|case| parent.has(case)) {
                Some(case) if roll > 4 => self.change_below(case, parent),
                _ => self.create(child, parent),
            },
            NodeKind::Container | NodeKind::PresenceContainer => {
                self.change_below(child, parent.container(child))
            }
            NodeKind::List | NodeKind::LeafList => self.change_entries(child, parent.instances(child)),
            _ if roll < 4 && !is_needed(child) => parent.remove(child),
            _ => self.create(child, parent),
        }
        if is_required(child) && !parent.has(child) {
            self.create(child, parent);
        }
    }

    fn change_entries(&mut self, node: &'static Node, entries: &mut Vec<Draft>) {
        let Some(bounds) = node.elements() else { return };
        let count = entries.len();
        let (position, other) = (self.rng().usize(..count), self.rng().usize(..count));
        match self.rng().u8(..8) {
            0..4 if node.kind() == NodeKind::List => {
                self.change_below(node, &mut entries[position]);
                mirror_keys(node, &mut entries[position]);
            }
            0 | 4 if count > *bounds.start() => _ = entries.remove(position),
            1 | 5 => {
                let moved = entries.remove(position);
                entries.insert(other, moved);
            }
            6 => self.rng().shuffle(entries),
            _ if count >= *bounds.end() => {}
            _ => {
                self.add_entry(node, entries);
                if entries.len() > count {
                    entries[self.rng().usize(..=count)..].rotate_right(1);
                }
            }
        }
    }
}

fn holds_datastore(node: &Node) -> bool {
    use NodeKind::{Case, Choice, Container, List, PresenceContainer, Root};
    matches!(node.kind(), Root | Container | PresenceContainer | List | Choice | Case)
}

fn ancestors(node: &Node) -> impl Iterator<Item = &'static Node> {
    std::iter::successors(node.parent(), |it| it.parent())
}

/// Whether the struct of an input cannot be without it.
fn is_required(node: &Node) -> bool {
    is_needed(node) && ancestors(node).any(|it| it.kind() == NodeKind::Input)
}

/// RFC 7950 §3: a mandatory node.
fn is_needed(node: &Node) -> bool {
    match (node.kind(), node.elements()) {
        (_, Some(bounds)) => *bounds.start() > 0,
        (NodeKind::Container, _) => node.children().iter().any(|child| is_needed(child)),
        _ => node.is_mandatory(),
    }
}

/// OpenConfig's keys are leafrefs to `../config/NAME`.
fn mirror_keys(list: &'static Node, entry: &mut Draft) {
    let named = |parent: &'static Node, name: &str| parent.child(name.rsplit(':').next()?);
    for key in list.keys() {
        let Some(leafref) = key.ty().and_then(|ty| ty.leafref()) else { continue };
        if let ["..", container, leaf] = leafref.as_str().split('/').collect::<Vec<_>>()[..]
            && let Some(container) = named(list, container)
            && let Some(leaf) = named(container, leaf)
            && let Some(value) = entry.children[key][0].text.clone()
        {
            entry.container(container).children.insert(leaf, vec![Draft::leaf(value)]);
        }
    }
}
