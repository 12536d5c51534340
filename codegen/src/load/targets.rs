//! Finds every augment with a missing or awkward target in one go, from the statements alone.

use std::collections::HashMap;

use super::catalog::Catalog;
use super::grammar::{local, steps};
use super::sources::Stmt;
use super::statement::{FileId, Keyword, StatementId};

type Step<'a> = (FileId, &'a str);

/// The augments that libyang cannot apply as they are.
#[derive(Default)]
pub struct Findings<'a> {
    /// Their targets do not exist, or can have no children.
    pub stray: Vec<Stmt<'a>>,
    pub of_choices: Vec<Stmt<'a>>,
}

pub fn examine<'a>(
    catalog: &'a Catalog<'a>,
    groupings: &HashMap<StatementId, StatementId>,
    augments: &[Stmt<'a>],
) -> Findings<'a> {
    use Keyword::{AnyData, AnyXml, Choice, Leaf, LeafList};
    let any =
        Search { catalog, groupings, wanted: |kind| !matches!(kind, Leaf | LeafList | AnyData | AnyXml) };
    let choice = Search { catalog, groupings, wanted: |kind| kind == Choice };
    let mut findings = Findings::default();
    let mut judge = |augment: Stmt<'a>, finds: &dyn Fn(&Search) -> bool| {
        let exists = finds(&any);
        if !exists {
            findings.stray.push(augment);
        } else if augment.child(Keyword::Uses).is_some() && finds(&choice) {
            findings.of_choices.push(augment);
        }
        exists
    };
    let mut absolute = Vec::new();
    for &augment in augments {
        if let Some(uses) = augment.parent().filter(|parent| parent.keyword == Keyword::Uses) {
            let path: Vec<Step> = steps(augment.text()).map(|step| (0, local(step))).collect();
            judge(augment, &|search| search.provides(uses, 0, &path));
        } else {
            let named = steps(augment.text()).flat_map(|step| augment.qualify(step));
            let path: Vec<Step> = named.map(|(module, name)| (catalog.in_use(module), name)).collect();
            absolute.push((path, augment));
        }
    }
    // A target is in a module's own tree or in an augment of a shorter path, so those go first.
    absolute.sort_by_key(|(path, _)| path.len());
    let mut applied = HashMap::<&[Step], Vec<Stmt>>::new();
    for (path, augment) in &absolute {
        let module = path[0].0;
        let finds = |search: &Search| {
            let added = |length: usize| {
                let mut adding = applied.get(&path[..length]).into_iter().flatten();
                adding.any(|&other| search.within_augment(other, other.module(), &path[length..]))
            };
            catalog.sources.body(module).any(|statement| search.provides(statement, module, path))
                || (1..path.len()).any(added)
        };
        if judge(*augment, &finds) {
            applied.entry(path).or_default().push(*augment);
        }
    }
    findings
}

struct Search<'a, 'b> {
    catalog: &'a Catalog<'a>,
    groupings: &'b HashMap<StatementId, StatementId>,
    wanted: fn(Keyword) -> bool,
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
            Keyword::Rpc | Keyword::Action if matches!(rest, [(_, "input" | "output")]) => {
                (self.wanted)(Keyword::Input)
            }
            Keyword::Choice => self.within_augment(statement, module, rest),
            _ => self.within(statement, module, rest),
        }
    }

    fn within(&self, parent: Stmt, module: FileId, path: &[Step]) -> bool {
        if path.is_empty() {
            return (self.wanted)(parent.keyword);
        }
        parent.children().any(|child| self.provides(child, module, path))
    }

    /// As `within`, where the path may start with the implicit case of a choice.
    fn within_augment(&self, parent: Stmt, module: FileId, path: &[Step]) -> bool {
        self.within(parent, module, path)
            || (matches!(path, [_])
                && Search { wanted: |_| true, ..*self }.within(parent, module, path)
                && (self.wanted)(Keyword::Case))
            || matches!(path, [case, node, ..] if case == node && self.within(parent, module, &path[1..]))
    }
}
