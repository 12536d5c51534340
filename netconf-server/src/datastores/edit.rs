//! Working out what an edit makes of a datastore (RFC 6241 §7.2, RFC 7950 §8.3).

use std::sync::Arc;

use netconf_runtime::edit::{EditCursor, Operation};
use netconf_runtime::filter::Selection;
use netconf_runtime::path::Step;
use netconf_runtime::protocol::{ErrorTag, RpcError};
use netconf_runtime::{DataError, Edit, Insert, InstanceId, Tree, Violations, trim_defaults};

use super::{Datastores, Settled, Store, settle, validate};
use crate::access::{Access, Policy};
use crate::device::Device;
use crate::refusal::{Outcome, Refusal};
use crate::settings::{DefaultsMode, SystemMode};
use crate::tree::{Forest, PathSet, extract};

/// How often `continue-on-error` tries again without the parts that broke a constraint.
const ROUNDS: usize = 16;

pub struct Editor<'a> {
    pub device: &'a Device,
    pub access: &'a Access,
    pub stores: &'a Datastores,
    pub target: Store,
    /// Of the request. Its edits have it already, on each top-level node that named none.
    pub default: Operation,
    /// Whether the result must meet every constraint, as a candidate need not.
    pub validates: bool,
}

/// An outermost entry or leaf, inside its ancestors.
struct Part {
    edit: Edit,
    path: InstanceId,
}

impl Editor<'_> {
    /// All of the edit, or none.
    pub fn whole(&self, edit: Edit) -> Outcome<Settled> {
        let (shown, mut edits) = (self.shown()?, self.by_model(edit));
        edits.iter_mut().try_for_each(|edit| self.prepare(edit, shown.as_ref()))?;
        self.attempt(&edits)
    }

    /// Each part of the edit that can be carried out, and why the others cannot.
    pub fn in_parts(&self, edit: Edit) -> Outcome<(Settled, Vec<RpcError>)> {
        match self.whole(edit.clone()) {
            Err(_) if self.default != Operation::Replace => {}
            outcome => return Ok((outcome?, Vec::new())),
        }
        let mut parts: Vec<_> =
            edit.into_parts()?.into_iter().map(|(path, edit)| Part { edit, path }).collect();
        let mut errors = Vec::new();
        let (shown, mut so_far) = (self.shown()?, self.before().clone());
        parts.retain_mut(|part| {
            let tried =
                self.prepare(&mut part.edit, shown.as_ref()).and_then(|()| self.rehearse(part, &mut so_far));
            tried.map_err(|refusal| errors.extend(refusal.0)).is_ok()
        });
        for _ in 0..ROUNDS {
            let refusal =
                match self.attempt(&self.by_model(Edit::from_parts(parts.iter().map(|part| &part.edit)))) {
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

    fn by_model(&self, edit: Edit) -> [Edit; 2] {
        edit.partition(self.device.model.schemas.model).into()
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
            for tree in shown.get_or_insert_with(|| self.before().clone()).iter_mut() {
                settings.validator().fill_defaults(Arc::<Tree>::make_mut(tree))?;
            }
        }
        Ok(shown)
    }

    /// The checks that need no other part of the edit.
    fn prepare(&self, edit: &mut Edit, shown: Option<&Forest>) -> Outcome {
        // RFC 7950 §8.3.1: a value must fit its type even in the candidate.
        edit.validate_values().map_err(|found| Violations::from(found[0].clone()))?;
        self.access.check_edit(edit, self.before())?;
        let top = edit.nodes().next().map(EditCursor::node);
        let Some((shown, top)) = shown.zip(top).filter(|_| self.default != Operation::Replace) else {
            return Ok(());
        };
        edit.assume_shown(self.before().tree(top), shown.tree(top)).map_err(|error| self.exists_unset(&error))
    }

    /// The error for creating a node that is only shown.
    fn exists_unset(&self, error: &DataError) -> Refusal {
        let refusal = match self.stores.system.at(error.path().steps()) {
            Some(_) => {
                Refusal::new(ErrorTag::InvalidValue, "the system supplies it already; merge to override it")
            }
            None => Refusal::new(ErrorTag::DataExists, "it exists already, with its default"),
        };
        refusal.at(error.path())
    }

    /// Each edit is of one model.
    fn attempt(&self, edits: &[Edit]) -> Outcome<Settled> {
        let is_new = self.default == Operation::Replace;
        let mut config = if is_new { Forest::new(self.device.model.schemas) } else { self.before().clone() };
        edits.iter().try_for_each(|edit| config.apply(edit))?;
        self.access.check_changes(self.before(), &config, |_| false)?;
        let settled = self.settle(config)?;

        // RFC 7950 §8.3.1: what the edit itself writes under a false `when` is not dropped silently.
        let mut errors = Vec::new();
        if !settled.removed.is_empty() {
            let removed = PathSet::of(&settled.removed);
            edits
                .iter()
                .flat_map(Edit::nodes)
                .for_each(|top| find_unwanted(top, &removed, &mut Vec::new(), &mut errors));
        }
        if errors.is_empty() { self.check(settled) } else { Err(Refusal(errors)) }
    }

    fn settle(&self, mut config: Forest) -> Outcome<Settled> {
        let Device { model, settings, .. } = self.device;
        if settings.defaults == DefaultsMode::Trim {
            config.iter_mut().for_each(|tree| trim_defaults(Arc::<Tree>::make_mut(tree)));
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
        let with_it = config.over(&only(self.before(), &[path]));
        let is_cause = |removed: &InstanceId| path.starts_with(removed);
        self.settle(with_it).is_ok_and(|settled| settled.removed.iter().any(is_cause))
    }

    /// Tries a part on a copy of just its own node, and then carries it out.
    fn rehearse(&self, part: &Part, config: &mut Forest) -> Outcome {
        let sibling = sibling_of(part);
        let mut after = only(config, &Vec::from_iter([&part.path].into_iter().chain(&sibling)));
        after.apply(&part.edit)?;
        // Among so few entries, a move would be judged on the wrong one.
        self.access.check_changes(&only(config, &[&part.path]), &only(&after, &[&part.path]), |_| false)?;
        Ok(config.apply(&part.edit)?)
    }

    /// Drops the parts that hold the nodes at fault or, if none does, those below such a node.
    fn drop_culprits(&self, parts: &mut Vec<Part>, refusal: &Refusal) -> bool {
        let schemas = self.device.model.schemas;
        let in_either = |error| schemas.iter().filter_map(move |schema| RpcError::path_in(error, schema));
        let faults: Vec<_> = refusal.0.iter().flat_map(in_either).collect();
        let (faults, count) = (PathSet::of(&faults), parts.len());
        parts.retain(|part| !faults.reaches_into(part.path.steps()));
        if parts.len() == count {
            parts.retain(|part| !faults.covers(part.path.steps()));
        }
        // What is left at fault is elsewhere, so it most likely needs something that goes.
        if parts.len() == count {
            parts.retain(|part| !part.edit.has_node(|node| node.operation().takes_away()));
        }
        parts.len() < count
    }
}

/// A copy of some nodes and their ancestors.
fn only(config: &Forest, paths: &[&InstanceId]) -> Forest {
    config.map(|tree| extract(tree, &Selection::of_paths(&**tree, paths.iter().copied())))
}

/// The entry that a part is to be inserted beside.
fn sibling_of(part: &Part) -> Option<InstanceId> {
    let (_, ancestors) = part.path.steps().split_last()?;
    let own = ancestors.iter().try_fold(part.edit.nodes().next()?, |outer, _| outer.children().next())?;
    let (Insert::Before(sibling) | Insert::After(sibling)) = own.insert()? else { return None };
    Some(ancestors.iter().chain([sibling]).cloned().collect())
}

fn find_unwanted(
    edit: EditCursor<'_>,
    removed: &PathSet<'_>,
    trail: &mut Vec<Step>,
    errors: &mut Vec<RpcError>,
) {
    if !edit.writes() && (edit.operation().takes_away() || edit.children().len() == 0) {
        return;
    }
    trail.push(Step::new(edit.node()));
    let is_removed = removed.contains(trail);
    trail.pop();
    trail.push(edit.step());
    if is_removed && edit.writes() {
        let refusal = Refusal::new(ErrorTag::UnknownElement, "it cannot exist, since its `when` is false");
        errors.extend(refusal.element(edit.node().name()).at(InstanceId::from(&trail[..])).0);
    } else {
        edit.children().for_each(|child| find_unwanted(child, removed, trail, errors));
    }
    trail.pop();
}
