//! What libyang is given to compile.
//!
//! libyang refuses a whole model at the first small fault, names no line, and keeps no trace of
//! typedefs. So it gets each module's outline: nodes, groupings, `uses` and augments. Module N is
//! called `mN` and grouping N `gN.0`, a node's description is the number of its statement, and a `when`
//! holds the number of a `uses` or `augment` that has more to say about the nodes that it brings.
//! All else about a node is then read from those statements, where a fault has a line and can be
//! worked around without compiling again.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Write;

use super::catalog::Catalog;
use super::grammar::{local, steps};
use super::sources::Stmt;
use super::statement::{FileId, Keyword, StatementId};

#[derive(Default)]
pub struct Repairs {
    pub dropped: HashSet<StatementId>,
    /// Each `uses` in an augment of a choice, which libyang takes only inside a case.
    pub in_case: HashSet<StatementId>,
    /// libyang sees recursion where an augment uses the grouping that its target came from. Against
    /// that, each augment gets copies of its groupings.
    pub separate_groupings: bool,
}

#[derive(Default)]
struct Module {
    imports: BTreeSet<FileId>,
    body: String,
}

pub struct Outline<'a, 'd> {
    pub catalog: &'a Catalog<'a>,
    pub groupings: &'a HashMap<StatementId, StatementId>,
    repairs: &'d Repairs,
    /// Groupings, each with the number of a copy.
    used: HashSet<(StatementId, usize)>,
    unwritten: Vec<(Stmt<'a>, usize)>,
    pub nodes: Vec<Stmt<'a>>,
    /// The statements whose children were written.
    pub parents: Vec<Stmt<'a>>,
    /// With their targets as written in the outline.
    pub augments: Vec<(Stmt<'a>, String)>,
}

impl<'a, 'd> Outline<'a, 'd> {
    pub fn new(
        catalog: &'a Catalog<'a>,
        groupings: &'a HashMap<StatementId, StatementId>,
        repairs: &'d Repairs,
    ) -> Self {
        let (used, unwritten, nodes, parents, augments) = Default::default();
        Self { catalog, groupings, repairs, used, unwritten, nodes, parents, augments }
    }

    /// The name and text of each module.
    pub fn modules(&mut self) -> Vec<(String, String)> {
        let mut modules = BTreeMap::<FileId, Module>::new();
        for &id in &self.catalog.implemented {
            let module = modules.entry(id).or_default();
            self.catalog.sources.body(id).for_each(|statement| self.write(statement, 0, module));
        }
        while let Some((grouping, copy)) = self.unwritten.pop() {
            let module = modules.entry(grouping.module()).or_default();
            let _ = write!(module.body, "grouping g{}.{copy}{{", grouping.id);
            self.write_children(grouping, copy, module);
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

    fn write(&mut self, statement: Stmt<'a>, mut copy: usize, module: &mut Module) {
        use Keyword::*;
        let (id, name) = (statement.id, statement.text());
        let mut in_case = false;
        let _ = match statement.keyword {
            _ if !self.repairs.dropped.is_empty() && self.repairs.dropped.contains(&id) => return,
            Uses => {
                let grouping = self.catalog.sources.get(self.groupings[&id]);
                if self.used.insert((grouping.id, copy)) {
                    self.unwritten.push((grouping, copy));
                }
                module.imports.insert(grouping.module());
                in_case = self.repairs.in_case.contains(&id);
                if in_case {
                    let _ = write!(module.body, "case uses.{id} {{description {id};");
                }
                write!(
                    module.body,
                    "uses m{}:g{}.{copy} {{{}",
                    grouping.module(),
                    grouping.id,
                    guard(statement)
                )
            }
            Augment | AugmentStructure => {
                let target = self.target(statement, module);
                let written = write!(module.body, "augment \"{target}\"{{{}", guard(statement));
                self.augments.push((statement, target));
                if self.repairs.separate_groupings {
                    copy = self.augments.len();
                }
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
                    // The cheapest kind of node that has no children.
                    Leaf | LeafList => ("anyxml", name, ""),
                    // Only state may go without keys.
                    List => ("list", name, "config false;"),
                    _ => (keyword.name(), name, ""),
                };
                write!(module.body, "{keyword} {name} {{description {id};{rest}")
            }
            _ => return,
        };
        self.write_children(statement, copy, module);
        if in_case {
            module.body.push('}');
        }
    }

    fn write_children(&mut self, statement: Stmt<'a>, copy: usize, module: &mut Module) {
        if !matches!(statement.keyword, Keyword::Leaf | Keyword::LeafList) {
            self.parents.push(statement);
            statement.children().for_each(|child| self.write(child, copy, module));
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
}

/// Marks the nodes that a `uses` or `augment` brings, if it says anything about them.
fn guard(statement: Stmt) -> String {
    use Keyword::*;
    let speaks =
        |child: Stmt| matches!(child.keyword, When | IfFeature | Status | Refine | DenyAll | DenyWrite);
    if statement.children().any(speaks) { format!("when {};", statement.id) } else { String::new() }
}
