//! Nodes that came, went or changed, and their Rust names.

use std::collections::{BTreeSet, HashMap};

use super::Comparison;
use super::Effect::{self, Allowed, Breaks, MayBreak, Rust, Warning};
use super::features::above;
use super::types::expression;
use crate::schema::{Bounds, Kind, Node, NodeId, Schema, Status, Text, XPath, keyword};

impl Comparison<'_> {
    pub(super) fn children(&mut self, old_parent: Option<NodeId>, new_parent: Option<NodeId>) {
        let (old, new) = (self.old.schema, self.new.schema);
        let mut unmatched: HashMap<_, _> =
            declared(new, new_parent).enumerate().map(|(at, id)| (key(new, id), (at, id))).collect();
        let mut last_place = HashMap::new();
        for before in declared(old, old_parent) {
            let (node, place) = (&old.nodes[before], self.turn_to(old, before));
            let Some((at, after)) = unmatched.remove(&key(old, before)) else {
                let mut siblings =
                    new.named_children(new_parent.and_then(|it| data_node(new, it))).into_iter();
                let is_moved =
                    siblings.any(|id| key(new, id) == key(old, before) && new.nodes[id].kind.is_data());
                let fate = if is_moved { "moved into or out of a case" } else { "is gone" };
                self.note(Breaks, &place, format!("the {} {fate}", keyword(&node.kind)));
                if let Some(rust) = self.old.rust.get(before)
                    && let Some(name) = rust.path.as_ref().or(rust.item.as_ref()).or(rust.member.as_ref())
                {
                    self.note(
                        Rust,
                        &place,
                        format!("{name} {}", if is_moved { "has another holder" } else { "is gone" }),
                    );
                }
                continue;
            };
            let is_ordered =
                (node.kind.is_data() || matches!(node.kind, Kind::Choice { .. })) && !old.is_key(before);
            if is_ordered && last_place.insert(node.module, at).is_some_and(|last| last > at) {
                self.note(Breaks, &place, "it now stands before a sibling that it followed");
            }
            self.node(before, after);
        }
        let mut added: Vec<_> = unmatched.into_values().collect();
        added.sort_unstable();
        for (_, id) in added {
            let (node, place) = (&new.nodes[id], self.turn_to(new, id));
            let is_of_new_module = new_parent.is_none()
                && !old.modules.iter().any(|it| it.name == new.modules[node.module].name);
            match self.is_mandatory(id) && !is_of_new_module {
                true => self.note(
                    self.of_mandatory(id),
                    &place,
                    format!("the new {} is mandatory", keyword(&node.kind)),
                ),
                false => self.note(Allowed, &place, format!("the {} is new", keyword(&node.kind))),
            }
        }
    }

    /// A client is hurt only where it is the one who must supply the node.
    fn of_mandatory(&self, id: NodeId) -> Effect {
        let schema = self.new.schema;
        let is_sent =
            |id: NodeId| matches!(schema.nodes[id].kind, Kind::Input | Kind::Structure | Kind::YangData);
        if schema.nodes[id].config || schema.ancestors(id).any(is_sent) { Breaks } else { Warning }
    }

    /// RFC 7950 §3, but for what depends on a new feature, which §11 lets be mandatory.
    fn is_mandatory(&self, id: NodeId) -> bool {
        let node = &self.new.schema.nodes[id];
        if self.needs_new_feature(id) {
            return false;
        }
        match &node.kind {
            Kind::Container { presence: false } => {
                node.children.iter().any(|child| self.is_mandatory(*child))
            }
            Kind::List { bounds, .. } | Kind::LeafList { bounds, .. } => bounds.min > 0,
            _ => node.mandatory,
        }
    }

    pub(super) fn node(&mut self, old_id: NodeId, new_id: NodeId) {
        let (old, new) = (self.old.schema, self.new.schema);
        let place = &self.turn_to(old, old_id);
        let (before, after) = (&old.nodes[old_id], &new.nodes[new_id]);
        if keyword(&before.kind) != keyword(&after.kind) {
            return self.note(
                Breaks,
                place,
                format!("the {} is now a {}", keyword(&before.kind), keyword(&after.kind)),
            );
        }
        // What a node merely inherits is said once, at its ancestor.
        let parents = before.parent.zip(after.parent).map(|(a, b)| (&old.nodes[a], &new.nodes[b]));
        if before.config != after.config && parents.is_none_or(|(a, b)| a.config == b.config) {
            match (after.config, self.is_mandatory(new_id)) {
                (true, false) => self.note(Allowed, place, "the state is now configuration"),
                (true, true) => self.note(Breaks, place, "the state is now mandatory configuration"),
                (false, _) => self.note(Breaks, place, "the configuration is now state"),
            }
        }
        let statuses = (before.docs.status, after.docs.status);
        if statuses.0 != statuses.1 && parents.is_none_or(|(a, b)| (a.docs.status, b.docs.status) != statuses)
        {
            let effect = if statuses.1 as u8 > statuses.0 as u8 { Allowed } else { Warning };
            let [was, is] =
                [statuses.0, statuses.1].map(|status: Status| format!("{status:?}").to_lowercase());
            self.note(effect, place, format!("it was {was}, and is now {is}"));
        }
        if before.mandatory != after.mandatory {
            let (effect, text) =
                if after.mandatory { (self.of_mandatory(new_id), "now") } else { (Allowed, "no longer") };
            self.note(effect, place, format!("it is {text} mandatory"));
            if !self.in_definitions
                && new.ancestors(new_id).any(|id| matches!(new.nodes[id].kind, Kind::Input))
            {
                self.note(
                    Rust,
                    place,
                    format!("its field is {text} an argument of `new` in place of an `Option`"),
                );
            }
        }
        if (before.deny_all, before.deny_write) != (after.deny_all, after.deny_write) {
            self.note(Allowed, place, "its default access changed");
        }
        self.conditions(old_id, new_id, place);
        self.kind(old_id, new_id, place);
        if !self.in_definitions {
            self.rust_names(old_id, new_id, place);
        }
        self.children(Some(old_id), Some(new_id));
    }

    fn conditions(&mut self, old_id: NodeId, new_id: NodeId, place: &str) {
        let (old, new) = (self.old.schema, self.new.schema);
        let (before, after) = (&old.nodes[old_id], &new.nodes[new_id]);
        let musts = |schema, node: &Node| texts(schema, node.musts.iter().map(|must| &must.condition));
        let whens = |schema, node: &Node| texts(schema, node.whens.iter().map(|when| &when.condition));
        self.constraints("must", musts(old, before), musts(new, after), place);
        self.constraints("when", whens(old, before), whens(new, after), place);
        let freed = if self.is_mandatory(new_id) { Breaks } else { Allowed };
        let given = || vec![above(old, old_id), above(new, new_id)];
        self.if_features([&before.if_features, &after.if_features], given, freed, place, "");
    }

    /// One more constraint breaks, one less is allowed, and one in place of another may be either.
    pub(super) fn constraints(
        &mut self,
        word: &str,
        had: BTreeSet<String>,
        has: BTreeSet<String>,
        place: &str,
    ) {
        let list = |texts: BTreeSet<String>| {
            texts.iter().map(|text| format!("\"{text}\"")).collect::<Vec<_>>().join(", ")
        };
        match (list(&had - &has), list(&has - &had)) {
            (gone, added) if gone.is_empty() && added.is_empty() => {}
            (gone, added) if added.is_empty() => self.note(Allowed, place, format!("{word} {gone} is gone")),
            (gone, added) if gone.is_empty() => self.note(Breaks, place, format!("{word} {added} is new")),
            (gone, added) => self.note(MayBreak, place, format!("{word} {gone} is now {added}")),
        }
    }

    fn kind(&mut self, old_id: NodeId, new_id: NodeId, place: &str) {
        let (old, new) = (self.old.schema, self.new.schema);
        let (before, after) = (Traits::of(old, old_id), Traits::of(new, new_id));
        for (what, had, has) in
            [("the default", before.default, after.default), ("the unit", before.units, after.units)]
        {
            match (had, has) {
                (None, Some(has)) => self.note(Allowed, place, format!("{what} {has:?} is new")),
                (Some(had), None) => self.note(Breaks, place, format!("{what} {had:?} is gone")),
                (Some(had), Some(has)) if had != has => {
                    self.note(Breaks, place, format!("{what} {had:?} is now {has:?}"))
                }
                _ => {}
            }
        }
        for (had, has) in before.form.iter().zip(&after.form).filter(|(had, has)| had != has) {
            self.note(Breaks, place, format!("it had {had}, and now has {has}"));
        }
        let most = |bounds: Bounds| bounds.max.map_or("unbounded".into(), |max| max.to_string());
        if before.bounds != after.bounds {
            let (had, has) = (before.bounds, after.bounds);
            let is_wider = has.min <= had.min && has.max.unwrap_or(u32::MAX) >= had.max.unwrap_or(u32::MAX);
            let message =
                format!("its {}..{} entries are now {}..{}", had.min, most(had), has.min, most(has));
            self.note(if is_wider { Allowed } else { Breaks }, place, message);
        }
        self.constraints("unique", before.uniques, after.uniques, place);
        if let (Some(had), Some(has)) = (old.nodes[old_id].kind.ty(), new.nodes[new_id].kind.ty()) {
            self.types(had, has, place);
        }
    }

    fn rust_names(&mut self, old_id: NodeId, new_id: NodeId, place: &str) {
        let (before, after) = (&self.old.rust[old_id], &self.new.rust[new_id]);
        // An empty choice or case has no Rust. What came or went inside it is said there.
        if matches!(self.old.schema.nodes[old_id].kind, Kind::Choice { .. } | Kind::Case)
            && [before, after].iter().any(|rust| rust.member.is_none() && rust.item.is_none())
        {
            return;
        }
        // A renamed ancestor renames all below it, which is said once.
        let last = |name: &String| name.rsplit([':', '(']).next().unwrap_or_default().to_owned();
        let is_shared =
            |name: &Option<String>| name.as_ref().is_some_and(|name| name.starts_with("typedef::"));
        if before.member != after.member {
            let [had, has] = [&before.member, &after.member]
                .map(|name| name.as_deref().unwrap_or("the payload of its variant"));
            self.note(Rust, place, format!("{had} is now {has}"));
        }
        if before.item != after.item
            && (is_shared(&before.item) || before.item.as_ref().map(last) != after.item.as_ref().map(last))
        {
            match (&before.item, &after.item) {
                (Some(had), Some(has)) => self.note(Rust, place, format!("{had} is now {has}")),
                (Some(had), None) => self.note(Rust, place, format!("{had} is gone")),
                (None, Some(has)) if before.member.is_some() => {
                    self.note(Rust, place, format!("its type is now {has}"))
                }
                _ => {}
            }
        }
        let Some(item) = before.item.as_ref().filter(|_| after.item.is_some()) else { return };
        for (value, had) in &before.variants {
            match after.variants.iter().find(|(other, _)| other == value) {
                Some((_, has)) if has == had => {}
                Some((_, has)) => self.note(Rust, place, format!("{item}::{had} is now {has}")),
                None => self.note(Rust, place, format!("{item}::{had} is gone")),
            }
        }
    }
}

/// What a node's kind says, in a form that compares across schemas.
#[derive(Default)]
struct Traits {
    default: Option<String>,
    units: Option<String>,
    /// What may never change, each as "it has …" would say it.
    form: Vec<String>,
    bounds: Bounds,
    uniques: BTreeSet<String>,
}

impl Traits {
    fn of(schema: &Schema, id: NodeId) -> Self {
        let names =
            |ids: &[NodeId]| ids.iter().map(|id| &*schema.nodes[*id].name).collect::<Vec<_>>().join(" ");
        let order = |by_user: &bool| format!("ordered-by {}", if *by_user { "user" } else { "system" });
        let text = |text: &Option<Text>| text.as_deref().map(String::from);
        match &schema.nodes[id].kind {
            Kind::Container { presence } => Self {
                form: vec![if *presence { "presence" } else { "no presence" }.into()],
                ..Self::default()
            },
            Kind::List { bounds, user_ordered, uniques, .. } => Self {
                form: vec![order(user_ordered), format!("the keys [{}]", names(schema.keys(id)))],
                bounds: *bounds,
                uniques: uniques.iter().map(|leaves| names(leaves)).collect(),
                ..Self::default()
            },
            Kind::Leaf { units, default, .. } => {
                Self { default: text(default), units: text(units), ..Self::default() }
            }
            Kind::LeafList { units, defaults, bounds, user_ordered, .. } => Self {
                default: (!defaults.is_empty()).then(|| defaults.join(", ")),
                units: text(units),
                form: vec![order(user_ordered)],
                bounds: *bounds,
                ..Self::default()
            },
            Kind::Choice { default } => {
                Self { default: default.map(|case| names(&[case])), ..Self::default() }
            }
            _ => Self::default(),
        }
    }
}

fn texts<'a>(schema: &Schema, all: impl Iterator<Item = &'a XPath>) -> BTreeSet<String> {
    all.map(|xpath| expression(schema, xpath)).collect()
}

fn declared(schema: &Schema, parent: Option<NodeId>) -> impl Iterator<Item = NodeId> {
    schema.children(parent).iter().copied().filter(|id| !matches!(schema.nodes[*id].kind, Kind::Rest))
}

pub fn key(schema: &Schema, id: NodeId) -> (&str, &str) {
    (&schema.modules[schema.nodes[id].module].name, &schema.nodes[id].name)
}

fn data_node(schema: &Schema, id: NodeId) -> Option<NodeId> {
    if matches!(schema.nodes[id].kind, Kind::Choice { .. } | Kind::Case) {
        schema.data_parent(id)
    } else {
        Some(id)
    }
}
