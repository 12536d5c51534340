//! The statements of the table that make nodes.

use super::lines::Lines;
use super::{Writer, holds};
use crate::schema::{Kind, Node, NodeId, keyword};

/// What the statement of a node says of all that is below it.
#[derive(Clone, Copy, Default)]
struct Below {
    size: usize,
    holds: u8,
}

impl Writer<'_> {
    pub fn root(&mut self, out: &mut Lines) {
        out.line(0, "root");
        if self.is_in_parts {
            self.part(out.text(""), &self.schema.top);
            self.left_out(out, None, 1);
        } else {
            self.left_out(out, None, 1);
            self.nodes(out, &self.schema.top, 1);
        }
    }

    /// Puts the nodes into a part, and names it on the line of their parent.
    fn part(&mut self, out: &mut Lines, ids: &[NodeId]) -> Below {
        let mut lines = self.spare_lines.pop().unwrap_or_default();
        let below = self.nodes(&mut lines, ids, 0);
        out.setting("part", Some(self.parts.add(&lines.0))).setting("size", Some(below.size));
        out.setting("holds", if below.holds == 0 { None } else { Some(below.holds as usize) });
        lines.0.clear();
        self.spare_lines.push(lines);
        below
    }

    fn nodes(&mut self, out: &mut Lines, mut ids: &[NodeId], depth: usize) -> Below {
        let mut all = Below::default();
        while let [id, rest @ ..] = ids {
            let Below { size, holds } = self.node(out, *id, depth);
            (all.size, all.holds, ids) = (all.size + size, all.holds | holds, rest);
        }
        all
    }

    /// Gives what the node adds to its parent.
    fn node(&mut self, out: &mut Lines, id: NodeId, depth: usize) -> Below {
        let nodes: &[Node] = &self.schema.nodes;
        let node = &nodes[id];
        let (is_other_module, is_in_config) = match node.parent {
            Some(parent) => (nodes[parent].module != node.module, nodes[parent].config),
            None => (true, true),
        };
        let starts_state = !node.config && is_in_config && !node.kind.is_operation();
        out.line(depth, keyword(&node.kind)).text(&node.name);
        out.setting("module", if is_other_module { Some(node.module) } else { None });
        self.settings(out.flag(starts_state, "state"), id, node);
        // The nodes in a choice are members of its parent, so they are needed with it.
        let has_part = self.is_in_parts
            && !matches!(node.kind, Kind::Choice { .. } | Kind::Case)
            && !node.children.is_empty();
        let in_part = if has_part { Some(self.part(out, &node.children)) } else { None };
        self.properties(out, id, node, depth + 1);
        self.left_out(out, Some(id), depth + 1);
        let below = match in_part {
            Some(below) => below,
            None => self.nodes(out, &node.children, depth + 1),
        };
        Below { size: below.size + 1, holds: holds::of(node, below.holds, starts_state) }
    }

    fn settings(&mut self, out: &mut Lines, id: NodeId, node: &Node) {
        out.flag(node.mandatory, "mandatory").flag(self.table.facts.required[id], "required");
        out.flag(self.table.facts.secret[id], "secret")
            .flag(self.table.facts.only_denied[id], "only-denied")
            .flag(node.deny_all, "deny-all")
            .flag(node.deny_write, "deny-write");
        match &node.kind {
            Kind::Container { presence } => out.flag(*presence, "presence"),
            Kind::List { keys, bounds, user_ordered, .. } => {
                out.setting("keys", Some(*keys)).bounds(bounds).flag(*user_ordered, "user-ordered")
            }
            Kind::Leaf { ty, .. } => out.setting("type", Some(self.ty(ty))),
            Kind::LeafList { ty, bounds, user_ordered, .. } => {
                out.setting("type", Some(self.ty(ty))).bounds(bounds).flag(*user_ordered, "user-ordered")
            }
            Kind::Choice { default: Some(default) } => {
                out.setting("default", node.children.iter().position(|case| case == default))
            }
            _ => out,
        };
    }

    fn properties(&self, out: &mut Lines, id: NodeId, node: &Node, depth: usize) {
        match &node.kind {
            Kind::List { uniques, .. } if !uniques.is_empty() => {
                // A part serves many places, so it counts from the list.
                let start = if self.is_in_parts { self.table.numbers[id] } else { 0 };
                for unique in uniques.iter().filter(|it| it.iter().all(|leaf| self.omitted.is_kept(*leaf))) {
                    out.line(depth, "unique")
                        .words(unique.iter().map(|leaf| self.table.numbers[*leaf] - start));
                }
            }
            Kind::Leaf { default: Some(default), .. } => _ = out.line(depth, "default").text(default),
            Kind::LeafList { defaults, .. } if !defaults.is_empty() => {
                defaults.iter().for_each(|default| _ = out.line(depth, "default").text(default));
            }
            _ => {}
        }
        if node.musts.is_empty() && node.whens.is_empty() {
            return;
        }
        for must in &node.musts {
            out.line(depth, "must").expression(&must.condition).error_info(depth + 1, &must.error_info);
        }
        for when in &node.whens {
            out.line(depth, "when").expression(&when.condition);
            if !when.context_is_self {
                out.line(depth + 1, "on-parent");
            }
            if when.needs_state {
                out.line(depth + 1, "needs-state");
            }
        }
    }

    fn left_out(&self, out: &mut Lines, parent: Option<NodeId>, depth: usize) {
        if matches!(parent, Some(parent) if !self.lacks_children[parent]) {
            return;
        }
        for id in self.omitted.children.get(&parent).into_iter().flatten() {
            out.line(depth, "omitted").text(&self.schema.nodes[*id].name).word(self.schema.nodes[*id].module);
        }
        for absent in self.schema.absent.get(&parent).into_iter().flatten() {
            if let Some(cause) = &absent.cause {
                out.line(depth, "absent").text(&absent.name).word(absent.module).text(cause);
            }
        }
    }
}
