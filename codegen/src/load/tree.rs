//! The expanded tree, with each node's refinements and deviations attached.
//!
//! Nodes that a feature or deviation removes stay in it, so that a reference to one of them can be
//! told from a reference to nothing.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::catalog::Catalog;
use super::grammar::{local, steps};
use super::sources::Stmt;
use super::statement::Keyword;
use crate::schema::{ModuleId, Text};

/// An index into [`Tree::drafts`].
pub type DraftId = usize;

/// Fewer siblings than this are searched one by one.
const MANY_SIBLINGS: usize = 64;

pub struct Draft<'a> {
    pub keyword: Keyword,
    pub name: Text,
    pub module: ModuleId,
    /// An implicit case, input or output has none.
    pub statement: Option<Stmt<'a>>,
    pub parent: Option<DraftId>,
    pub children: Vec<DraftId>,
    /// The `uses` and `augment` statements that brought it and say something about it, innermost first.
    pub brought_by: Vec<Stmt<'a>>,
    /// Its `refine` and `deviate` statements, in the order in which they apply.
    pub amendments: Vec<Stmt<'a>>,
    /// The module that deviates it as `not-supported`.
    pub removed_by: Option<ModuleId>,
}

impl<'a> Draft<'a> {
    pub fn new(
        keyword: Keyword,
        statement: Option<Stmt<'a>>,
        parent: Option<DraftId>,
        module: ModuleId,
        brought_by: Vec<Stmt<'a>>,
    ) -> Self {
        let name = match statement {
            Some(statement) if keyword.is_node() => statement.argument.clone(),
            _ => keyword.name().into(),
        };
        let (children, amendments) = (Vec::new(), Vec::new());
        Self { keyword, name, module, statement, parent, children, brought_by, amendments, removed_by: None }
    }
}

/// A parent comes before its children.
pub struct Tree<'a> {
    pub drafts: Vec<Draft<'a>>,
    /// By [`ModuleId`].
    pub top: Vec<Vec<DraftId>>,
    /// Each deviated module, with one that deviates it.
    pub deviations: BTreeSet<(ModuleId, ModuleId)>,
    /// For [`Self::candidates`]: by the first of many siblings, and then by name.
    by_name: RefCell<HashMap<DraftId, HashMap<Text, Vec<DraftId>>>>,
}

impl<'a> Tree<'a> {
    pub fn new(catalog: &Catalog) -> Self {
        let (drafts, deviations, by_name) = Default::default();
        Self { drafts, top: vec![Vec::new(); catalog.chosen.len()], deviations, by_name }
    }

    /// Attaches the refinements and then the deviations, once all nodes are there.
    pub fn amend(&mut self, catalog: &Catalog<'a>) {
        self.refine(catalog);
        self.deviate(catalog);
    }

    /// At least those siblings that have this name, or hold it as a choice or case does, in their order.
    /// The tree must be complete.
    pub fn candidates<'s>(&self, siblings: &'s [DraftId], name: &str) -> Cow<'s, [DraftId]> {
        if siblings.len() < MANY_SIBLINGS {
            return Cow::Borrowed(siblings);
        }
        let mut by_name = self.by_name.borrow_mut();
        let index = by_name.entry(siblings[0]).or_insert_with(|| self.index(siblings));
        Cow::Owned(index.get(name).cloned().unwrap_or_default())
    }

    fn index(&self, siblings: &[DraftId]) -> HashMap<Text, Vec<DraftId>> {
        let mut index = HashMap::<_, Vec<_>>::new();
        for &sibling in siblings {
            let mut pending = vec![sibling];
            while let Some(id) = pending.pop() {
                let Draft { keyword, name, children, .. } = &self.drafts[id];
                index.entry(name.clone()).or_default().push(sibling);
                if matches!(keyword, Keyword::Choice | Keyword::Case) {
                    pending.extend(children);
                }
            }
        }
        index
    }

    /// The node at a path below `from` whose names are all of one namespace (RFC 7950 §6.5).
    pub fn descend<'p>(&self, from: DraftId, mut path: impl Iterator<Item = &'p str>) -> Option<DraftId> {
        path.try_fold(from, |parent, step| {
            let (parent, name) = (&self.drafts[parent], local(step));
            let mut of_other_module = None;
            for &id in &*self.candidates(&parent.children, name) {
                match &self.drafts[id] {
                    child if *child.name != *name => {}
                    child if child.module == parent.module => return Some(id),
                    _ => of_other_module = of_other_module.or(Some(id)),
                }
            }
            of_other_module
        })
    }

    /// Nearest first.
    pub fn ancestors(&self, id: DraftId) -> impl Iterator<Item = DraftId> {
        std::iter::successors(self.drafts[id].parent, |&id| self.drafts[id].parent)
    }

    // Backwards, children come before their parents, so that the refinements of an outer `uses` win.
    pub fn refine(&mut self, catalog: &Catalog) {
        let mut applied = BTreeMap::new();
        for id in (0..self.drafts.len()).rev() {
            if self.drafts[id].brought_by.is_empty() {
                continue;
            }
            for refine in
                self.drafts[id].brought_by.clone().into_iter().flat_map(|uses| uses.all(Keyword::Refine))
            {
                let found = applied.entry(refine.id).or_insert(false);
                let mut path = steps(refine.text());
                if path.next().map(local) == Some(&self.drafts[id].name)
                    && let Some(target) = self.descend(id, path)
                {
                    self.drafts[target].amendments.push(refine);
                    *found = true;
                }
            }
        }
        for (refine, _) in applied.into_iter().filter(|&(_, found)| !found) {
            ignore(catalog, catalog.sources.get(refine));
        }
    }

    fn deviate(&mut self, catalog: &Catalog<'a>) {
        let statements = catalog.implemented.iter().flat_map(|&module| catalog.sources.body(module));
        for deviation in statements.filter(|statement| statement.keyword == Keyword::Deviation) {
            let Some(target) = self.target(catalog, deviation) else {
                ignore(catalog, deviation);
                continue;
            };
            let target = &mut self.drafts[target];
            self.deviations.insert((target.module, catalog.module_id(deviation.file)));
            for deviate in deviation.all(Keyword::Deviate) {
                match deviate.text() {
                    "not-supported" => target.removed_by = Some(catalog.module_id(deviation.file)),
                    _ => target.amendments.push(deviate),
                }
            }
        }
    }

    fn target(&self, catalog: &Catalog, deviation: Stmt) -> Option<DraftId> {
        let mut at: Option<DraftId> = None;
        for step in steps(deviation.text()) {
            let (module, name) = deviation.qualify(step).ok()?;
            let module = catalog.module_id(module);
            let children = at.map_or(&self.top[module], |parent| &self.drafts[parent].children);
            let named = |&&id: &&DraftId| self.drafts[id].module == module && &*self.drafts[id].name == name;
            at = Some(*self.candidates(children, name).iter().find(named)?);
        }
        at
    }
}

fn ignore(catalog: &Catalog, statement: Stmt) {
    catalog.warn(statement, || format!("the target of {statement} does not exist; it is ignored"));
}
