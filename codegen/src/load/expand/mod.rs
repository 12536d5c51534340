//! Expands `uses` and `augment` into a tree of drafts (RFC 7950 §7.13 and §7.17).
//!
//! The walk here is depth first. `bodies` says which statements of a parent make nodes, `augments` holds
//! those that still look for their targets, and `check` finds the nodes that cannot stand where they
//! landed.
//!
//! The order of siblings fixes field numbers, so releases promise it. It is the order in which libyang
//! 2.2.8 compiles them, which `augments` follows step for step.

mod augments;
mod bodies;
mod check;

use std::borrow::Cow;
use std::collections::BTreeSet;

use self::augments::{Augments, Route};
use self::bodies::Bodies;
use super::Fault;
use super::catalog::Catalog;
use super::sources::Stmt;
use super::statement::{Keyword, MAX_DEPTH, StatementId};
use super::survey::Groupings;
use super::tree::{Draft, DraftId, Tree};
use crate::schema::ModuleId;

/// Statements that are being expanded inside one another. Each augment of a chain can add [`MAX_DEPTH`].
const MAX_NESTING: usize = 3 * MAX_DEPTH;

/// The tree of the implemented modules. Augments without a target and repeated nodes are left out.
pub fn tree<'a>(catalog: &'a Catalog<'a>, groupings: &'a Groupings) -> Result<Tree<'a>, Vec<Fault>> {
    let mut bodies = Bodies::new(catalog, groupings);
    let mut left_out = BTreeSet::new();
    // An augment that waits in vain changes the order of the others, so it takes another pass without it.
    loop {
        let augments = Augments::new(catalog, &left_out);
        let mut expansion =
            Expansion { catalog, bodies: &mut bodies, augments, tree: Tree::new(catalog), nesting: 0 };
        for &module in &catalog.implemented {
            expansion.module(catalog.module_id(module)).map_err(|fault| vec![fault])?;
        }
        let Expansion { augments, mut tree, .. } = expansion;
        let without_target: Vec<StatementId> = augments.without_target();
        if without_target.is_empty() {
            check::check(catalog, &tree)?;
            tree.amend(catalog);
            return Ok(tree);
        }
        for id in without_target {
            let augment = catalog.sources.get(id);
            catalog.warn(augment, || format!("the target of {augment} does not exist; it is left out"));
            left_out.insert(id);
        }
    }
}

/// A tree with a container for each of these groupings, and a leaf for each of these typedefs.
pub fn definitions<'a>(
    catalog: &'a Catalog<'a>,
    groupings: &'a Groupings,
    definitions: &[Stmt<'a>],
) -> Result<Tree<'a>, Vec<Fault>> {
    let (mut bodies, left_out) = (Bodies::new(catalog, groupings), BTreeSet::new());
    let augments = Augments::new(catalog, &left_out);
    let mut expansion =
        Expansion { catalog, bodies: &mut bodies, augments, tree: Tree::new(catalog), nesting: 0 };
    for &definition in definitions {
        let keyword = if definition.keyword == Keyword::Typedef { Keyword::Leaf } else { Keyword::Container };
        let site =
            Site { parent: None, module: catalog.module_id(definition.file), routes: &[], brought_by: &[] };
        expansion.node(keyword, Some(definition), site).map_err(|fault| vec![fault])?;
    }
    expansion.tree.refine(catalog);
    Ok(expansion.tree)
}

struct Expansion<'a, 'e> {
    catalog: &'a Catalog<'a>,
    bodies: &'e mut Bodies<'a>,
    augments: Augments<'a, 'e>,
    tree: Tree<'a>,
    nesting: usize,
}

/// Where the nodes of a statement go.
#[derive(Clone, Copy)]
struct Site<'a, 's> {
    parent: Option<DraftId>,
    /// The module whose namespace they are in.
    module: ModuleId,
    /// The augments whose targets lie at or below them.
    routes: &'s [Route<'a>],
    /// As [`Draft::brought_by`].
    brought_by: &'s [Stmt<'a>],
}

impl<'a> Expansion<'a, '_> {
    fn module(&mut self, module: ModuleId) -> Result<(), Fault> {
        let routes = self.augments.open_module(module);
        let body = self.bodies.of(self.catalog.sources.root(self.catalog.chosen[module]));
        self.statements(&body.all, Site { parent: None, module, routes: &routes, brought_by: &[] })?;
        self.augments.close(&routes);
        let drafts = &self.tree.drafts;
        self.tree.top[module].sort_by_key(|&node| bodies::rank(drafts[node].keyword));
        Ok(())
    }

    fn statements(&mut self, statements: &[Stmt<'a>], site: Site<'a, '_>) -> Result<(), Fault> {
        self.nesting += 1;
        let in_choice = self.is_choice(site.parent);
        for &statement in statements {
            if self.nesting > MAX_NESTING {
                let cause = statement.diagnostic(format!("{statement} is nested more than {MAX_DEPTH} deep"));
                return Err(Fault::of(self.catalog.chosen[site.module], cause));
            }
            match statement.keyword {
                Keyword::Uses => self.uses(statement, site)?,
                keyword if in_choice && keyword != Keyword::Case => self.implicit_case(statement, site)?,
                keyword => self.node(keyword, Some(statement), site)?,
            }
        }
        self.nesting -= 1;
        Ok(())
    }

    fn is_choice(&self, node: Option<DraftId>) -> bool {
        matches!(node, Some(node) if matches!(self.tree.drafts[node].keyword, Keyword::Choice))
    }

    fn uses(&mut self, uses: Stmt<'a>, site: Site<'a, '_>) -> Result<(), Fault> {
        let body = self.bodies.of_grouping(uses);
        if uses.children.is_empty() {
            return self.statements(&body.all, site);
        }
        let own = self.augments.open_uses(uses, site.module, self.is_choice(site.parent));
        let mut routes = Cow::Borrowed(site.routes);
        for &route in &own {
            let place = routes.partition_point(|other| *other < route);
            routes.to_mut().insert(place, route);
        }
        let brought_by: Vec<_> = affecting(uses).into_iter().chain(site.brought_by.iter().copied()).collect();
        self.statements(&body.all, Site { routes: &routes, brought_by: &brought_by, ..site })?;
        self.augments.close(&own);
        Ok(())
    }

    /// RFC 7950 §7.9.2. What an augment says goes for the case, and what a `uses` says for its node.
    fn implicit_case(&mut self, statement: Stmt<'a>, site: Site<'a, '_>) -> Result<(), Fault> {
        let (uses, augment): (Vec<_>, Vec<_>) =
            site.brought_by.iter().partition(|it| it.keyword == Keyword::Uses);
        let mut case = Draft::new(Keyword::Case, None, site.parent, site.module, augment);
        case.name = statement.argument.clone();
        let (id, routes) = self.add(case, site.routes);
        let inside = Site { parent: Some(id), module: site.module, routes: &routes, brought_by: &uses };
        self.node(statement.keyword, Some(statement), inside)?;
        self.apply_augments(id, &routes)
    }

    fn node(
        &mut self,
        keyword: Keyword,
        statement: Option<Stmt<'a>>,
        site: Site<'a, '_>,
    ) -> Result<(), Fault> {
        use Keyword::{Action, AnyData, AnyXml, Input, Leaf, LeafList, Output, Rpc};
        let draft = Draft::new(keyword, statement, site.parent, site.module, site.brought_by.to_vec());
        let (id, routes) = self.add(draft, site.routes);
        let inside = Site { parent: Some(id), module: site.module, routes: &routes, brought_by: &[] };
        match (keyword, statement) {
            (Leaf | LeafList | AnyData | AnyXml, _) => Ok(()),
            (_, None) => self.apply_augments(id, &routes),
            (Rpc | Action, Some(operation)) => {
                self.node(Input, operation.child(Input), inside)?;
                self.node(Output, operation.child(Output), inside)
            }
            (_, Some(statement)) => {
                let body = self.bodies.of(statement);
                let (data, operations) = body.all.split_at(body.data);
                self.statements(data, inside)?;
                self.apply_augments(id, &routes)?;
                self.statements(operations, inside)
            }
        }
    }

    /// Gives the draft's number, and the routes that go on below it.
    fn add(&mut self, draft: Draft<'a>, routes: &[Route]) -> (DraftId, Vec<Route<'a>>) {
        let id = self.tree.drafts.len();
        // The name of a template is no part of its module's namespace of nodes.
        let below = if routes.is_empty() || draft.keyword == Keyword::YangData {
            Vec::new()
        } else {
            self.augments.follow(routes, id, &draft)
        };
        match draft.parent {
            Some(parent) => self.tree.drafts[parent].children.push(id),
            None => self.tree.top[draft.module].push(id),
        }
        self.tree.drafts.push(draft);
        (id, below)
    }

    fn apply_augments(&mut self, target: DraftId, routes: &[Route<'a>]) -> Result<(), Fault> {
        while let Some(augment) = self.augments.next_for(target) {
            let (statement, module) = self.augments.source(augment);
            check::augment(self.catalog, &self.tree, statement, target);
            let (body, brought_by) = (self.bodies.of(statement), affecting(statement));
            let site = Site { parent: Some(target), module, routes, brought_by: brought_by.as_slice() };
            self.statements(&body.all, site)?;
            self.augments.applied(augment);
        }
        Ok(())
    }
}

/// The `uses` or `augment`, if it says anything about the nodes that it brings.
fn affecting(statement: Stmt<'_>) -> Option<Stmt<'_>> {
    use Keyword::{DenyAll, DenyWrite, IfFeature, Refine, Status, When};
    let affects =
        |child: Stmt| matches!(child.keyword, When | IfFeature | Status | Refine | DenyAll | DenyWrite);
    statement.children().any(affects).then_some(statement)
}
