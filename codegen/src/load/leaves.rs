//! The type of each leaf, with its leafrefs followed from where the leaf stands (RFC 7950 §9.9).

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::catalog::Catalog;
use super::layout::Layout;
use super::literals;
use super::references::{self, Expression, Reached, Walk};
use super::sources::Stmt;
use super::statement::{MAX_DEPTH, StatementId};
use super::tree::DraftId;
use super::types::{Link, Template, Types};
use super::views::View;
use crate::error::Diagnostic;
use crate::schema::{Base, NodeId, Type, XPath};

pub struct Parsed {
    pub xpath: XPath,
    pub expression: Result<Expression, String>,
    /// As [`literals::fault`].
    pub faulty_literal: Option<String>,
}

pub struct Leaves<'a, 'l> {
    catalog: &'a Catalog<'a>,
    layout: &'l Layout<'a>,
    pub types: Types<'a>,
    parsed: RefCell<Vec<Option<Rc<Parsed>>>>,
    /// The types that hold a leafref, by [`DraftId`].
    resolved: Vec<Option<Rc<Type>>>,
    /// Leafrefs of one template to one target are one type.
    shared: HashMap<(*const Type, NodeId, bool), Rc<Type>>,
    /// The chain of leafrefs that is being followed.
    open: Vec<DraftId>,
}

impl<'a, 'l> Leaves<'a, 'l> {
    pub fn new(catalog: &'a Catalog<'a>, layout: &'l Layout<'a>) -> Self {
        Self {
            catalog,
            layout,
            types: Types::new(catalog),
            parsed: RefCell::new(vec![None; catalog.sources.statements.len()]),
            resolved: vec![None; layout.tree.drafts.len()],
            shared: HashMap::new(),
            open: Vec::new(),
        }
    }

    /// The expression of a `must`, `when` or `path`.
    pub fn parsed(&self, statement: Stmt<'a>) -> Rc<Parsed> {
        let (catalog, id): (_, StatementId) = (self.catalog, statement.id);
        let parse = || {
            let expression = references::parse(catalog, statement);
            let with_calls = expression.as_ref().ok().filter(|_| statement.text().contains(','));
            let faulty_literal = with_calls.and_then(|it| literals::fault(catalog, statement, it));
            Rc::new(Parsed { xpath: catalog.xpath(statement), expression, faulty_literal })
        };
        self.parsed.borrow_mut()[id].get_or_insert_with(parse).clone()
    }

    pub fn type_at(&mut self, leaf: DraftId, template: &Template<'a>) -> Result<Rc<Type>, Diagnostic> {
        if let Link::None = template.link {
            return Ok(template.ty.clone());
        }
        if let Some(known) = &self.resolved[leaf] {
            return Ok(known.clone());
        }
        self.open.push(leaf);
        let ty = self.instantiate(leaf, template);
        self.open.pop();
        self.resolved[leaf] = ty.as_ref().ok().cloned();
        ty
    }

    fn instantiate(&mut self, leaf: DraftId, template: &Template<'a>) -> Result<Rc<Type>, Diagnostic> {
        match &template.link {
            Link::None => Ok(template.ty.clone()),
            Link::Union(members) => {
                let members = members.iter().map(|member| self.instantiate(leaf, member));
                let base = Base::Union(members.collect::<Result<_, _>>()?);
                Ok(Rc::new(Type { typedefs: template.ty.typedefs.clone(), wider: 0, base, ..*template.ty }))
            }
            &Link::LeafRef { path, require_instance } => self.leafref(leaf, template, path, require_instance),
        }
    }

    fn leafref(
        &mut self,
        leaf: DraftId,
        template: &Template<'a>,
        path: Stmt<'a>,
        mut require_instance: bool,
    ) -> Result<Rc<Type>, Diagnostic> {
        let (catalog, layout) = (self.catalog, self.layout);
        let parsed = self.parsed(path);
        let make = |target, resolved, require_instance| {
            let base = Base::LeafRef { path: parsed.xpath.clone(), require_instance, target, resolved };
            Rc::new(Type { typedefs: template.ty.typedefs.clone(), wider: 0, base, ..*template.ty })
        };
        if let (View::Definitions, Some(itself)) = (catalog.view, layout.node_ids[leaf]) {
            return Ok(make(itself, template.ty.clone(), require_instance));
        }
        let (target, statement) = match self.target(leaf, &parsed)? {
            Ok(found) => found,
            Err(cause) => {
                catalog
                    .warn(path, || format!("leafref {path} points nowhere ({cause}); it becomes a string"));
                return Ok(template.ty.clone());
            }
        };
        let target_template = self.types.template(statement)?;
        let resolved = self.type_at(target, &target_template)?;
        let (Some(from), Some(target)) = (layout.node_ids[leaf], layout.node_ids[target]) else {
            catalog.warn(path, || {
                format!("a feature or deviation removes the target of leafref {path}; only its type is kept")
            });
            return Ok(resolved);
        };
        let (source, destination) = (&layout.placed[from], &layout.placed[target]);
        if let Some(cause) = self.dead_predicate(leaf, &parsed) {
            catalog.warn(path, || {
                format!("a predicate of leafref {path} points nowhere ({cause}); no instance is required")
            });
            require_instance = false;
        } else if require_instance && source.config && !destination.config {
            catalog.warn(path, || {
                format!("leafref {path} leads from configuration to state; no instance is required")
            });
            require_instance = false;
        } else if (source.status as u8) < destination.status as u8
            && layout.tree.drafts[destination.draft].module == layout.tree.drafts[leaf].module
        {
            catalog.warn(path, || format!("leafref {path} leads to a node that is deprecated or obsolete"));
        }
        Ok(self
            .shared
            .entry((Rc::as_ptr(&template.ty), target, require_instance))
            .or_insert_with(|| make(target, resolved, require_instance))
            .clone())
    }

    /// RFC 7950 §9.9.2. Such a predicate selects no entry, so every value would be refused.
    fn dead_predicate(&self, leaf: DraftId, path: &Parsed) -> Option<String> {
        let expression = path.expression.as_ref().ok().filter(|_| path.xpath.text.contains('['))?;
        let dead = Walk::new(&self.layout.tree, leaf, true, &|_| None).follow(expression).err()?;
        Some(dead.describe(self.catalog))
    }

    /// The leaf that a path leads to and its `type` statement, or why there is none.
    fn target(
        &mut self,
        leaf: DraftId,
        path: &Parsed,
    ) -> Result<Result<(DraftId, Stmt<'a>), String>, Diagnostic> {
        let layout = self.layout;
        let expression = match &path.expression {
            Ok(expression) => expression,
            Err(cause) => return Ok(Err(cause.clone())),
        };
        // `deref(../a)/../b` is not YANG, but the models of several vendors have it.
        let mut through = None;
        if let Some(inner) = references::dereferenced(expression)
            && let Ok(Reached::Node(first)) = Walk::new(&layout.tree, leaf, true, &|_| None).follow(inner)
            && let Some(statement) = layout.properties[first].ty.filter(|_| self.may_follow(first))
        {
            let template = self.types.template(statement)?;
            if let Base::LeafRef { target, .. } = self.type_at(first, &template)?.base {
                through = Some(layout.placed[target].draft);
            }
        }
        let deref = |_| through;
        let mut walk = Walk::new(&layout.tree, leaf, true, &deref);
        walk.check_predicates = false;
        Ok(match walk.follow(expression) {
            Ok(Reached::Node(target)) if !self.may_follow(target) => Err("it leads back to itself".into()),
            Ok(Reached::Node(target)) => {
                layout.properties[target].ty.map(|ty| (target, ty)).ok_or_else(|| "that is not a leaf".into())
            }
            Ok(_) => Err("that is not a leaf".into()),
            Err(dead) => Err(dead.describe(self.catalog)),
        })
    }

    fn may_follow(&self, leaf: DraftId) -> bool {
        self.open.len() < MAX_DEPTH && !self.open.contains(&leaf)
    }
}
