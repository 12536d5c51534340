//! The attributes that say where the nodes of a reply came from.

use netconf_runtime::Tree;
use netconf_runtime::filter::Selection;
use netconf_runtime::schema::NodeKind;
use netconf_runtime::xml::Writer;

use super::origin::{Counterparts, Origin};
use crate::namespace::{DEFAULT_TAG, ORIGIN};

#[derive(Clone, Copy)]
pub struct Tags {
    /// RFC 6243 §6.
    pub defaults: bool,
    /// Whether a value that was set counts as the default if it equals that.
    pub defaults_by_value: bool,
    /// The topmost nodes that only the system supplies.
    pub system: bool,
    /// All configuration whose origin is not its parent's (RFC 8342 §5.3.4).
    pub origins: bool,
}

impl Tags {
    /// Writes what is selected of a tree, whose top has these counterparts.
    pub fn write(self, out: &mut Writer, tree: &Tree, selection: &Selection, top: Counterparts<'_>) {
        if !(self.defaults || self.system || self.origins) {
            out.selection(&tree.cursor(), selection);
            return;
        }
        // By depth: each ancestor's counterparts, and the origin that its children inherit.
        let mut ancestors = vec![(top, None)];
        out.annotated(&tree.cursor(), selection, |cursor, out| {
            ancestors.truncate(cursor.depth());
            let (parent, inherited) = &ancestors[cursor.depth() - 1];
            let (node, counterparts) = (cursor.node(), parent.of(cursor));
            let origin = Some(counterparts.origin()).filter(|origin| {
                let is_asked = self.origins || (self.system && *origin == Origin::System);
                is_asked
                    && node.is_config()
                    && node.kind() != NodeKind::Container
                    && Some(*origin) != *inherited
            });
            if let Some(origin) = origin {
                let prefix = out.prefix_for("or", ORIGIN);
                out.attribute(&format!("{prefix}:origin"), &format!("{prefix}:{}", origin.name()));
            }
            let equals_default = || self.defaults_by_value && !node.is_key() && cursor.is_default();
            if self.defaults && node.ty().is_some() && (counterparts.stored.is_none() || equals_default()) {
                let prefix = out.prefix_for("wd", DEFAULT_TAG);
                out.attribute(&format!("{prefix}:default"), "true");
            }
            ancestors.push((counterparts, origin.or(*inherited)));
        });
    }
}
