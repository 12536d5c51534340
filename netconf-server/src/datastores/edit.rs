//! Working out what an edit makes of a datastore (RFC 6241 §7.2, RFC 7950 §8.3).

use std::sync::Arc;

use netconf_runtime::__private::engine::{
    EditNode, Kind, Operation, Step, fill_defaults_listed, validate_value, writes,
};
use netconf_runtime::protocol::{ErrorTag, RpcError};
use netconf_runtime::{InstanceId, Tree, trim_defaults};

use super::{Datastores, Settled, Store, settle, validate};
use crate::access::{Access, Policy};
use crate::device::Device;
use crate::refusal::{Outcome, Refusal};
use crate::settings::{DefaultsMode, SystemMode};
use crate::tree::{Forest, Instance, PathSet, Selection};

/// How often `continue-on-error` tries again without the parts that broke a constraint.
const ROUNDS: usize = 16;

pub struct Editor<'a> {
    pub device: &'a Device,
    pub access: &'a Access,
    pub stores: &'a Datastores,
    pub target: Store,
    pub default: Operation,
    /// Whether the result must meet every constraint, as a candidate need not.
    pub validates: bool,
}

/// An outermost entry or leaf, inside its ancestors.
struct Part {
    edit: EditNode,
    path: InstanceId,
}

impl Editor<'_> {
    /// All of the edit, or none.
    pub fn whole(&self, mut edits: Vec<EditNode>) -> Outcome<Settled> {
        let shown = self.shown()?;
        edits.iter_mut().try_for_each(|edit| self.prepare(edit, shown.as_ref()))?;
        self.attempt(&edits)
    }

    /// Each part of the edit that can be carried out, and why the others cannot.
    pub fn in_parts(&self, edits: Vec<EditNode>) -> Outcome<(Settled, Vec<RpcError>)> {
        match self.whole(edits.clone()) {
            Err(_) if self.default.is_divisible() => {}
            outcome => return Ok((outcome?, Vec::new())),
        }
        let (mut parts, mut errors) = (Vec::new(), Vec::new());
        edits.into_iter().for_each(|edit| divide(edit, self.default, &mut Vec::new(), &mut parts));
        let (shown, mut so_far) = (self.shown()?, self.before().clone());
        parts.retain_mut(|part| {
            let tried =
                self.prepare(&mut part.edit, shown.as_ref()).and_then(|()| self.rehearse(part, &mut so_far));
            tried.map_err(|refusal| errors.extend(refusal.0)).is_ok()
        });
        for _ in 0..ROUNDS {
            let refusal = match self.attempt(&parts.iter().map(|part| part.edit.clone()).collect::<Vec<_>>())
            {
                Ok(settled) => return Ok((settled, errors)),
                Err(refusal) => refusal,
            };
            let is_progress = self.drop_culprits(&mut parts, &refusal);
            errors.extend(refusal.0);
            if !is_progress {
                break;
            }
        }
        errors.extend(Refusal::failed("no part of the edit was carried out, since the rest is not valid").0);
        Err(Refusal(errors))
    }

    /// Takes another configuration whole, as `copy-config` and `commit` do.
    pub fn adopt(&self, config: Forest) -> Outcome<Settled> {
        self.access.check_changes(self.before(), &config, |path| self.is_forced_out(path, &config))?;
        self.check(self.settle(config)?)
    }

    /// Checks a configuration as it is: a node under a false `when` is a fault here.
    pub fn verify(&self, config: Forest) -> Outcome {
        let settled = self.settle(config.clone())?;
        let intended = config.over(&settled.intended);
        self.check(Settled { intended, ..settled }).map(drop)
    }

    fn before(&self) -> &Forest {
        self.stores.get(self.target)
    }

    /// All that counts as existing, where that is more than what clients set.
    fn shown(&self) -> Outcome<Option<Forest>> {
        let settings = &self.device.settings;
        let mut shown =
            (settings.system == SystemMode::ReportAll).then(|| self.before().over(&self.stores.system));
        if settings.defaults == DefaultsMode::ReportAll {
            for tree in &mut shown.get_or_insert_with(|| self.before().clone()).0 {
                fill_defaults_listed(Arc::<Tree>::make_mut(tree), false, settings.limits.validation_work)?;
            }
        }
        Ok(shown)
    }

    /// The checks that need no other part of the edit.
    fn prepare(&self, edit: &mut EditNode, shown: Option<&Forest>) -> Outcome {
        check_values(edit, self.default, &mut Vec::new())?;
        self.access.check_edit(edit, self.default, self.before())?;
        let Some(shown) = shown.filter(|_| self.default != Operation::Replace) else { return Ok(()) };
        let parents =
            [self.before(), shown, &self.stores.system].map(|forest| Some(forest.root_for(edit.node)));
        allow_for_implicit(edit, self.default, parents, &mut Vec::new())
    }

    fn attempt(&self, edits: &[EditNode]) -> Outcome<Settled> {
        let is_new = self.default == Operation::Replace;
        let mut config = if is_new { Forest::new(self.device.model.schemas) } else { self.before().clone() };
        config.apply(edits, self.default)?;
        self.access.check_changes(self.before(), &config, |_| false)?;
        let settled = self.settle(config)?;

        // RFC 7950 §8.3.1: what the edit itself writes under a false `when` is not dropped silently.
        let mut errors = Vec::new();
        if !settled.removed.is_empty() {
            let removed = PathSet::of(&settled.removed);
            edits
                .iter()
                .for_each(|edit| find_unwanted(edit, self.default, &removed, &mut Vec::new(), &mut errors));
        }
        if errors.is_empty() { self.check(settled) } else { Err(Refusal(errors)) }
    }

    fn settle(&self, mut config: Forest) -> Outcome<Settled> {
        let Device { model, settings, .. } = self.device;
        if settings.defaults == DefaultsMode::Trim {
            config.0.iter_mut().for_each(|tree| trim_defaults(Arc::<Tree>::make_mut(tree)));
        }
        settle(config, &self.stores.system, model, settings).map_err(|found| self.access.censor(&found))
    }

    fn check(&self, settled: Settled) -> Outcome<Settled> {
        if self.validates {
            validate(&settled.intended, &self.device.settings).map_err(|found| self.access.censor(&found))?;
            Policy::read(&settled.intended)?;
        }
        Ok(settled)
    }

    /// Whether a node that `config` lacks could not be in it, for its `when`.
    fn is_forced_out(&self, path: &InstanceId, config: &Forest) -> bool {
        let with_it = config.over(&only(self.before(), path));
        let is_cause = |removed: &InstanceId| path.starts_with(removed);
        self.settle(with_it).is_ok_and(|settled| settled.removed.iter().any(is_cause))
    }

    /// Tries a part on a copy of just its own node, and then carries it out.
    fn rehearse(&self, part: &Part, config: &mut Forest) -> Outcome {
        let before = only(config, &part.path);
        let (mut after, mut unplaced) = (before.clone(), part.edit.clone());
        let innermost = (1..part.path.steps.len()).fold(&mut unplaced, |edit, _| edit.children.at_mut(0));
        // The copy lacks its siblings. A missing one is found before anything changes.
        innermost.anchor = None;
        after.apply(&[unplaced], self.default)?;
        self.access.check_changes(&before, &after, |_| false)?;
        Ok(config.apply(std::slice::from_ref(&part.edit), self.default)?)
    }

    /// Drops the parts that hold the nodes at fault or, if none does, those below such a node.
    fn drop_culprits(&self, parts: &mut Vec<Part>, refusal: &Refusal) -> bool {
        let schemas = self.device.model.schemas;
        let in_either = |error: &RpcError| schemas.map(|schema| error.path_in(schema));
        let faults: Vec<_> = refusal.0.iter().flat_map(in_either).flatten().collect();
        let (faults, count) = (PathSet::of(&faults), parts.len());
        parts.retain(|part| !faults.reaches_into(&part.path.steps));
        if parts.len() == count {
            parts.retain(|part| !faults.covers(&part.path.steps));
        }
        // What is left at fault is elsewhere, so it most likely needs something that goes.
        if parts.len() == count {
            parts.retain(|part| !takes_anything_away(&part.edit));
        }
        parts.len() < count
    }
}

/// A copy of one node and its ancestors.
fn only(config: &Forest, path: &InstanceId) -> Forest {
    Forest(config.0.each_ref().map(|tree| {
        let mut selection = Selection::bare();
        selection.add_path(Instance::root(tree), &path.steps);
        selection.extract(tree)
    }))
}

fn takes_anything_away(edit: &EditNode) -> bool {
    edit.takes_away() || edit.children.iter().any(takes_anything_away)
}

fn divide(mut edit: EditNode, inherited: Operation, ancestors: &mut Vec<EditNode>, parts: &mut Vec<Part>) {
    let operation = edit.operation.unwrap_or(inherited);
    if matches!(edit.node.kind, Kind::Container { .. })
        && operation.is_divisible()
        && !edit.children.is_empty()
    {
        let children = std::mem::take(edit.children.unindexed());
        ancestors.push(edit);
        children.into_iter().for_each(|child| divide(child, operation, ancestors, parts));
        ancestors.pop();
        return;
    }
    let path = InstanceId { steps: ancestors.iter().chain([&edit]).map(EditNode::step).collect() };
    let edit = ancestors.iter().rfold(edit, |inner, ancestor| {
        let mut outer = ancestor.clone();
        outer.children.push(inner);
        outer
    });
    parts.push(Part { edit, path });
}

/// RFC 7950 §8.3.1: a value must fit its type even in the candidate.
fn check_values<'e>(edit: &'e EditNode, inherited: Operation, ancestors: &mut Vec<&'e EditNode>) -> Outcome {
    let operation = edit.operation.unwrap_or(inherited);
    if operation.takes_away() {
        return Ok(());
    }
    if let Some(value) = &edit.value {
        let parent = || InstanceId { steps: ancestors.iter().map(|it| it.step()).collect() };
        return Ok(validate_value(edit.node, value).map_err(|found| found.under(&parent()))?);
    }
    ancestors.push(edit);
    edit.children.iter().try_for_each(|child| check_values(child, operation, ancestors))?;
    ancestors.pop();
    Ok(())
}

fn find_unwanted(
    edit: &EditNode,
    inherited: Operation,
    removed: &PathSet<'_>,
    trail: &mut Vec<Step>,
    errors: &mut Vec<RpcError>,
) {
    let operation = edit.operation.unwrap_or(inherited);
    if !writes(edit, inherited) && (operation.takes_away() || edit.content().is_empty()) {
        return;
    }
    trail.push(Step::new(edit.node));
    let is_removed = removed.contains(trail);
    trail.pop();
    trail.push(edit.step());
    if is_removed && writes(edit, inherited) {
        let refusal = Refusal::new(ErrorTag::UnknownElement, "it cannot exist, since its `when` is false");
        errors.extend(refusal.element(edit.node.name).at(InstanceId { steps: trail.clone() }).0);
    } else {
        edit.content().iter().for_each(|child| find_unwanted(child, operation, removed, trail, errors));
    }
    trail.pop();
}

/// In a `report-all` basic mode, a node that is only shown exists for `create`, `delete` and `none`.
fn allow_for_implicit(
    edit: &mut EditNode,
    inherited: Operation,
    parents: [Option<Instance<'_>>; 3],
    trail: &mut Vec<Step>,
) -> Outcome {
    let operation = edit.operation.unwrap_or(inherited);
    let found = parents.map(|parent| parent?.find(edit.node, &edit.key()));
    let [own, shown, of_system] = found.map(|instance| instance.is_some());
    trail.push(edit.step());
    match operation {
        _ if own || !shown => {}
        Operation::Delete => edit.operation = Some(Operation::Remove),
        _ if edit.node.is_only_grouping() => {}
        Operation::Create => {
            let refusal = match of_system {
                true => Refusal::new(
                    ErrorTag::InvalidValue,
                    "the system supplies it already; merge to override it",
                ),
                false => Refusal::new(ErrorTag::DataExists, "it exists already, with its default"),
            };
            return Err(refusal.at(InstanceId { steps: trail.clone() }));
        }
        Operation::None => {
            edit.operation = Some(Operation::Merge);
            edit.is_implied = edit.content().is_empty();
            let content = edit.children.unindexed().iter_mut().filter(|child| !child.node.is_key());
            content.for_each(|child| child.operation = child.operation.or(Some(Operation::None)));
        }
        _ => {}
    }
    if operation.is_divisible() || operation == Operation::Create {
        let content = edit.children.unindexed().iter_mut().filter(|child| !child.node.is_key());
        content.into_iter().try_for_each(|child| allow_for_implicit(child, operation, found, trail))?;
    }
    trail.pop();
    Ok(())
}
