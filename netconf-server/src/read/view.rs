//! A datastore as one client is to see it.

use std::sync::Arc;

use netconf_runtime::__private::engine::{Encoder, fill_defaults_listed, is_default};
use netconf_runtime::{Data, Tree};

use super::lineage::Lineage;
use super::write::{Tags, Writer};
use super::{Filter, Refinement};
use crate::access::Access;
use crate::datastores::{Datastores, Store};
use crate::device::Device;
use crate::refusal::Outcome;
use crate::settings::{DefaultsMode, Settings, SystemMode};
use crate::tree::{Forest, Instance, Selection, overlay};

/// A retrieval mode of `with-defaults` or `with-system`.
#[derive(Clone, Copy, PartialEq)]
pub enum Report {
    All,
    AllTagged,
    Trim,
    Explicit,
}

#[derive(Clone)]
pub struct Read {
    pub store: Store,
    pub filter: Filter,
    pub with_state: bool,
    pub defaults: Report,
    /// `None` leaves the system's configuration out altogether.
    pub system: Option<Report>,
    pub with_origin: bool,
    pub refinement: Refinement,
}

/// One of the two trees, ready to be written.
struct View {
    tree: Arc<Tree>,
    selection: Selection,
    own: Arc<Tree>,
    stored: Arc<Tree>,
}

impl Report {
    pub const NAMES: [(&str, Self); 4] = [
        ("report-all", Self::All),
        ("report-all-tagged", Self::AllTagged),
        ("trim", Self::Trim),
        ("explicit", Self::Explicit),
    ];

    pub fn is_all(self) -> bool {
        matches!(self, Self::All | Self::AllTagged)
    }
}

impl Read {
    /// A read in the basic modes, as NMDA has them: running holds no keys of the system's.
    pub fn new(store: Store, settings: &Settings) -> Self {
        let is_operational = store == Store::Operational;
        let system = match (store, settings.system) {
            (Store::Intended | Store::Operational, _)
            | (Store::Running | Store::Candidate, SystemMode::ReportAll) => Some(Report::All),
            _ => None,
        };
        let defaults = match settings.defaults {
            // RFC 8342 §5.3: the defaults that are in use are part of operational.
            _ if is_operational => Report::All,
            DefaultsMode::ReportAll if store != Store::System => Report::All,
            DefaultsMode::Trim => Report::Trim,
            _ => Report::Explicit,
        };
        let (filter, refinement) = Default::default();
        Self { store, filter, with_state: is_operational, defaults, system, with_origin: false, refinement }
    }

    /// Appends the top-level elements to `start`, so that a large reply need not be copied into its element.
    pub fn to_xml(
        &self,
        start: String,
        device: &Device,
        stores: &Datastores,
        access: &Access,
    ) -> Outcome<String> {
        let mut encoder = Encoder::default();
        encoder.out = start;
        let tags = Tags {
            defaults: self.defaults == Report::AllTagged,
            // RFC 6243 §2.2, and RFC 8526 §3.1.1.2.
            defaults_by_value: self.store == Store::Operational
                || device.settings.defaults == DefaultsMode::Trim,
            system: self.system == Some(Report::AllTagged),
            origins: self.with_origin,
        };
        for view in self.views(device, stores, access)? {
            let mut writer = Writer { encoder: &mut encoder, tags };
            writer.children(
                Instance::root(&view.tree),
                &view.selection,
                lineage(&view.own, &view.stored),
                None,
            )?;
        }
        Ok(encoder.out)
    }

    pub fn to_forest(&self, device: &Device, stores: &Datastores, access: &Access) -> Outcome<Forest> {
        Ok(Forest(self.views(device, stores, access)?.map(|view| view.selection.extract(&view.tree))))
    }

    fn views(&self, device: &Device, stores: &Datastores, access: &Access) -> Outcome<[View; 2]> {
        let own = stores.get(self.store);
        let base = match self.system {
            None | Some(Report::Trim) => own.clone(),
            _ if matches!(self.store, Store::Candidate | Store::Startup) => own.over(&stores.system),
            _ => stores.intended.clone(),
        };
        let state = self.with_state.then(|| device.state_for(stores, access, &self.filter)).transpose()?;
        let [of_model, of_protocol] = [0, 1].map(|part| {
            let trees = [&base, own, &stores.system].map(|forest| &forest.0[part]);
            self.view(device, access, trees, state.as_ref().map(|state| &state.0[part]))
        });
        Ok([of_model?, of_protocol?])
    }

    fn view(
        &self,
        device: &Device,
        access: &Access,
        [base, own, system]: [&Arc<Tree>; 3],
        state: Option<&Arc<Tree>>,
    ) -> Outcome<View> {
        let (model, limits) = (&*device.model, &device.settings.limits);
        let has_data = |tree: &&Arc<Tree>| Instance::root(tree).children().next().is_some();
        let (state, mode) = (state.filter(has_data), self.system.filter(|_| has_data(&system)));
        let is_changed = state.is_some()
            || mode.is_some_and(|mode| !mode.is_all())
            || self.defaults != Report::Explicit
            || access.may_hide_below(model, base.node(), &[]);
        // Only the part that matters is copied, unless an entry's fate depends on all its content,
        // or a default's `when` may look anywhere.
        let can_narrow = is_changed
            && mode != Some(Report::Trim)
            && !(self.defaults.is_all() && model.has_conditional_defaults[model.part(base.node())]);
        let narrow = |tree: &Arc<Tree>| {
            if can_narrow { self.filter.narrow(tree, limits.filter_work) } else { Ok(tree.clone()) }
        };

        let mut tree = narrow(base)?;
        tree = match mode {
            Some(Report::Explicit) => {
                explicit(Instance::root(&tree), Some(Instance::root(own))).extract(&tree)
            }
            Some(Report::Trim) => unlike(Instance::root(&tree), Some(Instance::root(system))).extract(&tree),
            _ => tree,
        };
        if let Some(state) = state {
            tree = overlay(&tree, &narrow(state)?);
        }
        let stored = tree.clone();
        if self.defaults.is_all() {
            let filled = fill_defaults_listed(
                Arc::<Tree>::make_mut(&mut tree),
                self.with_state,
                limits.validation_work,
            );
            filled.map_err(|violations| access.censor(&violations))?;
        } else if self.defaults == Report::Trim {
            tree = without_defaults(Instance::root(&tree)).extract(&tree);
        }
        let tree = access.prune(model, &tree);
        let selection = self.filter.select(model, &tree, limits.filter_work)?;
        let selection = self.refinement.apply(selection, Instance::root(&tree), lineage(own, &stored));
        Ok(View { tree, selection, own: own.clone(), stored })
    }
}

fn lineage<'a>(own: &'a Tree, stored: &'a Tree) -> Lineage<'a> {
    Lineage { own: Some(Instance::root(own)), stored: Some(Instance::root(stored)) }
}

/// What clients set, and the keys of the system's entries.
fn explicit(parent: Instance<'_>, own: Option<Instance<'_>>) -> Selection {
    Selection::of(parent, |child| {
        let own = child.twin(own);
        if child.content().is_none() {
            return (own.is_some() || child.node.is_key()).then_some(Selection::All);
        }
        let below = explicit(child, own);
        let has_entries = !below.is_bare() && child.children().next().is_some();
        (own.is_some() || child.is_list_entry() || has_entries).then_some(below)
    })
}

/// What differs from the system's configuration.
fn unlike(parent: Instance<'_>, system: Option<Instance<'_>>) -> Selection {
    Selection::of(parent, |child| match child.twin(system) {
        None => Some(Selection::All),
        Some(twin) if child.content().is_none() => (twin.value() != child.value()).then_some(Selection::All),
        twin => {
            Some(unlike(child, twin)).filter(|below| !below.is_bare() && child.children().next().is_some())
        }
    })
}

/// RFC 6243 §3.2.
fn without_defaults(parent: Instance<'_>) -> Selection {
    Selection::of(parent, |child| match child.content() {
        Some(_) => Some(without_defaults(child)),
        None => (child.node.is_key() || !is_default(child.node, child.field)).then_some(Selection::All),
    })
}
