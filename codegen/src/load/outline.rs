//! What libyang is given to compile, and what its refusals mean in the user's files.
//!
//! libyang refuses a whole model at the first small fault, names no line, and keeps no trace of
//! typedefs. So it gets each module's outline: nodes, groupings, `uses` and augments. Module N is
//! called `mN` and grouping N `gN`, a node's description is the number of its statement, and a `when`
//! holds the number of a `uses` or `augment` that has more to say about the nodes that it brings.
//! All else about a node is then read from those statements, where a fault has a line and can be
//! worked around without compiling again.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Write;

use super::catalog::Catalog;
use super::grammar::{local, steps};
use super::libyang::{self, Compiled, Refusal};
use super::sources::Stmt;
use super::statement::{FileId, Keyword, StatementId};
use super::{Fault, targets};
use crate::error::Diagnostic;

/// Expands the implemented modules. An augment whose target is missing is left out.
pub fn compile(
    catalog: &Catalog,
    groupings: &HashMap<StatementId, StatementId>,
) -> Result<Vec<Compiled>, Fault> {
    let implemented: Vec<String> = catalog.implemented.iter().map(|module| format!("m{module}")).collect();
    let mut dropped = HashSet::new();
    let mut searched = false;
    loop {
        let mut outline = Outline::new(catalog, groupings, &dropped);
        let refusals = match libyang::compile(&outline.modules(), &implemented) {
            Ok(nodes) => return Ok(nodes),
            Err(refusals) => refusals,
        };
        let mut stray: Vec<Stmt> =
            refusals.iter().flat_map(|refusal| outline.stray_augments(refusal)).collect();
        if stray.is_empty() {
            return Err(outline.locate(refusals.first()));
        }
        if !searched {
            // libyang stops at the first module with a missing target, so look for all the others now.
            searched = true;
            let augments: Vec<Stmt> = outline.augments.iter().map(|&(augment, _)| augment).collect();
            stray.extend(targets::missing(catalog, groupings, &augments));
        }
        for augment in stray {
            catalog.warn(augment, || format!("the target of {augment} does not exist; it is left out"));
            dropped.insert(augment.id);
        }
    }
}

#[derive(Default)]
struct Module {
    imports: BTreeSet<FileId>,
    body: String,
}

struct Outline<'a, 'd> {
    catalog: &'a Catalog<'a>,
    groupings: &'a HashMap<StatementId, StatementId>,
    dropped: &'d HashSet<StatementId>,
    used: HashSet<StatementId>,
    unwritten: Vec<Stmt<'a>>,
    nodes: Vec<Stmt<'a>>,
    /// With their targets as written in the outline.
    augments: Vec<(Stmt<'a>, String)>,
}

impl<'a, 'd> Outline<'a, 'd> {
    fn new(
        catalog: &'a Catalog<'a>,
        groupings: &'a HashMap<StatementId, StatementId>,
        dropped: &'d HashSet<StatementId>,
    ) -> Self {
        let (used, unwritten, nodes, augments) = Default::default();
        Self { catalog, groupings, dropped, used, unwritten, nodes, augments }
    }

    fn modules(&mut self) -> Vec<(String, String)> {
        let mut modules = BTreeMap::<FileId, Module>::new();
        for &id in &self.catalog.implemented {
            let module = modules.entry(id).or_default();
            self.catalog.sources.body(id).for_each(|statement| self.write(statement, module));
        }
        while let Some(grouping) = self.unwritten.pop() {
            let module = modules.entry(grouping.module()).or_default();
            let _ = write!(module.body, "grouping g{}{{", grouping.id);
            self.write_children(grouping, module);
        }
        let text = |(id, module): (FileId, Module)| {
            let mut text = format!("module m{id}{{yang-version 1.1;namespace m{id};prefix m{id};");
            for import in module.imports.iter().filter(|&&import| import != id) {
                let _ = write!(text, "import m{import}{{prefix m{import};}}");
            }
            (format!("m{id}"), text + &module.body + "}")
        };
        modules.into_iter().map(text).collect()
    }

    fn write(&mut self, statement: Stmt<'a>, module: &mut Module) {
        use Keyword::*;
        let (id, name) = (statement.id, statement.text());
        let _ = match statement.keyword {
            Uses => {
                let grouping = self.catalog.sources.get(self.groupings[&id]);
                if self.used.insert(grouping.id) {
                    self.unwritten.push(grouping);
                }
                module.imports.insert(grouping.module());
                write!(module.body, "uses m{}:g{} {{{}", grouping.module(), grouping.id, guard(statement))
            }
            Augment | AugmentStructure if !self.dropped.contains(&id) => {
                let target = self.target(statement, module);
                let written = write!(module.body, "augment \"{target}\"{{{}", guard(statement));
                self.augments.push((statement, target));
                written
            }
            Input | Output => {
                // libyang refuses an empty one, and makes one itself where there is none.
                if !statement.children().any(|child| child.keyword.is_data() || child.keyword == Uses) {
                    return;
                }
                write!(module.body, "{} {{", statement.keyword.name())
            }
            keyword if keyword.is_node() => {
                self.nodes.push(statement);
                let (keyword, name, rest) = match keyword {
                    // The name of a template is no part of the module's namespace of nodes.
                    YangData => ("container", &*format!("yang-data.{id}"), ""),
                    Structure => ("container", name, ""),
                    Leaf | LeafList => (keyword.name(), name, "type string;"),
                    // Only state may go without keys.
                    List => ("list", name, "config false;"),
                    _ => (keyword.name(), name, ""),
                };
                write!(module.body, "{keyword} {name} {{description {id};{rest}")
            }
            _ => return,
        };
        self.write_children(statement, module);
    }

    fn write_children(&mut self, statement: Stmt<'a>, module: &mut Module) {
        if !matches!(statement.keyword, Keyword::Leaf | Keyword::LeafList) {
            statement.children().for_each(|child| self.write(child, module));
        }
        module.body.push_str("}\n");
    }

    fn target(&self, augment: Stmt, module: &mut Module) -> String {
        if augment.parent().is_some_and(|parent| parent.keyword == Keyword::Uses) {
            return steps(augment.text()).map(local).collect::<Vec<_>>().join("/");
        }
        let mut target = String::new();
        for (owner, name) in steps(augment.text()).flat_map(|step| augment.qualify(step)) {
            let owner = self.catalog.in_use(owner);
            module.imports.insert(owner);
            let _ = write!(target, "/m{owner}:{name}");
        }
        target
    }

    /// The augments that libyang could not apply.
    fn stray_augments(&self, refusal: &Refusal) -> Vec<Stmt<'a>> {
        let quoted: Vec<&str> = refusal.message.split('"').collect();
        let ["Augment target node ", target, _, owner, ..] = quoted[..] else { return Vec::new() };
        let owned = |augment: Stmt| match augment.parent.and_then(|parent| self.groupings.get(&parent)) {
            Some(grouping) => owner == format!("g{grouping}"),
            None => owner == format!("m{}", augment.module()),
        };
        let matching = self.augments.iter().filter(|(augment, path)| path == target && owned(*augment));
        let mut stray: Vec<Stmt> = matching.map(|&(augment, _)| augment).collect();
        stray.dedup_by_key(|augment| augment.id);
        stray
    }

    /// Finds the statement that fits libyang's path best.
    fn locate(&self, refusal: Option<&Refusal>) -> Fault {
        let Some(Refusal { message, path }) = refusal else {
            return Fault { module: None, cause: Diagnostic::new("libyang failed and gave no cause") };
        };
        let outside_quotes: String = path.split('\'').step_by(2).collect();
        let mut prefixes = outside_quotes.split('/').filter_map(|step| step.split_once(':'));
        let module = prefixes.next_back().and_then(|(prefix, _)| prefix.strip_prefix('m')?.parse().ok());
        let names: Vec<&str> = outside_quotes.split('/').map(local).filter(|s| !s.starts_with('{')).collect();
        let fit = |node: &Stmt| {
            let enclosing = std::iter::successors(Some(*node), |statement| statement.parent());
            let scores = enclosing.map(|statement| match statement.keyword {
                Keyword::Grouping => 2 * usize::from(path.contains(&format!(":g{}'", statement.id))),
                Keyword::Module | Keyword::Submodule => usize::from(Some(statement.module()) == module),
                _ => usize::from(names.contains(&statement.text())),
            });
            (scores.sum::<usize>(), node.line)
        };
        let augment = self.augments.iter().find(|(_, target)| path.ends_with(&format!("='{target}'}}")));
        let named = self.nodes.iter().copied().filter(|node| Some(&node.text()) == names.last());
        let statement = augment.map(|&(augment, _)| augment).or_else(|| named.max_by_key(fit));
        let statement = statement.or(module.map(|module| self.catalog.sources.root(module)));
        let message = message.trim_end_matches('.');
        match statement {
            Some(statement) => {
                let message = match message.starts_with("Duplicate identifier") {
                    true => format!("{statement} has the name of a sibling"),
                    false => format!("{statement}: {message}"),
                };
                Fault { module: module.or(Some(statement.module())), cause: statement.says(message) }
            }
            None => Fault { module: None, cause: Diagnostic::new(message) },
        }
    }
}

/// Marks the nodes that a `uses` or `augment` brings, if it says anything about them.
fn guard(statement: Stmt) -> String {
    use Keyword::*;
    let speaks =
        |child: Stmt| matches!(child.keyword, When | IfFeature | Status | Refine | DenyAll | DenyWrite);
    if statement.children().any(speaks) { format!("when {};", statement.id) } else { String::new() }
}
