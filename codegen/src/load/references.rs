//! Follows the paths of a `must`, `when` or leafref through the tree (RFC 7950 §6.4.1).

use super::catalog::Catalog;
use super::statement::Keyword;
use super::tree::{DraftId, Tree};
use super::xpath::{Expression, Start, Step};
use crate::schema::ModuleId;

#[derive(Clone, Copy)]
pub enum Place {
    Root,
    Node(DraftId),
    /// Not a single node that the schema can name.
    Unknown,
}

/// Where a path stops leading anywhere.
pub enum Dead<'a> {
    AboveRoot,
    NoChild(ModuleId, &'a str),
}

impl Dead<'_> {
    pub fn describe(&self, catalog: &Catalog) -> String {
        match *self {
            Self::AboveRoot => "it climbs above the root".into(),
            Self::NoChild(module, name) if catalog.implemented.contains(&catalog.chosen[module]) => {
                format!("there is no node \"{}:{name}\" there", catalog.module_name(module))
            }
            Self::NoChild(module, _) => {
                format!("module \"{}\" is not asked for", catalog.module_name(module))
            }
        }
    }
}

pub struct Walk<'a, 't> {
    tree: &'t Tree<'a>,
    /// The node that the expression is on.
    origin: DraftId,
    current: Place,
    /// The target of the leafref at a node.
    deref: &'t dyn Fn(DraftId) -> Option<DraftId>,
    /// A leafref's predicates narrow its instances, and have no say in which node it leads to.
    pub check_predicates: bool,
}

impl<'a, 't> Walk<'a, 't> {
    pub fn new(
        tree: &'t Tree<'a>,
        origin: DraftId,
        context_is_self: bool,
        deref: &'t dyn Fn(DraftId) -> Option<DraftId>,
    ) -> Self {
        let mut walk = Self { tree, origin, current: Place::Node(origin), deref, check_predicates: true };
        if !context_is_self || is_transparent(tree.drafts[origin].keyword) {
            walk.current = walk.parent(origin);
        }
        walk
    }

    pub fn follow(&self, expression: &Expression<'a>) -> Result<Place, Dead<'a>> {
        self.evaluate(expression, self.current)
    }

    fn evaluate(&self, expression: &Expression<'a>, context: Place) -> Result<Place, Dead<'a>> {
        match expression {
            // A grouping's condition often has one alternative for each place where it is used.
            Expression::Either(operands) => {
                let mut outcome = Ok(Place::Unknown);
                for operand in operands.iter().rev() {
                    outcome = self.evaluate(operand, context).map(|_| Place::Unknown);
                    if outcome.is_ok() {
                        break;
                    }
                }
                outcome
            }
            Expression::Each(operands) => {
                for operand in operands {
                    self.evaluate(operand, context)?;
                }
                Ok(Place::Unknown)
            }
            Expression::Path(start, steps) => {
                let mut place = match start {
                    Start::Root => Place::Root,
                    Start::Context => context,
                    Start::Current => self.current,
                    Start::Value(inner) => self.evaluate(inner, context)?,
                    Start::Deref(inner) => match self.evaluate(inner, context)? {
                        Place::Node(leaf) => (self.deref)(leaf).map_or(Place::Unknown, Place::Node),
                        _ => Place::Unknown,
                    },
                };
                for step in steps {
                    place = self.step(step, place)?;
                }
                Ok(place)
            }
        }
    }

    fn step(&self, step: &Step<'a>, from: Place) -> Result<Place, Dead<'a>> {
        let drafts = &self.tree.drafts;
        match (step, from) {
            (Step::Predicate(predicate), _) if self.check_predicates => {
                self.evaluate(predicate, from).map(|_| from)
            }
            (Step::Predicate(_), _) => Ok(from),
            (Step::Anywhere, _) | (_, Place::Unknown) => Ok(Place::Unknown),
            (Step::Parent, Place::Root) => Err(Dead::AboveRoot),
            (Step::Parent, Place::Node(node)) => Ok(self.parent(node)),
            (&Step::Child(module, name), _) => {
                let module = module.unwrap_or(drafts[self.origin].module);
                let found = match from {
                    Place::Node(node)
                        if matches!(drafts[node].keyword, Keyword::AnyData | Keyword::AnyXml) =>
                    {
                        return Ok(Place::Unknown);
                    }
                    Place::Node(node) => self.child(&drafts[node].children, module, name),
                    _ => self
                        .in_template(module, name)
                        .or_else(|| self.child(&self.tree.top[module], module, name)),
                };
                found.map(Place::Node).ok_or(Dead::NoChild(module, name))
            }
        }
    }

    /// In a structure or template, an absolute path may start at its own children.
    fn in_template(&self, module: ModuleId, name: &str) -> Option<DraftId> {
        let mut top = &self.tree.drafts[self.origin];
        while let Some(parent) = top.parent {
            top = &self.tree.drafts[parent];
        }
        let is_template = matches!(top.keyword, Keyword::Structure | Keyword::YangData);
        if is_template { self.child(&top.children, module, name) } else { None }
    }

    fn parent(&self, mut node: DraftId) -> Place {
        while let Some(parent) = self.tree.drafts[node].parent {
            if !is_transparent(self.tree.drafts[parent].keyword) {
                return Place::Node(parent);
            }
            node = parent;
        }
        Place::Root
    }

    fn child(&self, mut children: &[DraftId], module: ModuleId, name: &str) -> Option<DraftId> {
        let drafts = &self.tree.drafts[..];
        while let [id, rest @ ..] = children {
            children = rest;
            let child = &drafts[*id];
            match child.keyword {
                Keyword::YangData => {}
                Keyword::Input | Keyword::Output if !self.encloses_origin(*id) => {}
                Keyword::Choice | Keyword::Case | Keyword::Input | Keyword::Output => {
                    if let Some(found) = self.child(&child.children, module, name) {
                        return Some(found);
                    }
                }
                _ if child.module == module && *child.name == *name => return Some(*id),
                _ => {}
            }
        }
        None
    }

    fn encloses_origin(&self, node: DraftId) -> bool {
        std::iter::successors(Some(self.origin), |&id| self.tree.drafts[id].parent).any(|id| id == node)
    }
}

/// Whether a node has no step of its own in a data path.
fn is_transparent(keyword: Keyword) -> bool {
    matches!(keyword, Keyword::Choice | Keyword::Case | Keyword::Input | Keyword::Output | Keyword::YangData)
}
