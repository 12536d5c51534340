//! From what clients set to what is in effect.

use std::sync::Arc;

use netconf_runtime::__private::engine::false_whens;
use netconf_runtime::{InstanceId, Tree, Validator, Violations};

use crate::model::Model;
use crate::settings::Settings;
use crate::tree::{Forest, remove};

#[derive(Clone)]
pub struct Settled {
    pub config: Forest,
    /// With the system's configuration.
    pub intended: Forest,
    /// The nodes that went because their `when` is false.
    pub removed: Vec<InstanceId>,
}

/// Merges the system's configuration in, and removes each node whose `when` is false (RFC 7950 §8.2).
pub fn settle(
    config: Forest,
    system: &Forest,
    model: &Model,
    settings: &Settings,
) -> Result<Settled, Violations> {
    let mut settled = Settled { intended: config.over(system), config, removed: Vec::new() };
    for part in (0..2).filter(|part| model.has_whens[*part]) {
        loop {
            let paths = false_whens(&*settled.intended.0[part], settings.limits.validation_work)?;
            if paths.is_empty() {
                break;
            }
            for forest in [&mut settled.config, &mut settled.intended] {
                let tree = Arc::<Tree>::make_mut(&mut forest.0[part]);
                paths.iter().for_each(|path| remove(tree, &path.steps));
            }
            settled.removed.extend(paths);
        }
    }
    Ok(settled)
}

pub fn validate(intended: &Forest, settings: &Settings) -> Result<(), Violations> {
    let validator = Validator::new().work_limit(settings.limits.validation_work);
    intended.0.iter().try_for_each(|tree| validator.validate(&**tree))
}
