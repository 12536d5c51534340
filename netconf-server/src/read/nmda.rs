//! The further filters of `get-data` (RFC 8526 §3.1.1).

use super::lineage::{Lineage, Origin};
use crate::tree::{Instance, Selection};

#[derive(Clone, Default, PartialEq)]
pub struct Refinement {
    /// Only configuration, or only state.
    pub config: Option<bool>,
    /// The origins that configuration may have.
    pub origins: Option<Vec<Origin>>,
    /// Levels, counted from each node that the filter selected.
    pub depth: Option<usize>,
}

impl Refinement {
    pub(super) fn apply(&self, selection: Selection, root: Instance<'_>, lineage: Lineage<'_>) -> Selection {
        match *self == Self::default() {
            true => selection,
            false => self.below(&selection, root, lineage, self.depth.unwrap_or(usize::MAX)),
        }
    }

    fn below(
        &self,
        selection: &Selection,
        parent: Instance<'_>,
        lineage: Lineage<'_>,
        levels: usize,
    ) -> Selection {
        let mut refined = Selection::bare();
        for (child, wanted) in selection.children(parent) {
            let lineage = lineage.of(child);
            let levels = levels - usize::from(matches!(wanted, Selection::All));
            let is_kept = self.keeps(child, lineage);
            let below = match wanted {
                Selection::Xml(part) => is_kept.then(|| Selection::Xml(part.clone())),
                _ if child.content().is_none() => is_kept.then_some(Selection::All),
                _ if levels == 0 => is_kept.then(Selection::bare),
                _ => Some(self.below(wanted, child, lineage, levels))
                    .filter(|below| !below.is_bare() || (is_kept && !child.node.is_only_grouping())),
            };
            if let Some(below) = below {
                refined.add(child, below);
            }
        }
        refined
    }

    fn keeps(&self, instance: Instance<'_>, lineage: Lineage<'_>) -> bool {
        let is_config = instance.node.config;
        self.config.is_none_or(|wanted| wanted == is_config)
            && self.origins.as_ref().is_none_or(|origins| !is_config || origins.contains(&lineage.origin()))
    }
}
