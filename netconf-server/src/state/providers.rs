//! The state that the program's providers give.

use std::sync::Arc;

use netconf_runtime::filter::Selection;
use netconf_runtime::path::Step;
use netconf_runtime::{Cursor, InstanceId, Tree};

use crate::access::Access;
use crate::datastores::Datastores;
use crate::device::Device;
use crate::hooks::guarded;
use crate::read::Filter;
use crate::refusal::Outcome;
use crate::tree::extract;

impl Device {
    /// A tree from each provider that the filter may need.
    pub(super) fn provided(
        &self,
        stores: &Datastores,
        access: &Access,
        filter: &Filter,
    ) -> Outcome<Vec<Arc<Tree>>> {
        let (mut trees, mut configured) = (Vec::new(), None);
        for provider in self.hooks.providers.iter().filter(|it| filter.may_touch(&it.path)) {
            let mut paths = match provider.path.steps().iter().rposition(is_wild) {
                None => vec![provider.path.clone()],
                Some(last_wild) => {
                    let tree = match configured.take() {
                        Some(tree) => tree,
                        None => filter.narrow(&stores.intended.model, self.settings.limits.filter_work)?,
                    };
                    expand(configured.insert(tree), provider.path.steps().split_at(last_wild + 1))?
                }
            };
            // A failure for a hidden entry would tell of it.
            paths.retain(|path| access.can_see(path.steps()));
            let mut tree = Tree::new(self.model.schemas.model);
            guarded(|| paths.iter().try_for_each(|path| (provider.fill)(path, &mut tree)))?;
            trees.push(only_state(&tree.into()));
        }
        Ok(trees)
    }
}

fn is_wild(step: &Step) -> bool {
    step.node().is_some_and(|node| step.keys().count() < node.keys().len())
}

/// The path of `below` in each configured entry that `entries` matches.
fn expand(configured: &Tree, (entries, below): (&[Step], &[Step])) -> Outcome<Vec<InstanceId>> {
    let whole = |entry: &Cursor<'_>| entry.path().steps().iter().chain(below).cloned().collect();
    Ok(configured.select(InstanceId::from(entries))?.iter().map(whole).collect())
}

/// The state in a tree, with the entries that lead to it.
pub fn only_state(tree: &Arc<Tree>) -> Arc<Tree> {
    fn select(parent: &Cursor<'_>) -> Selection {
        Selection::ALL.narrow(parent, |child, _| match child.node().is_config() {
            true => child.children().next().map(|_| select(child)).filter(|below| !below.is_bare()),
            false => Some(Selection::ALL),
        })
    }
    extract(tree, &select(&tree.cursor()))
}
