//! The further filters of `get-data` (RFC 8526 §3.1.1).

use netconf_runtime::Cursor;
use netconf_runtime::filter::Selection;
use netconf_runtime::schema::NodeKind;

use super::origin::{Counterparts, Origin};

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
    pub(super) fn apply(
        &self,
        selection: Selection,
        root: &Cursor<'_>,
        counterparts: Counterparts<'_>,
    ) -> Selection {
        if *self == Self::default() {
            return selection;
        }
        let counterparts = if self.origins.is_some() { counterparts } else { Counterparts::default() };
        self.below(&selection, root, &counterparts, self.depth.unwrap_or(usize::MAX))
    }

    fn below(
        &self,
        selection: &Selection,
        parent: &Cursor<'_>,
        counterparts: &Counterparts<'_>,
        levels: usize,
    ) -> Selection {
        selection.narrow(parent, |child, wanted| {
            let (counterparts, levels) = (counterparts.of(child), levels - usize::from(wanted.is_all()));
            let is_kept = self.keeps(child, &counterparts);
            match child.children().next() {
                None => is_kept.then(|| wanted.clone()),
                Some(_) if levels == 0 => is_kept.then_some(Selection::BARE),
                Some(_) => Some(self.below(wanted, child, &counterparts, levels)).filter(|below| {
                    !below.is_bare() || (is_kept && child.node().kind() != NodeKind::Container)
                }),
            }
        })
    }

    fn keeps(&self, cursor: &Cursor<'_>, counterparts: &Counterparts<'_>) -> bool {
        let is_config = cursor.node().is_config();
        self.config.is_none_or(|wanted| wanted == is_config)
            && self
                .origins
                .as_ref()
                .is_none_or(|origins| !is_config || origins.contains(&counterparts.origin()))
    }
}
