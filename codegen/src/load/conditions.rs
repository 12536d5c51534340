//! The `must` and `when` statements that can work where their nodes stand.

use std::collections::BTreeMap;

use super::catalog::Catalog;
use super::layout::Layout;
use super::leaves::Parsed;
use super::references::Walk;
use super::sources::Stmt;
use super::statement::Keyword;
use super::tree::DraftId;
use super::views::View;
use crate::schema::XPath;

pub struct Conditions<'a, 'l> {
    catalog: &'a Catalog<'a>,
    layout: &'l Layout<'a>,
    /// For a node with a `when`: the nodes with a `when` that it depends on, each with the statement.
    dependencies: BTreeMap<DraftId, Vec<(DraftId, Stmt<'a>)>>,
}

impl<'a, 'l> Conditions<'a, 'l> {
    pub fn new(catalog: &'a Catalog<'a>, layout: &'l Layout<'a>) -> Self {
        Self { catalog, layout, dependencies: BTreeMap::new() }
    }

    /// `None` if the condition is dropped at this node.
    pub fn at(
        &mut self,
        node: DraftId,
        statement: Stmt<'a>,
        parsed: &Parsed,
        context_is_self: bool,
    ) -> Option<XPath> {
        let catalog = self.catalog;
        let dropped = |cause: &str| {
            catalog.warn(statement, || format!("{statement} {cause}; it is dropped"));
            None
        };
        let expression = match &parsed.expression {
            Ok(_) if catalog.view == View::Definitions => return Some(parsed.xpath.clone()),
            Ok(expression) => expression,
            Err(cause) => return dropped(&format!("is not valid XPath ({cause})")),
        };
        let mut walk = Walk::new(&self.layout.tree, node, context_is_self, &|_| None);
        walk.visited = (statement.keyword == Keyword::When).then(Default::default);
        if let Err(dead) = walk.follow(expression) {
            return dropped(&format!("points nowhere ({})", dead.describe(catalog)));
        }
        if let Some(cause) = &parsed.faulty_literal {
            catalog.warn(statement, || format!("{statement} {cause}; that part never holds"));
        }
        for visited in walk.visited.unwrap_or_default().into_inner() {
            self.depend(node, statement, visited);
        }
        Some(parsed.xpath.clone())
    }

    /// SR Linux puts a `must` under features.
    pub fn is_enabled(&self, must: Stmt<'a>) -> bool {
        must.all(Keyword::MustIfFeature).all(|condition| {
            self.catalog.features.holds(condition).unwrap_or_else(|cause| {
                self.catalog.warn(condition, || format!("{}; {must} is dropped", cause.message));
                false
            })
        })
    }

    /// Older OpenConfig modules make configuration depend on state, and devices take it all the same.
    pub fn needs_state(&self, node: DraftId, when: Stmt<'a>, parsed: &Parsed, context_is_self: bool) -> bool {
        if self.catalog.view == View::Definitions {
            return false;
        }
        let layout = self.layout;
        let is_state = |draft: DraftId| layout.node_ids[draft].is_some_and(|id| !layout.placed[id].config);
        let mut walk = Walk::new(&layout.tree, node, context_is_self, &|_| None);
        walk.is_hidden = &is_state;
        let needs_state = parsed.expression.as_ref().is_ok_and(|expression| walk.follow(expression).is_err());
        if needs_state {
            self.catalog
                .warn(when, || format!("{when} needs state, which configuration cannot see; it is ignored"));
        }
        needs_state
    }

    fn depend(&mut self, node: DraftId, when: Stmt<'a>, visited: DraftId) {
        let layout = self.layout;
        for other in [visited].into_iter().chain(layout.tree.ancestors(visited)) {
            if !layout.properties[other].whens.is_empty() {
                self.dependencies.entry(node).or_default().push((other, when));
            }
        }
    }

    /// RFC 7950 §7.21.5. It warns of one statement in each circle.
    pub fn report_circles(mut self) {
        // Depth first. A node leaves `dependencies` when it is entered, so each is entered once.
        let mut is_open = vec![false; self.layout.tree.drafts.len()];
        while let Some(start) = self.dependencies.pop_first() {
            let mut open = vec![start];
            while let Some((node, rest)) = open.last_mut() {
                is_open[*node] = !rest.is_empty();
                match rest.pop() {
                    None => drop(open.pop()),
                    Some((other, when)) if is_open[other] => self.catalog.warn(when, || {
                        let name = &self.layout.tree.drafts[other].name;
                        format!(
                            "{when} is circular, as it helps to decide whether \"{name}\" exists; it is kept"
                        )
                    }),
                    Some((other, _)) => open.extend(self.dependencies.remove_entry(&other)),
                }
            }
        }
    }
}
