//! Finds every augment with a missing target in one go, from the statements alone.

use std::collections::HashMap;

use super::catalog::Catalog;
use super::grammar::{local, steps};
use super::sources::Stmt;
use super::statement::{FileId, Keyword, StatementId};

type Step<'a> = (FileId, &'a str);

/// The augments whose targets cannot exist.
pub fn missing<'a>(
    catalog: &'a Catalog<'a>,
    groupings: &HashMap<StatementId, StatementId>,
    augments: &[Stmt<'a>],
) -> Vec<Stmt<'a>> {
    let search = Search { catalog, groupings };
    let (inner, outer): (Vec<Stmt>, Vec<Stmt>) =
        augments.iter().partition(|augment| augment.parent.is_some_and(|uses| groupings.contains_key(&uses)));
    let mut missing: Vec<Stmt> = inner
        .into_iter()
        .filter(|augment| {
            let path: Vec<Step> = steps(augment.text()).map(|step| (0, local(step))).collect();
            !augment.parent().is_some_and(|uses| search.provides(uses, 0, &path))
        })
        .collect();

    // A target is in a module's own tree or in an augment of a shorter path, so those go first.
    let absolute = |augment: Stmt<'a>| {
        let named = steps(augment.text()).flat_map(|step| augment.qualify(step));
        (named.map(|(module, name)| (catalog.in_use(module), name)).collect::<Vec<Step>>(), augment)
    };
    let mut outer: Vec<_> = outer.into_iter().map(absolute).collect();
    outer.sort_by_key(|(path, _)| path.len());
    let mut applied = HashMap::<&[Step], Vec<Stmt>>::new();
    for (path, augment) in &outer {
        let module = path[0].0;
        let own = catalog.sources.body(module).any(|statement| search.provides(statement, module, path));
        let added = |length: usize| {
            let mut adding = applied.get(&path[..length]).into_iter().flatten();
            adding.any(|&other| search.within_augment(other, other.module(), &path[length..]))
        };
        if own || (1..path.len()).any(added) {
            applied.entry(path).or_default().push(*augment);
        } else {
            missing.push(*augment);
        }
    }
    missing
}

struct Search<'a, 'b> {
    catalog: &'a Catalog<'a>,
    groupings: &'b HashMap<StatementId, StatementId>,
}

impl Search<'_, '_> {
    /// Whether a statement, expanded in the namespace of `module`, makes the node at `path`.
    fn provides(&self, statement: Stmt, module: FileId, path: &[Step]) -> bool {
        let [(owner, name), rest @ ..] = path else { return true };
        match statement.keyword {
            _ if *owner != module => false,
            Keyword::Uses => {
                let grouping = self.catalog.sources.get(self.groupings[&statement.id]);
                let adds = |augment: Stmt| {
                    let target: Vec<Step> = steps(augment.text()).map(|step| (module, local(step))).collect();
                    let below = path.strip_prefix(&target[..]).filter(|below| !below.is_empty());
                    below.is_some_and(|below| self.within_augment(augment, module, below))
                };
                self.within(grouping, module, path) || statement.all(Keyword::Augment).any(adds)
            }
            Keyword::Input | Keyword::Output => {
                statement.keyword.name() == *name && self.within(statement, module, rest)
            }
            keyword if !keyword.is_node() || statement.text() != *name => false,
            Keyword::Rpc | Keyword::Action if matches!(rest, [(_, "input" | "output")]) => true,
            Keyword::Choice => self.within_augment(statement, module, rest),
            _ => self.within(statement, module, rest),
        }
    }

    fn within(&self, parent: Stmt, module: FileId, path: &[Step]) -> bool {
        path.is_empty() || parent.children().any(|child| self.provides(child, module, path))
    }

    /// As `within`, where the path may start with the implicit case of a choice.
    fn within_augment(&self, parent: Stmt, module: FileId, path: &[Step]) -> bool {
        self.within(parent, module, path)
            || matches!(path, [case, node, ..] if case == node && self.within(parent, module, &path[1..]))
    }
}
