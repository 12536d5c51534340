//! Types on demand: which types a program names.
//!
//! `sources` finds the program's files, and `words` the identifiers in them. This file matches those with
//! an outline. `kept` stores the outline between builds, so that only the first loads the model.

pub mod kept;
pub mod sources;
mod words;

use std::collections::BTreeSet;

pub use self::words::Words;
use crate::options::Options;
use crate::outline::{Kind, Node, Outline};
use crate::plan::types::{DefinitionId, Payload, RustType};
use crate::schema::Section;

/// The part of an outline to emit. Nodes are given by row.
#[derive(Debug, Default)]
pub struct Demand {
    /// The structs and choices that their parents hold with their types.
    pub typed: BTreeSet<usize>,
    /// Those, and their homes.
    pub defined: BTreeSet<usize>,
    /// The nodes whose modules hold a type, or a module that does.
    pub on_the_way: BTreeSet<usize>,
    pub enums: BTreeSet<DefinitionId>,
    /// The modules that the code names, other than those of nodes.
    pub modules: BTreeSet<String>,
}

struct Search<'a> {
    outline: &'a Outline<'a>,
    words: Words,
    demand: Demand,
}

impl Demand {
    pub fn of(outline: &Outline<'_>, options: &Options, mut words: Words) -> Self {
        for node in words.bare_types().iter().filter_map(|name| outline.only_type_named(name)) {
            for ancestor in node.ancestors().chain([node]).filter(|it| it.kind() != Kind::Root) {
                words.add(ancestor.spellings().0);
                ancestor.kind().section().module().into_iter().for_each(|module| words.add(module));
            }
        }
        let mut search = Search { outline, words, demand: Self::default() };
        for module in Section::ALL.into_iter().filter_map(Section::module).chain(["typedef", "identity"]) {
            search.note_module(module);
        }
        search.yang_modules(!options.typed_whole.is_empty());
        search.members(outline.root());
        search.demand
    }
}

impl Search<'_> {
    fn note_module(&mut self, name: &str) -> bool {
        let is_named = self.words.contains(name);
        self.demand.modules.extend(is_named.then(|| name.to_owned()));
        is_named
    }

    /// A selected subtree is for code that we do not see, which may need any identity.
    fn yang_modules(&mut self, needs_all_identities: bool) {
        for yang in self.outline.modules() {
            yang.annotations.iter().for_each(|(_, ty)| self.value(*ty));
            if needs_all_identities && yang.has_identities() {
                self.demand.modules.extend(["identity".into(), yang.name.snake.clone()]);
            }
            if (yang.has_identities() || !yang.typedefs.is_empty()) && self.note_module(&yang.name.snake) {
                for &id in &yang.typedefs {
                    let home = self.outline.definition(id).home;
                    if home.is_some_and(|(_, name)| self.has_word((&name.snake, &name.camel))) {
                        self.value(RustType::Defined(id));
                    }
                }
            }
        }
    }

    fn has_word(&self, (snake, camel): (&str, &str)) -> bool {
        self.words.contains(snake) || self.words.contains(camel)
    }

    /// Looks at what a type holds.
    fn members(&mut self, parent: Node<'_>) {
        for member in parent.module_members() {
            if !self.is_wanted(member) {
                continue;
            }
            if let Some(ty) = member.ty() {
                self.value(ty);
            } else if !member.kind().has_values() {
                self.demand.typed.insert(member.row);
                self.define(member);
            }
        }
    }

    /// Given that its parent has a type. The answer is the same in each place of that type.
    fn is_wanted(&self, node: Node<'_>) -> bool {
        let Some(parent) = node.parent() else { return true };
        if node.is_always_typed() || node.is_required() || node.kind() == Kind::Output || node.is_key() {
            return true;
        }
        if let (Kind::Root, Some(module)) = (parent.kind(), node.kind().section().module())
            && !self.words.contains(module)
        {
            return false;
        }
        // The variant of a case holds its lone node, whatever that is called.
        let is_variant = parent.kind() == Kind::Case && parent.lone_child().is_some();
        // A path passes over choices, and needs the struct at its end to be where the data is.
        let needs_choice = |inner: Node<'_>| !inner.kind().has_values() && self.is_wanted(inner);
        self.has_word(node.spellings())
            || is_variant && self.words.contains(parent.spellings().1)
            || node.kind() == Kind::Choice && node.children().flat_map(Node::children).any(needs_choice)
    }

    fn define(&mut self, node: Node<'_>) {
        if !self.demand.defined.insert(node.row) {
            return;
        }
        self.open_way_to(node);
        if node.home().row == node.row { self.members(node) } else { self.define(node.home()) }
    }

    fn value(&mut self, ty: RustType) {
        let Some(id) = ty.definition().filter(|id| self.demand.enums.insert(*id)) else { return };
        let definition = self.outline.definition(id);
        if let Some(leaf) = definition.first_leaf {
            self.open_way_to(leaf);
            // It may be defined inside that leaf's union.
            leaf.ty().into_iter().for_each(|ty| self.value(ty));
        }
        for variant in definition.is_union.then(|| definition.variants()).into_iter().flatten() {
            if let Payload::Value { ty, .. } = variant.payload {
                self.value(ty);
            }
        }
    }

    fn open_way_to(&mut self, node: Node<'_>) {
        for ancestor in node.ancestors().filter(|it| !matches!(it.kind(), Kind::Choice | Kind::Case)) {
            if !self.demand.on_the_way.insert(ancestor.row) {
                break;
            }
        }
    }
}
