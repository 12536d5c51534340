//! From what clients set to what is in effect.

use std::sync::Arc;

use netconf_runtime::{InstanceId, Tree, Violations};

use crate::model::Model;
use crate::settings::Settings;
use crate::tree::{Forest, Side};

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
    for side in Side::BOTH.into_iter().filter(|side| model.has_whens[*side]) {
        loop {
            let mut paths = settings.validator().false_whens(&*settled.intended[side])?;
            // A key goes only with its entry, so validation reports one whose `when` is false.
            paths.retain(|path| path.node().is_some_and(|node| !node.is_key()));
            if paths.is_empty() {
                break;
            }
            for forest in [&mut settled.config, &mut settled.intended] {
                let tree = Arc::<Tree>::make_mut(&mut forest[side]);

                paths
                    .iter()
                    .for_each(|path| _ = tree.remove(path).expect("it names data of this model, and no key"));
            }
            settled.removed.extend(paths);
        }
    }
    Ok(settled)
}

pub fn validate(intended: &Forest, settings: &Settings) -> Result<(), Violations> {
    intended.iter().try_for_each(|tree| settings.validator().validate(&**tree))
}
