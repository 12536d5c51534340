//! Paths as one subtree filter (RFC 6241 §6.2).
//!
//! The filter may select more than the paths, never less. No two of its siblings match the same
//! node, since some devices would send that node twice.

use super::filter::Selector;
use crate::error::DataError;
use crate::path::{Predicate, Step};
use crate::schema::{Module, Node};
use crate::value::{Scalar, Value};
use crate::xml::encode::Encoder;

type Result<T = ()> = std::result::Result<T, DataError>;

/// What is left of a path, and the conditions on its steps by how many steps are left after each.
#[derive(Clone, Copy)]
struct Branch<'a> {
    steps: &'a [Step],
    selector: Option<&'a Selector>,
}

/// A leaf, and the value that it must have.
type Match<'a> = (&'static Node, &'a Scalar<'static>);

pub(super) fn write(selectors: &[Selector]) -> Result<String> {
    let mut encoder = Encoder::default();
    let branches =
        selectors.iter().map(|selector| Branch { steps: &selector.path.steps, selector: Some(selector) });
    siblings(&mut encoder, branches.collect(), None)?;
    Ok(encoder.out)
}

fn siblings(encoder: &mut Encoder, mut branches: Vec<Branch<'_>>, outer: Option<&Module>) -> Result {
    let node_of = |branch: &Branch<'_>| branch.steps[0].node();
    branches.sort_by_key(|branch| node_of(branch).map(|node| node.id));
    for same_node in branches.chunk_by(|a, b| a.steps[0].name == b.steps[0].name) {
        let step = &same_node[0].steps[0];
        let node = step
            .node()
            .ok_or_else(|| DataError::invalid("the model has no such node").inside(step.clone()))?;
        let is_exact = |branch: &Branch<'_>| branch.key_matches().len() == node.keys().len();
        if node.keys().is_empty() || !same_node.iter().all(is_exact) {
            element(encoder, node, same_node, outer)?;
            continue;
        }
        let mut by_key = same_node.to_vec();
        by_key.sort_by_cached_key(|branch| {
            branch.steps[0].key().iter().map(|key| key.value.to_string()).collect::<Vec<_>>()
        });
        by_key
            .chunk_by(|a, b| a.steps[0] == b.steps[0])
            .try_for_each(|same_entry| element(encoder, node, same_entry, outer))?;
    }
    Ok(())
}

/// Writes the one element that serves all these branches.
fn element(
    encoder: &mut Encoder,
    node: &'static Node,
    branches: &[Branch<'_>],
    outer: Option<&Module>,
) -> Result {
    let mut matches = branches[0].matches();
    for other in branches[1..].iter().map(Branch::matches) {
        matches
            .retain(|(leaf, value)| other.iter().any(|(same, equal)| same.id == leaf.id && equal == value));
    }
    let is_matched = |leaf: &Node| matches.iter().any(|(matched, _)| matched.id == leaf.id);

    // §6.2.5: content matches without a selection node select the whole element.
    let mut below = Vec::new();
    let keys: Vec<Step> =
        node.keys().iter().filter(|key| !is_matched(key)).map(|key| Step::new(key)).collect();
    if branches.iter().all(|branch| branch.steps.len() > 1) {
        below.extend(branches.iter().map(|branch| Branch { steps: &branch.steps[1..], ..*branch }));
        // The reply is checked against the conditions, and its entries need their keys.
        let tested = branches.iter().flat_map(Branch::conditions).map(|(steps, _)| steps);
        let extra = tested.filter(|steps| !steps[0].node().is_some_and(is_matched)).chain(keys.chunks(1));
        below.extend(extra.map(|steps| Branch { steps, selector: None }));
    }

    encoder.start(node, outer)?;
    let written = encoder.body(node, |encoder| {
        for (leaf, scalar) in &matches {
            encoder.start(leaf, Some(node.module))?;
            encoder.value(leaf, &scalar.value, None)?;
        }
        siblings(encoder, below, Some(node.module))
    });
    written.map(drop).map_err(|error| error.inside(Step::new(node)))
}

impl<'a> Branch<'a> {
    /// The conditions on its first step.
    fn conditions(&self) -> impl Iterator<Item = (&'a [Step], &'a Scalar<'static>)> + use<'a> {
        let depth = self.selector.map_or(0, |selector| selector.path.steps.len() - self.steps.len() + 1);
        let all = self.selector.into_iter().flat_map(|selector| &selector.conditions);
        all.filter(move |condition| condition.depth == depth && !condition.steps.is_empty())
            .map(|it| (&it.steps[..], &it.value))
    }

    fn key_matches(&self) -> Vec<Match<'a>> {
        let keys = self.steps[0].predicates.iter().filter_map(|predicate| match predicate {
            Predicate::Key(name, value) => Some((name.node()?, value)),
            _ => None,
        });
        keys.filter(|(_, value)| can_match(value)).collect()
    }

    fn matches(&self) -> Vec<Match<'a>> {
        let children = self
            .conditions()
            .filter_map(|(steps, value)| Some((steps[0].node().filter(|_| steps.len() == 1)?, value)));
        self.key_matches().into_iter().chain(children.filter(|(_, value)| can_match(value))).collect()
    }
}

/// §6.2.5: a content match ignores white space at its ends, and an empty one is a selection.
fn can_match(scalar: &Scalar<'_>) -> bool {
    let text = scalar.value.text();
    !matches!(scalar.value, Value::Any(_)) && !text.is_empty() && text.trim_ascii().len() == text.len()
}
