//! Cuts a schema down to what the user asked for, so that what is left is still whole.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::error::{Diagnostic, Error};
use crate::options::Options;
use crate::schema::{Base, Docs, Kind, Node, NodeId, Schema, Type};

/// What was left out, and what follows from that.
#[derive(Debug, Default)]
pub struct Omitted {
    /// By data parent: the data nodes that were left out of it.
    pub children: BTreeMap<Option<NodeId>, Vec<NodeId>>,
    kept: Vec<bool>,
    /// The choices and cases that the model itself leaves empty.
    empty: Vec<NodeId>,
    /// The mandatory choices that lost a case.
    made_optional: Vec<NodeId>,
}

impl Omitted {
    /// Brings back the choices and cases that generated code has no use for, to show the model as written.
    pub fn restore_choices(&self, schema: &mut Schema) {
        self.made_optional.iter().for_each(|&id| schema.nodes[id].mandatory = true);
        for &id in &self.empty {
            let parent = schema.nodes[id].parent;
            let siblings = match parent {
                Some(parent) => &mut schema.nodes[parent].children,
                None => &mut schema.top,
            };
            // Siblings are numbered in their order.
            siblings.insert(siblings.iter().take_while(|&&sibling| sibling < id).count(), id);
        }
    }

    pub fn is_kept(&self, id: NodeId) -> bool {
        self.kept.get(id).is_none_or(|kept| *kept)
    }
}

/// Unlinks nodes from their parents. Ids stay as they are.
pub fn apply(schema: &mut Schema, options: &Options) -> Result<Omitted, Error> {
    let mut omitted = Omitted { kept: kept(schema, options)?, ..Omitted::default() };
    unlink(schema, None, &mut omitted);
    for id in 0..schema.nodes.len() {
        let node = &schema.nodes[id];
        let is_open = options.open_operations && matches!(node.kind, Kind::Input | Kind::Output);
        if is_open && omitted.kept[id] {
            add_rest(schema, id, "augments", "What modules that were not generated add here.");
        } else if node.mount_point && omitted.kept[id] {
            add_rest(schema, id, "mounted", "The data that is mounted here (RFC 8528).");
        }
    }
    Ok(omitted)
}

/// By node: whether the options keep it.
fn kept(schema: &Schema, options: &Options) -> Result<Vec<bool>, Error> {
    let count = schema.nodes.len();
    if options.selected.is_empty() && options.excluded.is_empty() && !options.without_state {
        return Ok(vec![true; count]);
    }
    let mut marker = Marker { schema, kept: vec![false; count], barred: vec![false; count] };
    marker.bar(options)?;
    let everything = ["/".to_owned()];
    for path in if options.selected.is_empty() { &everything[..] } else { &options.selected } {
        match schema.find(path, "select")? {
            Some(id) if marker.is_barred(id) => {
                return Err(Diagnostic::new(format!(
                    "select({path:?}): it is excluded, or is state that is left out"
                ))
                .into());
            }
            Some(id) => marker.keep_subtree(id),
            None => schema.top.iter().for_each(|id| marker.keep_subtree(*id)),
        }
    }
    Ok(marker.kept)
}

struct Marker<'a> {
    schema: &'a Schema,
    kept: Vec<bool>,
    barred: Vec<bool>,
}

impl Marker<'_> {
    fn bar(&mut self, options: &Options) -> Result<(), Diagnostic> {
        for path in &options.excluded {
            let refusal = |cause: &str| Err(Diagnostic::new(format!("exclude({path:?}): {cause}")));
            match self.schema.find(path, "exclude")? {
                None => return refusal("that would leave nothing"),
                Some(id) if self.schema.is_key(id) => return refusal("a list cannot do without its key"),
                Some(id) if matches!(self.schema.nodes[id].kind, Kind::Input | Kind::Output) => {
                    return refusal("exclude the whole operation, or nodes inside this one");
                }
                Some(id) => self.barred[id] = true,
            }
        }
        for (id, node) in self.schema.nodes.iter().enumerate().filter(|_| options.without_state) {
            let starts_state =
                !node.config && node.parent.is_none_or(|parent| self.schema.nodes[parent].config);
            self.barred[id] |= starts_state && !node.kind.is_operation();
        }
        Ok(())
    }

    fn is_barred(&self, id: NodeId) -> bool {
        self.barred[id] || self.schema.ancestors(id).any(|ancestor| self.barred[ancestor])
    }

    fn keep_subtree(&mut self, top: NodeId) {
        let mut waiting = vec![top];
        while let Some(id) = waiting.pop() {
            if !self.barred[id] {
                self.keep(id);
                waiting.extend(&self.schema.nodes[id].children);
            }
        }
    }

    /// Keeps a node and all that it cannot do without.
    fn keep(&mut self, id: NodeId) {
        let mut waiting = vec![id];
        while let Some(id) = waiting.pop() {
            if std::mem::replace(&mut self.kept[id], true) {
                continue;
            }
            let node = &self.schema.nodes[id];
            waiting.extend(node.parent.iter().chain(self.schema.keys(id)));
            match &node.kind {
                Kind::Rpc | Kind::Action => waiting.extend(&node.children),
                Kind::Leaf { ty, .. } | Kind::LeafList { ty, .. } => self.follow(ty, &mut waiting),
                _ => {}
            }
        }
    }

    fn follow(&self, ty: &Rc<Type>, targets: &mut Vec<NodeId>) {
        match &ty.base {
            Base::LeafRef { target, .. } if !self.kept[*target] && !self.is_barred(*target) => {
                targets.push(*target)
            }
            Base::Union(members) => members.iter().for_each(|member| self.follow(member, targets)),
            _ => {}
        }
    }
}

/// Also drops the cases and choices that hold nothing, since no data can tell of them.
fn unlink(schema: &mut Schema, parent: Option<NodeId>, omitted: &mut Omitted) {
    let mut children = schema.children(parent).to_vec();
    children.retain(|&child| {
        if !omitted.kept[child] {
            let mut lost = vec![child];
            if matches!(schema.nodes[child].kind, Kind::Choice { .. } | Kind::Case) {
                lost = schema.named_children(Some(child));
            }
            lost.retain(|id| schema.nodes[*id].kind.is_data());
            omitted.children.entry(schema.data_parent(child)).or_default().extend(lost);
            return false;
        }
        let node = &schema.nodes[child];
        if node.children.is_empty() && !matches!(node.kind, Kind::Choice { .. } | Kind::Case) {
            return true;
        }
        if is_empty_choice(schema, child) {
            omitted.empty.push(child);
        }
        unlink(schema, Some(child), omitted);
        !is_empty_choice(schema, child)
    });
    match parent {
        Some(parent) => {
            let node = &mut schema.nodes[parent];
            // The device may be in a case that is gone from here.
            if node.mandatory && children.len() < node.children.len() {
                node.mandatory = false;
                omitted.made_optional.push(parent);
            }
            node.children = children;
        }
        None => schema.top = children,
    }
}

/// Whether it is a choice or case with nothing but such below it.
fn is_empty_choice(schema: &Schema, id: NodeId) -> bool {
    let node = &schema.nodes[id];
    matches!(node.kind, Kind::Choice { .. } | Kind::Case)
        && node.children.iter().all(|&child| is_empty_choice(schema, child))
}

fn add_rest(schema: &mut Schema, parent: NodeId, name: &str, description: &str) {
    let id = schema.nodes.len();
    let place = schema.nodes[parent]
        .children
        .iter()
        .take_while(|child| !schema.nodes[**child].kind.is_operation())
        .count();
    schema.nodes[parent].children.insert(place, id);
    schema.nodes.push(Node {
        name: name.into(),
        module: schema.nodes[parent].module,
        parent: Some(parent),
        children: Vec::new(),
        kind: Kind::Rest,
        config: schema.nodes[parent].config,
        mandatory: false,
        deny_all: false,
        deny_write: false,
        mount_point: false,
        musts: Vec::new(),
        type_name: None,
        if_features: Vec::new(),
        statement: None,
        whens: Vec::new(),
        docs: Docs { description: Some(description.into()), ..Docs::default() },
    });
}
