//! What it takes for a node without a Rust type to behave as it would with one.

use std::fmt::Write;

use netconf_syntax::name::is_only_numbered;

use super::Plan;
use crate::names::is_kebab_case;
use crate::record::Reader;
use crate::schema::{Kind, NodeId, Section};

impl Plan<'_> {
    /// By shape: whether the options need its type wherever its parent has one.
    pub fn always_typed(&self) -> Vec<bool> {
        let (schema, mut is_typed) = (self.schema, vec![false; self.places.len()]);
        let mut mark = |id: NodeId| is_typed[self.nodes[id].shape] = true;
        for &top in &self.extras.typed_whole {
            top.into_iter().flat_map(|top| schema.ancestors(top).chain([top])).for_each(&mut mark);
            self.each_below(top, &mut mark);
        }
        if self.types.custom.is_empty() && !self.extras.has_type_attributes() {
            return is_typed;
        }
        self.each_below(None, &mut |id| {
            let node = &schema.nodes[id];
            // Only the user's type knows which values it refuses, and how it spells the others.
            if self.nodes[id].ty.is_some_and(|ty| self.types.has_custom(&ty)) {
                let holders = schema.ancestors(id).take_while(|it| !schema.nodes[*it].kind.is_operation());
                holders.chain([id]).for_each(&mut mark);
            }
            let around =
                node.parent.map_or(self.root_attributes, |parent| self.nodes[parent].type_attributes);
            let macro_sees_it = Reader(&self.records.bytes()[self.records.start(around)..]).flag();
            if macro_sees_it && !node.kind.is_operation() {
                mark(id);
            }
        });
        is_typed
    }

    /// A line for each node whose Rust names the runtime cannot tell from its YANG name: its number in the
    /// table, the name of its field or variant, and that of its type. `Debug` prints those.
    pub fn unusual_names(&self) -> String {
        let (schema, mut lines) = (self.schema, String::new());
        // By name: the YANG name that the runtime would derive it from.
        let usual_text = |snake: &str| Some(snake.replace('_', "-")).filter(|text| is_kebab_case(text));
        let is_special = |snake: &str| matches!(snake, "self" | "super" | "crate" | "root" | "output");
        let names = self.names.all.iter();
        let usual: Vec<_> =
            names.map(|name| usual_text(&name.snake).filter(|_| !is_special(&name.snake))).collect();

        // A shared type has the name of its first place, which steps aside from `Root` or `Output` there.
        let mut homes = vec![None; self.places.len()];
        if self.names.all.iter().any(|name| is_special(&name.snake)) {
            for top in Section::ALL.into_iter().flat_map(|section| self.top(section)) {
                let mut claim = |id: NodeId| _ = homes[self.nodes[id].shape].get_or_insert(id);
                claim(top);
                self.each_below(Some(top), &mut claim);
            }
        }

        self.each_below(None, &mut |id| {
            let (node, planned) = (&schema.nodes[id], &self.nodes[id]);
            let is_case = matches!(node.kind, Kind::Case);
            let named_after = if is_case && is_only_numbered(&node.name) { node.children[0] } else { id };
            if usual[planned.name].as_deref() == Some(&*schema.nodes[named_after].name) {
                return;
            }
            let item = self.item_name(homes[planned.shape].unwrap_or(id)).upper().to_string();
            let member = if is_case { item.clone() } else { self.name(id).lower().to_string() };
            // Writing to a `String` cannot fail.
            _ = writeln!(lines, "{} {} {item}", self.table.numbers[id], member.trim_start_matches("r#"));
        });
        lines
    }
}
