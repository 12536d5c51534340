//! Data while it is being made. Unlike a tree, it can be changed anywhere and put in any order.

use std::collections::HashMap;

use netconf_runtime::path::Step;
use netconf_runtime::schema::{Node, NodeKind};
use netconf_runtime::{Cursor, InstanceId, Tree};

/// A container, leaf or entry.
#[derive(Default)]
pub struct Draft {
    pub text: Option<String>,
    pub children: HashMap<&'static Node, Vec<Draft>>,
}

impl Draft {
    pub fn leaf(text: String) -> Self {
        Self { text: Some(text), ..Self::default() }
    }

    pub fn of(cursor: &Cursor<'_>) -> Self {
        let mut draft = Self { text: cursor.text().map(Into::into), ..Self::default() };
        cursor.children().for_each(|child| draft.instances(child.node()).push(Self::of(&child)));
        draft
    }

    pub fn instances(&mut self, node: &'static Node) -> &mut Vec<Self> {
        self.children.entry(node).or_default()
    }

    pub fn container(&mut self, node: &'static Node) -> &mut Self {
        let instances = self.instances(node);
        instances.resize_with(1, Self::default);
        &mut instances[0]
    }

    /// For a choice or a case, whether anything in it is there.
    pub fn has(&self, node: &'static Node) -> bool {
        match (node.kind(), self.children.get(node).and_then(|instances| instances.first())) {
            (NodeKind::Choice | NodeKind::Case, _) => node.children().iter().any(|child| self.has(child)),
            (NodeKind::Container, Some(content)) => node.children().iter().any(|child| content.has(child)),
            (_, first) => first.is_some(),
        }
    }

    pub fn remove(&mut self, node: &'static Node) {
        match node.kind() {
            NodeKind::Choice | NodeKind::Case => node.children().iter().for_each(|child| self.remove(child)),
            _ => _ = self.children.remove(node),
        }
    }

    /// The step to this instance of a node, which is at a position counted from 1.
    pub fn step(&self, node: &'static Node, position: usize) -> Step {
        let keys = match node.kind() {
            NodeKind::LeafList => Vec::from_iter(self.text.clone()),
            NodeKind::List if node.keys().is_empty() => vec![position.to_string()],
            NodeKind::List => {
                node.keys().iter().filter_map(|key| self.children[key][0].text.clone()).collect()
            }
            _ => return Step::new(node),
        };
        Step::to_entry(node, keys).expect("a key fits its type")
    }

    pub fn to_tree(&self, node: &'static Node) -> Tree {
        let mut tree = Tree::of(node);
        self.write(&mut tree, &mut Vec::new());
        tree
    }

    fn write(&self, tree: &mut Tree, trail: &mut Vec<Step>) {
        for (node, instances) in self.children.iter().filter(|(node, _)| !node.is_key()) {
            for (position, child) in (1..).zip(instances) {
                trail.push(if child.text.is_some() { Step::new(node) } else { child.step(node, position) });
                let path = InstanceId::from(&trail[..]);
                let written = match &child.text {
                    Some(text) => tree.set(path, text),
                    None => tree.create(path),
                };
                written.unwrap_or_else(|error| panic!("{error}"));
                child.write(tree, trail);
                trail.pop();
            }
        }
    }
}
