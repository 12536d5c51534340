//! Changes of `if-feature`, judged by the devices on which they make a difference.

use std::rc::Rc;

use super::Comparison;
use super::Effect::{self, Breaks, MayBreak};
use crate::if_feature::{Condition, IfFeature};
use crate::schema::{NodeId, Schema, Text};

impl Comparison<'_> {
    /// RFC 7950 §11 only lets an `if-feature` be removed, which is `freed`. Both sides are taken where
    /// `given` holds.
    pub(super) fn if_features(
        &mut self,
        [had, has]: [&[Rc<IfFeature>]; 2],
        given: impl FnOnce() -> Vec<Condition>,
        freed: Effect,
        place: &str,
        owner: &str,
    ) {
        if had.iter().map(|it| &it.condition).eq(has.iter().map(|it| &it.condition)) {
            return;
        }
        let (before, after, given) = (Condition::of(had), Condition::of(has), Condition::All(given()));
        let differs = |with: &Condition, without: &Condition| {
            Condition::All(vec![without.clone().negated(), with.clone(), given.clone()]).can_hold(&[])
        };
        let old_parts = before.conjuncts();
        let effect = if differs(&before, &after) {
            Breaks
        } else if !differs(&after, &before) {
            return;
        } else if after.conjuncts().iter().all(|part| old_parts.contains(part)) {
            freed
        } else {
            freed.min(MayBreak)
        };
        let message = match (list(had), list(has)) {
            (had, has) if had.is_empty() => format!("if-feature {has}{owner} is new"),
            (had, has) if has.is_empty() => format!("if-feature {had}{owner} is gone"),
            (had, has) => format!("if-feature {had}{owner} is now {has}"),
        };
        self.note(effect, place, message);
    }

    /// Whether no device has this new node unless it also has a new feature.
    pub(super) fn needs_new_feature(&self, id: NodeId) -> bool {
        let conditions = &self.new.schema.nodes[id].if_features;
        !conditions.is_empty() && !Condition::of(conditions).can_hold(&self.without_new_features)
    }
}

/// What holds wherever the node's parent exists.
pub fn above(schema: &Schema, id: NodeId) -> Condition {
    Condition::of(schema.ancestors(id).flat_map(|ancestor| &schema.nodes[ancestor].if_features))
}

/// Each new feature, as disabled. A module that is merely imported anew may be on devices already.
pub fn without_new(old: &Schema, new: &Schema) -> Vec<(Text, bool)> {
    let mut disabled = Vec::new();
    for module in &new.modules {
        let before = old.modules.iter().find(|it| it.name == module.name);
        for (name, _) in &module.features {
            if before.map_or(module.implemented, |it| it.features.iter().all(|(known, _)| known != name)) {
                disabled.push((format!("{}:{name}", module.name).into(), false));
            }
        }
    }
    disabled
}

fn list(statements: &[Rc<IfFeature>]) -> String {
    let quoted = |it: &Rc<IfFeature>| format!("\"{}\"", crate::inspect::diagram::one_line(&it.text));
    statements.iter().map(quoted).collect::<Vec<_>>().join(", ")
}
