//! Working out what an edit makes of a datastore (RFC 6241 §7.2, RFC 7950 §8.3).

use std::sync::Arc;

use netconf_runtime::edit::{ChangeKind, EditCursor, Operation};
use netconf_runtime::filter::Selection;
use netconf_runtime::path::Step;
use netconf_runtime::protocol::{ErrorTag, RpcError};
use netconf_runtime::{DataError, Edit, Insert, InstanceId, Tree, Violations, trim_defaults};

use super::{Datastores, Settled, Store, validate};
use crate::access::{Access, Policy, Right};
use crate::device::Device;
use crate::refusal::{MOST_ERRORS, Outcome, Refusal};
use crate::settings::{DefaultsMode, SystemMode};
use crate::tree::{Forest, PathSet, extract, inserted_by};

/// How often `continue-on-error` tries again without the parts that broke a constraint.
const ROUNDS: usize = 16;

#[derive(Clone, Copy)]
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
        self.attempt(edits, MOST_ERRORS)
    }

    /// Each part of the edit that can be carried out, and why the others cannot.
    pub fn in_parts(&self, edit: Edit) -> Outcome<(Settled, Vec<RpcError>)> {
        match self.whole(edit.clone()) {
            Err(_) if self.default != Operation::Replace => {}
            outcome => return Ok((outcome?, Vec::new())),
        }
        let mut parts: Vec<_> =
            edit.into_parts()?.into_iter().map(|(path, edit)| Part { edit, path }).collect();
        self.check_work(&parts)?;
        let mut errors = Vec::new();
        let mut note =
            |refusal: Refusal| errors.extend(refusal.0.into_iter().take(MOST_ERRORS - 1 - errors.len()));
        let (shown, mut so_far) = (self.shown()?, self.before().clone());
        parts.retain_mut(|part| {
            let tried =
                self.prepare(&mut part.edit, shown.as_ref()).and_then(|()| self.rehearse(part, &mut so_far));
            tried.map_err(&mut note).is_ok()
        });
        drop(so_far);
        for _ in 0..ROUNDS {
            let edits = self.by_model(Edit::from_parts(parts.iter().map(|part| &part.edit)));
            let refusal = match self.attempt(edits, MOST_ERRORS + parts.len() / 4) {
                Ok(settled) => return Ok((settled, errors)),
                Err(refusal) => refusal,
            };
            let is_progress = self.drop_culprits(&mut parts, &refusal);
            note(refusal);
            if !is_progress {
                break;
            }
        }
        errors.extend(Refusal::failed("no part of the edit was carried out, since the rest is not valid").0);
        Err(Refusal(errors))
    }

    /// Takes a copy of another datastore whole, as `copy-config` and `commit` do.
    pub fn adopt(&self, source: Store, config: Forest) -> Outcome<Settled> {
        let candidate = self.stores.candidate.as_ref().filter(|_| source == Store::Candidate);
        let inserted = candidate.map_or(Vec::new(), |candidate| candidate.inserted.clone());
        self.access
            .check_changes([self.before(), &config], &inserted, |gone| self.are_forced_out(gone, &config))?;
        self.check(Settled { inserted, ..self.settle(self.stores.get(source), config)? }, MOST_ERRORS)
    }

    /// Checks a configuration as it is. A node under a false `when` is a fault, unless `source` has it so too.
    pub fn verify(&self, source: Store, config: Forest) -> Outcome {
        let mut settled = self.settle(self.stores.get(source), config.clone())?;
        settled.intended = only(&config, &Vec::from_iter(&settled.removed)).over(&settled.intended);
        self.check(settled, MOST_ERRORS).map(drop)
    }

    /// Tried by itself, a part that removes or moves an entry costs a pass over its list.
    fn check_work(&self, parts: &[Part]) -> Outcome {
        /// A pass takes about one step for so many bytes of the datastore.
        const BYTES_PER_STEP: usize = 4096;
        let takes_a_pass = |node: EditCursor<'_>| node.operation().takes_away() || node.insert().is_some();
        let passes = parts.iter().filter(|part| part.edit.has_node(takes_a_pass)).count();
        let steps = passes.saturating_mul(self.device.largest_copy() / BYTES_PER_STEP + parts.len() / 8);
        let cause = "the edit has errors, and removes or moves too many entries to be tried part by part";
        match steps as u64 > self.device.settings.limits.validation_work {
            true => Err(Refusal::new(ErrorTag::ResourceDenied, cause)),
            false => Ok(()),
        }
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
        edit.first_invalid_value().map_or(Ok(()), |violation| Err(Violations::from(violation)))?;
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
    fn attempt(&self, edits: [Edit; 2], most_errors: usize) -> Outcome<Settled> {
        let (before, is_new) = (self.before(), self.default == Operation::Replace);
        let mut config = if is_new { Forest::new(self.device.model.schemas) } else { before.clone() };
        edits.iter().try_for_each(|edit| config.apply(edit))?;
        let inserted = inserted_by(&edits);
        self.access.check_changes([before, &config], &inserted, |_| false)?;
        let settled = Settled { inserted, ..self.settle(before, config)? };

        // RFC 7950 §8.3.1: what the edit itself writes under a false `when` is not dropped silently.
        let mut unwanted = Vec::new();
        if !settled.removed.is_empty() {
            let removed = PathSet::of(&settled.removed);
            let tops = edits.iter().flat_map(Edit::nodes);
            tops.for_each(|top| find_unwanted(top, &removed, &mut Vec::new(), &mut unwanted));
        }
        drop(edits);
        unwanted.extend(written_while_dormant(before, &settled));
        let refusal = |path: &InstanceId| {
            Refusal::new(ErrorTag::UnknownElement, "it cannot exist, since its `when` is false").at(path).0
        };
        match unwanted.is_empty() {
            true => self.check(settled, most_errors),
            false => Err(Refusal(unwanted.iter().take(most_errors).flat_map(refusal).collect())),
        }
    }

    fn settle(&self, earlier: &Forest, mut config: Forest) -> Outcome<Settled> {
        if self.device.settings.defaults == DefaultsMode::Trim {
            config.iter_mut().for_each(|tree| trim_defaults(Arc::<Tree>::make_mut(tree)));
        }
        self.device
            .settle_change(earlier, config, &self.stores.system)
            .map_err(|found| self.access.censor(&found))
    }

    fn check(&self, settled: Settled, most_errors: usize) -> Outcome<Settled> {
        if self.validates {
            let validator = self.device.settings.validator().violation_limit(most_errors);
            validate(&settled.intended, validator).map_err(|found| self.access.censor(&found))?;
            Policy::read(&settled.intended)?;
        }
        Ok(settled)
    }

    /// Whether nodes that `config` lacks could not be in it, for their `when`.
    fn are_forced_out(&self, paths: &[&InstanceId], config: &Forest) -> bool {
        let with_them = config.over(&only(self.before(), paths));
        self.settle(self.before(), with_them).is_ok_and(|settled| {
            let removed = PathSet::of(&settled.removed);
            paths.iter().all(|path| removed.covers_entries(path.steps()))
        })
    }

    /// Tries a part on a copy of just its own node, and then carries it out.
    fn rehearse(&self, part: &Part, config: &mut Forest) -> Outcome {
        let place = place_of(part);
        let sibling = match place {
            Some(Insert::Before(sibling) | Insert::After(sibling)) => {
                let ancestors = part.path.steps().iter().take(part.path.steps().len() - 1);
                Some(ancestors.chain([sibling]).cloned().collect())
            }
            _ => None,
        };
        let mut after = only(config, &Vec::from_iter([&part.path].into_iter().chain(&sibling)));
        after.apply(&part.edit)?;
        // Among so few entries, its own move does not show.
        if place.is_some() && config.at(part.path.steps()).is_some() {
            self.access.require(self.access.permits(Right::Update, part.path.steps()), part.path.steps())?;
        }
        let versions = [&*config, &after].map(|version| only(version, &[&part.path]));
        self.access.check_changes(versions.each_ref(), &inserted_by([&part.edit]), |_| false)?;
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

/// Where a part says that its own entry is to go.
fn place_of(part: &Part) -> Option<Insert<&Step>> {
    let (_, ancestors) = part.path.steps().split_last()?;
    ancestors.iter().try_fold(part.edit.nodes().next()?, |outer, _| outer.children().next())?.insert()
}

/// A dormant node may be deleted, or written again as it is. These were written otherwise.
fn written_while_dormant(before: &Forest, settled: &Settled) -> Vec<InstanceId> {
    if settled.dormant.is_empty() {
        return Vec::new();
    }
    let dormant = Vec::from_iter(&settled.dormant);
    let changes = only(before, &dormant).changes_to(&only(&settled.config, &dormant));
    let (dormant, mut written) = (PathSet::of(&settled.dormant), Vec::new());
    for change in changes.iter().filter(|it| !matches!(it.kind, ChangeKind::Deleted | ChangeKind::Displaced))
    {
        // An ancestor may be new here only because the system alone had it before.
        let mut below = Vec::from_iter(settled.config.at(change.path.steps()));
        while let Some(node) = below.pop() {
            match node.path() {
                path if dormant.covers_entries(path.steps()) => written.push(path),
                path if dormant.reaches_into(path.steps()) => below.extend(node.children()),
                _ => {}
            }
        }
    }
    written
}

fn find_unwanted(
    edit: EditCursor<'_>,
    removed: &PathSet<'_>,
    trail: &mut Vec<Step>,
    found: &mut Vec<InstanceId>,
) {
    if !edit.writes() && (edit.operation().takes_away() || edit.children().len() == 0) {
        return;
    }
    trail.push(Step::new(edit.node()));
    let is_removed = removed.contains(trail);
    trail.pop();
    trail.push(edit.step());
    if is_removed && edit.writes() {
        found.push(trail[..].into());
    } else {
        edit.children().for_each(|child| find_unwanted(child, removed, trail, found));
    }
    trail.pop();
}
