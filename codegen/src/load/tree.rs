//! The expanded tree, with each node's refinements and deviations attached.
//!
//! Nodes that a feature or deviation removes stay in it, so that a reference to one of them can be
//! told from a reference to nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::Catalog;
use super::grammar::{local, steps};
use super::libyang::{Compiled, Role};
use super::sources::Stmt;
use super::statement::Keyword;
use crate::schema::{ModuleId, Text};

/// An index into [`Tree::drafts`].
pub type DraftId = usize;

pub struct Draft<'a> {
    pub keyword: Keyword,
    pub name: Text,
    pub module: ModuleId,
    /// An implicit case, input or output has none.
    pub statement: Option<Stmt<'a>>,
    pub parent: Option<DraftId>,
    pub children: Vec<DraftId>,
    /// The `uses` and `augment` statements that brought it and say something about it.
    pub guards: Vec<Stmt<'a>>,
    /// Its `refine` and `deviate` statements, in the order in which they apply.
    pub amendments: Vec<Stmt<'a>>,
    pub removed: bool,
}

pub struct Tree<'a> {
    pub drafts: Vec<Draft<'a>>,
    /// By [`ModuleId`].
    pub top: Vec<Vec<DraftId>>,
    /// Each deviated module, with one that deviates it.
    pub deviations: BTreeSet<(ModuleId, ModuleId)>,
}

impl<'a> Tree<'a> {
    pub fn new(catalog: &Catalog<'a>, nodes: Vec<Compiled>) -> Self {
        let mut drafts: Vec<Draft> = Vec::with_capacity(nodes.len());
        let mut top = vec![Vec::new(); catalog.chosen.len()];
        for Compiled { parent, role, module, guards: numbers } in nodes {
            let (id, module) = (drafts.len(), catalog.module_id(module));
            let of_operation = |keyword: Keyword| {
                let statement = parent.and_then(|parent| drafts[parent].statement?.child(keyword));
                (keyword, keyword.name().into(), statement)
            };
            let (keyword, name, statement) = match role {
                Role::Numbered(number) => {
                    let statement = catalog.sources.get(number);
                    (statement.keyword, statement.argument.clone(), Some(statement))
                }
                Role::Input => of_operation(Keyword::Input),
                Role::Output => of_operation(Keyword::Output),
                Role::ImplicitCase => (Keyword::Case, Text::default(), None),
            };
            match parent {
                Some(parent) => {
                    let parent = &mut drafts[parent];
                    if parent.statement.is_none() && parent.name.is_empty() {
                        parent.name = name.clone();
                    }
                    parent.children.push(id);
                }
                None => top[module].push(id),
            }
            let mut guards = Vec::new();
            if !numbers.is_empty() {
                guards.extend(numbers.into_iter().map(|number| catalog.sources.get(number)));
            }
            let (children, amendments) = (Vec::new(), Vec::new());
            let removed = false;
            drafts.push(Draft {
                keyword,
                name,
                module,
                statement,
                parent,
                children,
                guards,
                amendments,
                removed,
            });
        }
        let mut tree = Self { drafts, top, deviations: BTreeSet::new() };
        for id in 0..tree.drafts.len() {
            if matches!(tree.drafts[id].keyword, Keyword::Uses) {
                tree.split_case(id);
            }
        }
        tree.refine(catalog);
        tree.deviate(catalog);
        tree
    }

    /// Replaces the case that the outline put around a `uses` by one for each of its nodes.
    fn split_case(&mut self, around: DraftId) {
        let mut cases = Vec::new();
        for child in std::mem::take(&mut self.drafts[around].children) {
            let Draft { module, parent, ref guards, .. } = self.drafts[around];
            let case = Draft {
                keyword: Keyword::Case,
                name: self.drafts[child].name.clone(),
                module,
                statement: None,
                parent,
                children: vec![child],
                guards: guards.clone(),
                amendments: Vec::new(),
                removed: false,
            };
            self.drafts[child].parent = Some(self.drafts.len());
            cases.push(self.drafts.len());
            self.drafts.push(case);
        }
        if let Some(choice) = self.drafts[around].parent
            && let Some(at) = self.drafts[choice].children.iter().position(|&case| case == around)
        {
            self.drafts[choice].children.splice(at..=at, cases);
        }
    }

    /// The node at a path below `from` whose names are all of one namespace (RFC 7950 §6.5).
    pub fn descend<'p>(&self, from: DraftId, mut path: impl Iterator<Item = &'p str>) -> Option<DraftId> {
        path.try_fold(from, |parent, step| {
            let (parent, name) = (&self.drafts[parent], local(step));
            let named = parent.children.iter().copied().filter(|&child| &*self.drafts[child].name == name);
            named.min_by_key(|&child| self.drafts[child].module != parent.module)
        })
    }

    // Backwards, children come before their parents, so that the refinements of an outer `uses` win.
    fn refine(&mut self, catalog: &Catalog) {
        let mut applied = BTreeMap::new();
        for id in (0..self.drafts.len()).rev() {
            if self.drafts[id].guards.is_empty() {
                continue;
            }
            for refine in
                self.drafts[id].guards.clone().into_iter().flat_map(|uses| uses.all(Keyword::Refine))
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
                    "not-supported" => target.removed = true,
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
            at = Some(*children.iter().find(named)?);
        }
        at
    }
}

fn ignore(catalog: &Catalog, statement: Stmt) {
    catalog.warn(statement, || format!("the target of {statement} does not exist; it is ignored"));
}
