//! The statements of a table that make nodes.

use std::sync::OnceLock;

use super::statement::{self, Result, Statement};
use super::{Reader, error_text, numbers, pick};
use crate::schema::absence::Absent;
use crate::schema::below::{Below, Holds};
use crate::schema::{Bounds, Kind, Module, Must, Node, When};
use crate::value::canonical::has_spellings;

/// Where the children of a node are written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Part {
    pub number: usize,
    /// How many nodes are below it, at any depth.
    size: usize,
}

/// What a node takes from its surroundings.
#[derive(Clone, Copy)]
struct Inherited {
    module: &'static Module,
    config: bool,
    is_input: bool,
    index: usize,
    is_key: bool,
}

/// The numbers that the next node gets.
struct Next {
    id: usize,
    slot: usize,
}

impl Reader {
    pub(super) fn root(&self, statement: &Statement, module: &'static Module) -> Result<&'static Node> {
        let place = Inherited { module, config: true, is_input: false, index: 0, is_key: false };
        self.node(statement, place, &mut Next { id: 0, slot: 0 })
    }

    /// Reads the children of a node that has them in a part.
    pub fn below(&self, node: &'static Node, part: Part) -> Result<Below> {
        let mut next = Next { id: node.id + 1, slot: 0 };
        let below = self.children(node, &statement::parse(self.part(part.number)?)?, &mut next)?;
        if next.id - node.id - 1 != part.size || !node.holds.has(below.holds()) {
            return Err(format!("part {} is not what {} says of it", part.number, node.name));
        }
        below.link_to(node);
        Ok(below)
    }

    fn node(&self, statement: &Statement, place: Inherited, next: &mut Next) -> Result<&'static Node> {
        let mut node = self.without_children(statement, place, next)?;
        if node.part.is_none() {
            // The nodes in a choice are counted with those beside it.
            let outer = (!node.is_choice_or_case()).then(|| std::mem::take(&mut next.slot));
            let below = self.children(&node, &statement.children, next)?;
            next.slot = outer.unwrap_or(next.slot);
            (node.holds, node.below) = (below.holds(), below.into());
        }
        node.may_be_missed = place.is_key || node.is_demanding();
        let node: &'static Node = Box::leak(node);
        if let Some(below) = node.below.get() {
            below.link_to(node);
        }
        Ok(node)
    }

    fn children(&self, parent: &Node, statements: &[Statement], next: &mut Next) -> Result<Below> {
        let keys = if let Kind::List { keys, .. } = parent.kind { keys } else { 0 };
        let Node { module, config, is_input, .. } = *parent;
        let mut below = Below::default();
        for statement in statements {
            if !matches!(statement.keyword, "default" | "must" | "when" | "unique" | "omitted" | "absent") {
                let index = below.children.len();
                let place = Inherited { module, config, is_input, index, is_key: index < keys };
                below.push(self.node(statement, place, next)?);
            }
        }
        let Some(keys) = below.children.get(..keys) else {
            return Err(format!("{} lacks a key", parent.name));
        };
        below.keys_have_spellings = keys.iter().any(|key| key.has_spellings);
        if matches!(parent.kind, Kind::Rpc | Kind::Action) && below.children.len() != 2 {
            return Err(format!("{} lacks its input or output", parent.name));
        }
        Ok(below)
    }

    fn without_children(
        &self,
        statement: &Statement,
        place: Inherited,
        next: &mut Next,
    ) -> Result<Box<Node>> {
        let kind = self.kind(statement, next.id)?;
        let module =
            statement.setting("module")?.map_or(Ok(place.module), |index| pick(&self.modules, index))?;
        let part = match statement.setting("part")? {
            Some(number) => Some(Part { number, size: statement.setting("size")?.unwrap_or(0) }),
            None => None,
        };
        let starts_state = statement.has("state");
        let mut node = Box::new(Node {
            id: next.id,
            name: statement.arguments.first().copied().unwrap_or_default(),
            module,
            config: place.config && !starts_state && !kind.is_operation(),
            is_input: place.is_input || matches!(kind, Kind::Input),
            kind,
            starts_state,
            mandatory: statement.has("mandatory"),
            required: statement.has("required"),
            may_be_missed: false,
            secret: statement.has("secret"),
            only_denied: statement.has("only-denied"),
            has_spellings: false,
            deny_all: statement.has("deny-all"),
            deny_write: statement.has("deny-write"),
            holds: Holds(statement.setting("holds")?.unwrap_or(0) as u8),
            part,
            below: OnceLock::new(),
            omitted: Vec::new(),
            absent: Vec::new(),
            index: place.index,
            slot: next.slot,
            defaults: Vec::new(),
            musts: Vec::new(),
            whens: Vec::new(),
            parent: OnceLock::new(),
            untyped_shape: OnceLock::new(),
        });
        node.has_spellings = node.ty().is_some_and(has_spellings);
        for property in &statement.children {
            self.add_property(&mut node, property)?;
        }
        if part.is_some() && node.is_choice_or_case() {
            return Err(format!("the {} {} cannot have a part", statement.keyword, node.name));
        }
        let size = part.map_or(0, |part| part.size);
        next.id = next.id.saturating_add(size).checked_add(1).ok_or("it has too many nodes")?;
        next.slot += 1;
        Ok(node)
    }

    fn add_property(&self, node: &mut Node, property: &Statement) -> Result<()> {
        match property.keyword {
            "default" => node.defaults.push(property.argument(0)?),
            "must" => node
                .musts
                .push(Must { condition: self.expression(property)?, error_text: error_text(property) }),
            "when" => node.whens.push(When {
                condition: self.expression(property)?,
                context_is_self: property.all("on-parent").next().is_none(),
                needs_state: property.all("needs-state").next().is_some(),
            }),
            "omitted" => node.omitted.push((self.module(property.argument(1)?)?, property.argument(0)?)),
            "absent" => node.absent.push(Absent {
                name: property.argument(0)?,
                module: self.module(property.argument(1)?)?,
                cause: property.argument(2)?,
            }),
            "unique" => {}
            other if node.part.is_some() => return Err(format!("{other:?} is out of place")),
            _ => {}
        }
        Ok(())
    }

    fn kind(&self, statement: &Statement, id: usize) -> Result<Kind> {
        let ty = || self.ty(statement.setting("type")?.ok_or("a leaf has no type")?);
        let bounds = || -> Result<Bounds> {
            Ok(Bounds { min: statement.setting("min")?.unwrap_or(0), max: statement.setting("max")? })
        };
        // A part serves many places, so it counts from the list.
        let id_of = |leaf: usize| if self.parts.is_some() { id.saturating_add(leaf) } else { leaf };
        let user_ordered = statement.has("user-ordered");
        Ok(match statement.keyword {
            "root" => Kind::Root,
            "container" => Kind::Container { presence: statement.has("presence") },
            "list" => Kind::List {
                keys: statement.setting("keys")?.unwrap_or(0),
                bounds: bounds()?,
                user_ordered,
                uniques: statement
                    .all("unique")
                    .map(|unique| Ok(numbers(&unique.arguments)?.into_iter().map(id_of).collect()))
                    .collect::<Result<_>>()?,
            },
            "leaf" => Kind::Leaf(ty()?),
            "leaf-list" => Kind::LeafList { ty: ty()?, bounds: bounds()?, user_ordered },
            "choice" => Kind::Choice { default: statement.setting("default")? },
            "case" => Kind::Case,
            "anydata" => Kind::AnyData,
            "anyxml" => Kind::AnyXml,
            "rest" => Kind::Rest,
            "rpc" => Kind::Rpc,
            "action" => Kind::Action,
            "input" => Kind::Input,
            "output" => Kind::Output,
            "notification" => Kind::Notification,
            "structure" => Kind::Structure,
            "yang-data" => Kind::YangData,
            other => return Err(format!("{other:?} is not a kind of node")),
        })
    }
}
