//! Makes the schema's nodes, with their types, defaults and constraints.

use std::collections::HashMap;
use std::rc::Rc;

use super::catalog::Catalog;
use super::conditions::Conditions;
use super::defaults::Matchers;
use super::grammar::{local, steps};
use super::layout::{Layout, Placed};
use super::leaves::Leaves;
use super::properties::Properties;
use super::sources::Stmt;
use super::statement::{Keyword, StatementId};
use super::tree::{DraftId, Tree};
use super::views::View;
use super::{Fault, defaults};
use crate::error::Diagnostic;
use crate::schema::{Annotation, Docs, Kind, Module, Must, Node, NodeId, Schema, Text, Type, When, XPath};

/// The schema, but for its identities.
pub fn schema<'a>(
    catalog: &'a Catalog<'a>,
    mut modules: Vec<Module>,
    tree: Tree<'a>,
) -> Result<Schema, Vec<Fault>> {
    let mut faults = Vec::new();
    let layout = Layout::new(catalog, tree, &mut faults);
    let leaves = Leaves::new(catalog, &layout);
    let (conditions, defaults) = (Conditions::new(catalog, &layout), HashMap::new());
    let mut assembly =
        Assembly { catalog, layout: &layout, leaves, conditions, defaults, matchers: Matchers::new() };
    let mut nodes = Vec::with_capacity(layout.placed.len());
    for placed in &layout.placed {
        let (draft, properties) = (&layout.tree.drafts[placed.draft], &*layout.properties[placed.draft]);
        let kind = assembly.kind(placed, draft.keyword, properties).unwrap_or_else(|cause| {
            // Only a type can be at fault here, and it may be a deviation's.
            let deviate = properties.ty.and_then(Stmt::parent).filter(|it| it.keyword == Keyword::Deviate);
            faults.push(Fault::of(deviate.map_or(catalog.chosen[draft.module], Stmt::module), cause));
            Kind::AnyData
        });
        nodes.push(assembly.node(placed, kind));
    }
    let mut annotations = Vec::new();
    for &module in &catalog.implemented {
        for statement in catalog.sources.body(module).filter(|s| s.keyword == Keyword::Annotation) {
            match assembly.annotation(statement) {
                Ok(annotation) => annotations.extend(annotation),
                Err(cause) => faults.push(Fault::of(module, cause)),
            }
        }
    }
    // The other views hold parts that the model does without, so a fault there must not stop them.
    if !faults.is_empty() && catalog.view == View::Enabled {
        return Err(faults);
    }
    assembly.conditions.report_circles();
    for &(deviated, by) in &layout.tree.deviations {
        modules[deviated].deviated_by.push(by);
    }
    let (top, absent) = (layout.top.clone(), layout.absent(catalog));
    Ok(Schema { modules, identities: Vec::new(), nodes, top, annotations, absent, skipped: Vec::new() })
}

struct Assembly<'a, 'l> {
    catalog: &'a Catalog<'a>,
    layout: &'l Layout<'a>,
    leaves: Leaves<'a, 'l>,
    conditions: Conditions<'a, 'l>,
    /// By statement and type. `leaves` keeps every type alive, so no address is used twice.
    defaults: HashMap<(StatementId, *const Type), Option<Text>>,
    matchers: Matchers,
}

impl<'a> Assembly<'a, '_> {
    fn node(&mut self, placed: &Placed, kind: Kind) -> Node {
        let layout = self.layout;
        let (draft, properties) = (&layout.tree.drafts[placed.draft], &*layout.properties[placed.draft]);
        let (mut musts, mut whens) = (Vec::new(), Vec::new());
        if !properties.musts.is_empty() || !properties.whens.is_empty() {
            for &must in &properties.musts {
                if !self.conditions.is_enabled(must) {
                    continue;
                }
                let condition = self.condition(placed.draft, must, true);
                musts.extend(condition.map(|condition| Must { condition, error_info: must.error_info() }));
            }
            for &(when, context_is_self) in &properties.whens {
                if let Some(condition) = self.condition(placed.draft, when, context_is_self) {
                    let needs_state = placed.config
                        && self.conditions.needs_state(
                            placed.draft,
                            when,
                            &self.leaves.parsed(when),
                            context_is_self,
                        );
                    whens.push(When { condition, context_is_self, needs_state });
                }
            }
        }
        Node {
            name: draft.name.clone(),
            module: draft.module,
            parent: placed.parent,
            children: placed.children.clone(),
            kind,
            config: placed.config,
            mandatory: properties.mandatory,
            deny_all: properties.deny_all,
            deny_write: properties.deny_write,
            mount_point: properties.mount_point,
            musts,
            whens,
            type_name: properties.ty.map(|ty| ty.argument.clone()),
            if_features: properties.if_features.clone(),
            statement: draft.statement.map(|statement| statement.id),
            docs: Docs {
                description: properties.description.clone(),
                reference: properties.reference.clone(),
                status: placed.status,
            },
        }
    }

    fn kind(
        &mut self,
        placed: &Placed,
        keyword: Keyword,
        properties: &Properties<'a>,
    ) -> Result<Kind, Diagnostic> {
        let (mut bounds, user_ordered) = (properties.bounds, properties.user_ordered);
        if matches!(bounds.max, Some(max) if max < bounds.min) {
            if let Some(list) = self.layout.tree.drafts[placed.draft].statement {
                self.catalog
                    .warn(list, || format!("{list} has min-elements above max-elements; both are dropped"));
            }
            bounds = Default::default();
        }
        Ok(match (keyword, properties.ty) {
            (Keyword::Leaf | Keyword::LeafList, Some(statement)) => {
                let template = self.leaves.types.template(statement)?;
                let ty = self.leaves.type_at(placed.draft, &template)?;
                let units = properties.units.as_ref().or(template.units.as_ref()).cloned();
                let mut defaults = Vec::new();
                if !placed.is_key && (!properties.defaults.is_empty() || template.default.is_some()) {
                    defaults = self.defaults(placed, properties, &ty, template.default);
                }
                match keyword {
                    Keyword::Leaf => Kind::Leaf { ty, units, default: defaults.pop() },
                    _ => Kind::LeafList { ty, units, defaults, bounds, user_ordered },
                }
            }
            (Keyword::Container, _) => Kind::Container { presence: properties.presence },
            (Keyword::List, _) => {
                let uniques =
                    properties.uniques.iter().filter_map(|&unique| self.unique(placed.draft, unique));
                Kind::List { keys: placed.keys, bounds, user_ordered, uniques: uniques.collect() }
            }
            (Keyword::Choice, _) => Kind::Choice { default: self.default_case(placed.draft, properties) },
            (Keyword::Case, _) => Kind::Case,
            (Keyword::AnyXml, _) => Kind::AnyXml,
            (Keyword::Rpc, _) => Kind::Rpc,
            (Keyword::Action, _) => Kind::Action,
            (Keyword::Input, _) => Kind::Input,
            (Keyword::Output, _) => Kind::Output,
            (Keyword::Notification, _) => Kind::Notification,
            (Keyword::Structure, _) => Kind::Structure,
            (Keyword::YangData, _) => Kind::YangData,
            _ => Kind::AnyData,
        })
    }

    /// The node's own defaults. A node that must be there has no use for any (RFC 7950 §7.6.4).
    fn own_defaults<'p>(&self, properties: &'p Properties<'a>) -> Option<&'p [Stmt<'a>]> {
        if !properties.mandatory && properties.bounds.min == 0 {
            return Some(&properties.defaults);
        }
        for &default in &properties.defaults {
            self.catalog.warn(default, || format!("{default} is on a mandatory node; it is dropped"));
        }
        None
    }

    fn defaults(
        &mut self,
        placed: &Placed,
        properties: &Properties<'a>,
        ty: &Rc<Type>,
        inherited: Option<Stmt<'a>>,
    ) -> Vec<Text> {
        let Some(own) = self.own_defaults(properties) else { return Vec::new() };
        let (catalog, matchers) = (self.catalog, &mut self.matchers);
        let mut values = Vec::new();
        for &default in if own.is_empty() { inherited.as_slice() } else { own } {
            let convert = || defaults::canonical(catalog, matchers, ty, default).map(Text::from);
            match self.defaults.entry((default.id, Rc::as_ptr(ty))).or_insert_with(convert) {
                // RFC 7950 §7.7.
                Some(value) if placed.config && values.contains(value) => {
                    catalog.warn(default, || format!("{default} repeats a value; it counts once"))
                }
                Some(value) => values.push(value.clone()),
                None => {
                    catalog.warn(default, || format!("{default} is not a value of its type; it is dropped"))
                }
            }
        }
        values
    }

    fn default_case(&self, choice: DraftId, properties: &Properties<'a>) -> Option<NodeId> {
        let default = *self.own_defaults(properties)?.last()?;
        let case = self.layout.tree.descend(choice, [local(default.text())].into_iter());
        if case.is_none() {
            self.catalog.warn(default, || format!("{default} is not a case of its choice; it is dropped"));
        }
        let case = self.layout.node_ids[case?]?;
        // RFC 7950 §7.9.3.
        if let Some(mandatory) = self.layout.mandatory_below(case) {
            let name = &self.layout.tree.drafts[mandatory].name;
            self.catalog.warn(default, || {
                format!("{default} is a case with the mandatory node \"{name}\"; it is kept")
            });
        }
        Some(case)
    }

    // RFC 7950 §7.8.3: it binds only entries that have all the leaves, so none if one is removed.
    fn unique(&self, list: DraftId, unique: Stmt) -> Option<Vec<NodeId>> {
        let (catalog, layout, tree) = (self.catalog, self.layout, &self.layout.tree);
        let leaf = |path: &str| {
            let leaf = tree.descend(list, steps(path)).filter(|&id| tree.drafts[id].keyword == Keyword::Leaf);
            let Some(leaf) = leaf else {
                catalog.warn(unique, || format!("\"{path}\" is not a leaf of the list; {unique} is dropped"));
                return None;
            };
            if tree.ancestors(leaf).find(|&id| tree.drafts[id].keyword == Keyword::List) != Some(list) {
                catalog.warn(unique, || {
                    format!("\"{path}\" is in an inner list, so {unique} has no clear meaning")
                });
            }
            layout.node_ids[leaf]
        };
        let leaves: Vec<NodeId> = unique.text().split_whitespace().map(leaf).collect::<Option<_>>()?;
        let config = layout.placed[*leaves.first()?].config;
        if leaves.iter().any(|&leaf| layout.placed[leaf].config != config) {
            catalog.warn(unique, || {
                format!("{unique} mixes configuration and state; it binds no configuration")
            });
        }
        Some(leaves)
    }

    fn condition(&mut self, node: DraftId, statement: Stmt<'a>, context_is_self: bool) -> Option<XPath> {
        self.conditions.at(node, statement, &self.leaves.parsed(statement), context_is_self)
    }

    fn annotation(&mut self, statement: Stmt<'a>) -> Result<Option<Annotation>, Diagnostic> {
        let enabled = self.catalog.features.allow(statement)?;
        let Some(ty) = statement.child(Keyword::Type).filter(|_| enabled) else { return Ok(None) };
        Ok(Some(Annotation {
            module: self.catalog.module_id(statement.file),
            name: statement.argument.clone(),
            ty: self.leaves.types.template(ty)?.ty.clone(),
            docs: statement.docs(),
        }))
    }
}
