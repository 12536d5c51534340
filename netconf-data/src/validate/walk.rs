//! The walk that checks each node of the accessible tree (RFC 7950 §8.1).

use std::collections::HashSet;

use foldhash::HashMap;

use super::values::{Identities, check, conform, invalid};
use super::{Validator, Violation, ViolationKind, one_line};
use crate::cursor::{Cursor, Instance};
use crate::error::quoted;
use crate::path::InstanceId;
use crate::schema::{Base, Kind, Node};
use crate::tree::{Field, is_empty};
use crate::value::{Scalar, Value};
use crate::xpath::{Accessible, Fault, Outcome, can_be_implied, default_case, implied, members};
use crate::xpath::{requires_instance, selected_case, stored};

pub struct Walk<'a> {
    pub tree: Accessible<'a>,
    pub found: Vec<Violation>,
    with_state: bool,
    is_datastore: bool,
    work_limit: u64,
    violation_limit: usize,
    is_cut_short: bool,
    /// The modules whose nodes can be missed, if not all can.
    present_modules: Option<HashSet<&'static str>>,
    /// By node: whether anything can be wrong when it is not stored.
    matters_absent: HashMap<usize, bool>,
}

impl<'a> Walk<'a> {
    pub fn run(tree: Accessible<'a>, top: &Cursor<'a>, options: &Validator<'_>) -> Vec<Violation> {
        let Validator { with_state, work_limit, violation_limit, present_modules_only, .. } = *options;
        let mut walk = Self {
            tree,
            found: Vec::new(),
            with_state: with_state || !top.node().config,
            is_datastore: top.node().config,
            work_limit,
            violation_limit,
            is_cut_short: false,
            present_modules: None,
            matters_absent: HashMap::default(),
        };
        if present_modules_only && walk.is_datastore {
            walk.leave_out_absent_modules(top);
        }
        walk.instance(top);
        walk.found.truncate(violation_limit);
        walk.found
    }

    /// Asked before each entry of a list, since only lists make the data larger than its model.
    #[inline]
    pub fn has_found_enough(&self) -> bool {
        self.found.len() >= self.violation_limit
    }

    fn leave_out_absent_modules(&mut self, top: &Cursor<'a>) {
        fn collect(parent: Instance<'_>, present: &mut HashSet<&'static str>) {
            for child in parent.children() {
                present.insert(child.node.module.name);
                collect(child, present);
            }
        }
        let mut present = HashSet::from([top.node().module.name]);
        collect(top.instance(), &mut present);
        self.present_modules = Some(present);
    }

    pub fn report(&mut self, kind: ViolationKind, path: InstanceId, message: impl Into<String>) {
        self.found.push(Violation::new(kind, path, message));
    }

    /// The result of an evaluation, unless it cannot be judged. A limit is reported once.
    #[inline]
    pub fn judged<T>(&mut self, outcome: Outcome<T>, at: &Cursor<'a>) -> Option<T> {
        if let Err(fault @ (Fault::TooMuchWork | Fault::TooDeep)) = outcome
            && !std::mem::replace(&mut self.is_cut_short, true)
        {
            self.report(ViolationKind::TooCostly, at.path(), fault.describe(self.work_limit));
        }
        outcome.ok()
    }

    fn instance(&mut self, cursor: &Cursor<'a>) {
        for must in &cursor.node().musts {
            let holds = self.tree.holds(&must.condition, cursor.node(), cursor);
            if self.judged(holds, cursor) == Some(false) {
                let message = format!("must \"{}\" is false", one_line(must.condition.text));
                self.found.push(
                    Violation::new(ViolationKind::Must, cursor.path(), message)
                        .with_error_text(must.error_text),
                );
            }
        }
        self.children(cursor, cursor.node());
    }

    /// `holder` is the parent's own node, or a case in it.
    fn children(&mut self, parent: &Cursor<'a>, holder: &'static Node) {
        for &node in holder.children() {
            let field = parent.field(node);
            match field {
                Field::Leaf(slot) => match slot.get() {
                    Some(scalar) if self.may_be_stored(parent, node) => self.value(parent, node, 0, scalar),
                    Some(_) => {}
                    None => self.absent(parent, node),
                },
                Field::Choice(_) => match selected_case(node, field) {
                    Some(case) => self.children(parent, case),
                    None => self.absent(parent, node),
                },
                _ if is_empty(field) => self.absent(parent, node),
                _ if self.may_be_stored(parent, node) => self.stored(parent, node, field),
                _ => {}
            }
        }
    }

    /// Nothing more is said of a node that should not be there at all.
    #[inline]
    fn may_be_stored(&mut self, parent: &Cursor<'a>, node: &'static Node) -> bool {
        if !node.config && !self.with_state {
            self.report(ViolationKind::State, parent.path_to(node), "it is state data, not configuration");
            return false;
        }
        let when = self.tree.false_when(parent, node);
        let Some(when) = self.judged(when, parent).flatten() else { return true };
        let message = format!("it is present, but when \"{}\" is false", one_line(when.condition.text));
        self.report(ViolationKind::When, parent.path_to(node), message);
        false
    }

    fn stored(&mut self, parent: &Cursor<'a>, node: &'static Node, field: Field<'a>) {
        let count = field.entries().map_or(1, |entries| entries.len());
        self.bounds(parent, node, count);
        for position in 0..count {
            if self.has_found_enough() {
                return;
            }
            if let Field::LeafList(values) = field {
                self.value(parent, node, position, values.value(position));
            } else if let Some(cursor) = stored(parent, node, field, position) {
                self.instance(&cursor);
            }
        }
        if count > 1 {
            self.distinct_keys(parent, node, field);
            self.uniques(parent, node, field);
        }
    }

    #[inline]
    fn value(&mut self, parent: &Cursor<'a>, node: &'static Node, position: usize, scalar: Scalar<'a>) {
        if let Err(breach) = check(node, &scalar, Identities::Known) {
            self.found.push(invalid(node, parent.leaf(node, position, scalar).path(), breach));
        } else if node.looks_around() {
            self.leaf(&parent.leaf(node, position, scalar));
        }
    }

    fn leaf(&mut self, leaf: &Cursor<'a>) {
        self.reference(leaf);
        self.instance(leaf);
    }

    /// RFC 7950 §9.12: a member of a union whose target is missing leaves the value to the others.
    fn reference(&mut self, leaf: &Cursor<'a>) {
        let (Some(ty), Some(value)) = (leaf.node().ty(), leaf.leaf_value()) else { return };
        let mut dangling = None;
        for member in members(ty) {
            let read = match ty.base {
                Base::Union(_) => conform(leaf.node(), member, value, Identities::Known),
                _ => Ok(None),
            };
            let Ok(read) = read else { continue };
            if !requires_instance(member) {
                return;
            }
            let exists = self.tree.has_target(&leaf.read_as(read), member);
            if self.judged(exists, leaf) != Some(false) {
                return;
            }
            dangling = dangling.or(Some(member));
        }
        let Some(member) = dangling else { return };
        let shown = match value {
            _ if leaf.node().secret => "its secret value".into(),
            Value::InstanceId(path) => format!("{path:#}"),
            _ => quoted(&value.text()),
        };
        let message = match &member.leafref {
            Some(leafref) => format!(
                "no {} has {}{shown}",
                one_line(leafref.path.text),
                if leaf.node().secret { "" } else { "the value " }
            ),
            None => format!("{shown} names a node that does not exist"),
        };
        self.report(ViolationKind::MissingInstance, leaf.path(), message);
    }

    #[inline]
    fn absent(&mut self, parent: &Cursor<'a>, node: &'static Node) {
        if !self.matters_absent(node) {
            return;
        }
        let when = self.tree.false_when(parent, node);
        if !matches!(self.judged(when, parent), Some(None)) {
            return;
        }
        match node.kind {
            Kind::Choice { .. } if node.mandatory => {
                let cases: Vec<&str> = node.children().iter().map(|case| case.name).collect();
                let message = format!("the choice {} needs one of {}", node.name, cases.join(", "));
                let violation = Violation::new(ViolationKind::MissingChoice, parent.path(), message);
                self.found.push(violation.of_choice(node.name));
            }
            Kind::Choice { .. } => {
                default_case(node).into_iter().for_each(|case| self.children(parent, case))
            }
            _ if node.is_key() => {
                self.report(ViolationKind::MissingElement, parent.path_to(node), "the key is missing")
            }
            _ if can_be_implied(node) => implied(parent, node).iter().for_each(|cursor| self.leaf(cursor)),
            Kind::List { .. } | Kind::LeafList { .. } => self.bounds(parent, node, 0),
            _ => {
                let kind = if self.is_datastore {
                    ViolationKind::MissingNode
                } else {
                    ViolationKind::MissingElement
                };
                self.report(kind, parent.path_to(node), "it is mandatory, but missing");
            }
        }
    }

    #[inline]
    fn matters_absent(&mut self, node: &'static Node) -> bool {
        node.may_be_missed && self.matters_absent.get(&node.id).copied().unwrap_or_else(|| self.learn(node))
    }

    /// For a node that may be missed.
    fn learn(&mut self, node: &'static Node) -> bool {
        let counts = (node.config || self.with_state)
            && self.present_modules.as_ref().is_none_or(|present| present.contains(node.module.name));
        let mut any_below =
            |holder: &'static Node| holder.children().iter().any(|it| self.matters_absent(it));
        let matters = counts
            && match node.kind {
                Kind::Container { .. } => !node.musts.is_empty() || any_below(node),
                Kind::Choice { .. } => node.mandatory || default_case(node).is_some_and(any_below),
                _ => true,
            };
        self.matters_absent.insert(node.id, matters);
        matters
    }
}
