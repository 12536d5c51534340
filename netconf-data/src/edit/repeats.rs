//! Edits that name one node many times.
//!
//! Each run of changes to a list may cost a pass over it, so the changes to one list are brought together.

use smallvec::SmallVec;

use super::apply::apply;
use super::node::{EditNode, Operation};
use crate::error::DataError;
use crate::schema::Node;
use crate::tree::Fields;

/// Siblings in their order or, if kinds of node take many turns, kind by kind.
pub(super) fn gathered<'e>(edits: &'e [EditNode], parent: &Node) -> SmallVec<[&'e EditNode; 8]> {
    let mut together: SmallVec<[&EditNode; 8]> = edits.iter().collect();
    if edits.chunk_by(|a, b| std::ptr::eq(a.node, b.node)).count() > 2 * parent.data_children().len() {
        let mut firsts = foldhash::HashMap::default();
        for (at, edit) in edits.iter().enumerate() {
            firsts.entry(edit.node.id).or_insert(at);
        }
        // Of two cases the later wins, so those keep their order.
        let in_cases: Vec<&Node> =
            firsts.values().map(|at| edits[*at].node).filter(|node| node.case().is_some()).collect();
        for node in in_cases.iter().filter(|node| in_cases.iter().any(|other| other.excludes(node))) {
            firsts.insert(node.id, edits.len());
        }
        together.sort_by_key(|edit| firsts[&edit.node.id]);
    }
    together
}

/// The content of later mentions of a container or entry, to be carried out in one go.
#[derive(Default)]
pub(super) struct HeldBack(Vec<EditNode>);

impl HeldBack {
    /// Where a derived struct has fields that cannot be absent, each mention must bring its own.
    pub fn suits(node: &Node) -> bool {
        !node.has_required()
    }

    pub fn add(&mut self, mention: &EditNode, operation: Operation) {
        let explicit =
            |child: &EditNode| EditNode { operation: child.operation.or(Some(operation)), ..child.clone() };
        self.0.extend(mention.content().iter().map(explicit));
    }

    /// Carries out what is held, if there is any, on the content of `node`.
    pub fn release<'t>(
        &mut self,
        node: &'static Node,
        content: impl FnOnce() -> Option<&'t mut dyn Fields>,
    ) -> Result<(), DataError> {
        let edits = std::mem::take(&mut self.0);
        let content = if edits.is_empty() { None } else { content() };
        content.map_or(Ok(()), |content| apply(&edits, node, content, Operation::Merge))
    }
}
