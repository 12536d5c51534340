//! From what clients set to what is in effect.

use netconf_runtime::{InstanceId, Validator, Violations};

use crate::device::Device;
use crate::model::Model;
use crate::settings::Settings;
use crate::tree::{Forest, PathSet, Side};

#[derive(Clone)]
pub struct Settled {
    pub config: Forest,
    /// With the system's configuration, and without the nodes whose `when` is false.
    pub intended: Forest,
    /// The nodes that went from `config`, because the change made their `when` false.
    pub removed: Vec<InstanceId>,
    /// The nodes whose `when` is false and that stay, such as those of a card that is missing.
    pub dormant: Vec<InstanceId>,
    /// The entries to which the change gave a place.
    pub inserted: Vec<InstanceId>,
}

impl Settled {
    pub fn new(config: Forest, intended: Forest) -> Self {
        Self { config, intended, removed: Vec::new(), dormant: Vec::new(), inserted: Vec::new() }
    }
}

/// Merges the system's configuration in. It removes nothing from what clients set.
pub fn settle(
    config: Forest,
    system: &Forest,
    model: &Model,
    settings: &Settings,
) -> Result<Settled, Violations> {
    let intended = config.over(system);
    let mut settled = Settled::new(config, intended);
    for side in Side::BOTH.into_iter().filter(|side| model.has_whens[*side]) {
        loop {
            let mut paths = settings.validator().false_whens(&*settled.intended[side])?;
            // A key goes only with its entry, so validation reports one whose `when` is false.
            paths.retain(|path| path.node().is_some_and(|node| !node.is_key()));
            if paths.is_empty() {
                break;
            }
            remove(&mut settled.intended, &paths);
            settled.dormant.extend(paths);
        }
    }
    Ok(settled)
}

impl Device {
    /// As [`settle`], and removes each node whose `when` the change from `earlier` made false (RFC 7950 §8.2).
    pub fn settle_change(
        &self,
        earlier: &Forest,
        config: Forest,
        system: &Forest,
    ) -> Result<Settled, Violations> {
        let mut settled = settle(config, system, &self.model, &self.settings)?;
        if settled.dormant.is_empty() || earlier.is_shared_with(&settled.config) {
            return Ok(settled);
        }
        let were_dormant = settle(earlier.clone(), system, &self.model, &self.settings)?.dormant;
        let were_dormant = PathSet::of(&were_dormant);
        settled.removed =
            settled.dormant.extract_if(.., |path| !were_dormant.covers_entries(path.steps())).collect();
        remove(&mut settled.config, &settled.removed);
        Ok(settled)
    }

    /// For changes that cannot be refused.
    pub fn settle_regardless(&self, config: Forest, system: &Forest) -> Settled {
        settle(config.clone(), system, &self.model, &self.settings)
            .unwrap_or_else(|_| Settled::new(config.clone(), config.over(system)))
    }
}

fn remove(forest: &mut Forest, paths: &[InstanceId]) {
    for (path, node) in paths.iter().filter_map(|path| Some((path, path.node()?))) {
        forest.tree_mut(node).remove(path).expect("it names data of this model, and no key");
    }
}

pub fn validate(intended: &Forest, validator: Validator<'_>) -> Result<(), Violations> {
    intended.iter().try_for_each(|tree| validator.validate(&**tree))
}
