//! A datastore as one client is to see it.

use std::sync::Arc;

use netconf_runtime::filter::Selection;
use netconf_runtime::path::Step;
use netconf_runtime::schema::NodeKind;
use netconf_runtime::xml::Writer;
use netconf_runtime::{Cursor, InstanceId, Tree};

use super::origin::Counterparts;
use super::tags::Tags;
use super::{Filter, Refinement};
use crate::access::Access;
use crate::datastores::{Datastores, Store};
use crate::device::Device;
use crate::refusal::Outcome;
use crate::settings::{DefaultsMode, Settings, SystemMode};
use crate::tree::{Forest, Pair, Side, extract, overlay};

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

    /// Writes the top-level elements.
    pub fn write(&self, out: &mut Writer, device: &Device, stores: &Datastores, access: &Access) -> Outcome {
        let tags = Tags {
            defaults: self.defaults == Report::AllTagged,
            // RFC 6243 §2.2, and RFC 8526 §3.1.1.2.
            defaults_by_value: self.store == Store::Operational
                || device.settings.defaults == DefaultsMode::Trim,
            system: self.system == Some(Report::AllTagged),
            origins: self.with_origin,
        };
        for view in self.views(device, stores, access)?.iter() {
            tags.write(out, &view.tree, &view.selection, Counterparts::of_tops(&view.own, &view.stored));
        }
        Ok(())
    }

    pub fn to_forest(&self, device: &Device, stores: &Datastores, access: &Access) -> Outcome<Forest> {
        Ok(self.views(device, stores, access)?.map(|view| extract(&view.tree, &view.selection)))
    }

    fn views(&self, device: &Device, stores: &Datastores, access: &Access) -> Outcome<Pair<View>> {
        let own = stores.get(self.store);
        let base = match self.system {
            None | Some(Report::Trim) => own.clone(),
            _ if matches!(self.store, Store::Candidate | Store::Startup) => own.over(&stores.system),
            _ if self.store == Store::Running && stores.has_dormant => own.over(&stores.system),
            _ => stores.intended.clone(),
        };
        let state = self.with_state.then(|| device.state_for(stores, access, &self.filter)).transpose()?;
        Pair::try_from_fn(|side| {
            let trees = [&base, own, &stores.system].map(|forest| &forest[side]);
            self.view(device, access, side, trees, state.as_ref().map(|state| &state[side]))
        })
    }

    fn view(
        &self,
        device: &Device,
        access: &Access,
        side: Side,
        [base, own, system]: [&Arc<Tree>; 3],
        state: Option<&Arc<Tree>>,
    ) -> Outcome<View> {
        let (model, limits) = (&*device.model, &device.settings.limits);
        let has_data = |tree: &&Arc<Tree>| !tree.is_empty();
        let (state, mode) = (state.filter(has_data), self.system.filter(|_| has_data(&system)));
        let is_changed = state.is_some()
            || mode.is_some_and(|mode| !mode.is_all())
            || self.defaults != Report::Explicit
            || access.may_hide_below(base.node(), &[]);
        // Only the part that matters is copied, unless an entry's fate depends on all its content,
        // or a default's `when` may look anywhere.
        let can_narrow = is_changed
            && mode != Some(Report::Trim)
            && !(self.defaults.is_all() && model.has_conditional_defaults[side]);
        let narrow = |tree: &Arc<Tree>| {
            if can_narrow { self.filter.narrow(tree, limits.filter_work) } else { Ok(tree.clone()) }
        };

        let mut tree = narrow(base)?;
        tree = match mode {
            Some(Report::Explicit) => extract(&tree, &explicit(&tree.cursor(), Some(&own.cursor()))),
            Some(Report::Trim) => extract(&tree, &unlike(&tree.cursor(), &system.cursor())),
            _ => tree,
        };
        if let Some(state) = state {
            tree = overlay(&tree, &narrow(state)?);
        }
        let stored = tree.clone();
        if self.defaults.is_all() {
            let (validator, tree) = (device.settings.validator(), Arc::<Tree>::make_mut(&mut tree));
            let validator = if self.with_state { validator.with_state() } else { validator };
            validator.fill_defaults(tree).map_err(|violations| access.censor(&violations))?;
            for top in model.replaced.iter().filter(|_| side == Side::Protocol) {
                tree.remove(InstanceId::from_iter([Step::new(top)]))?;
            }
        } else if self.defaults == Report::Trim {
            tree = extract(&tree, &without_defaults(&tree.cursor()));
        }
        let tree = access.prune(&tree);
        let selection = self.filter.select(device, access, &tree)?;
        let selection = self.refinement.apply(selection, &tree.cursor(), Counterparts::of_tops(own, &stored));
        Ok(View { tree, selection, own: own.clone(), stored })
    }
}

/// What clients set, and the keys of the system's entries.
fn explicit(parent: &Cursor<'_>, own: Option<&Cursor<'_>>) -> Selection {
    Selection::ALL.narrow(parent, |child, _| {
        let own = own.and_then(|own| own.counterpart(child));
        if child.children().next().is_none() {
            return (own.is_some() || child.node().is_key()).then_some(Selection::ALL);
        }
        let below = explicit(child, own.as_ref());
        (own.is_some() || child.node().kind() == NodeKind::List || !below.is_bare()).then_some(below)
    })
}

/// What differs from the system's configuration.
fn unlike(parent: &Cursor<'_>, system: &Cursor<'_>) -> Selection {
    Selection::ALL.narrow(parent, |child, _| match system.counterpart(child) {
        None => Some(Selection::ALL),
        Some(same) if child.children().next().is_none() => {
            (!same.has_same_value(child)).then_some(Selection::ALL)
        }
        Some(same) => Some(unlike(child, &same)).filter(|below| !below.is_bare()),
    })
}

/// RFC 6243 §3.2.
fn without_defaults(parent: &Cursor<'_>) -> Selection {
    Selection::ALL.narrow(parent, |child, _| match child.node().ty() {
        None => Some(without_defaults(child)),
        Some(_) => (child.node().is_key() || !child.is_default()).then_some(Selection::ALL),
    })
}
