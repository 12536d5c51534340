//! What a datastore holds.
//!
//! The protocol's own nodes, such as `/nacm`, are in a second schema beside the user's model. So much
//! comes as a `pair`, and a datastore's content is a `forest` of two trees. `paths` compares many paths,
//! and `moves` says which entries of a list have moved.

mod forest;
mod moves;
mod pair;
mod paths;

use std::sync::Arc;

pub use forest::{Forest, overlay};
pub use moves::{inserted_by, keeps_order, list_of};
use netconf_runtime::filter::Selection;
use netconf_runtime::{Cursor, InstanceId, Tree};
pub use pair::{Pair, Side};
pub use paths::{PathSet, writable_part};

/// A tree of what is selected, which is the same tree if all is.
pub fn extract(tree: &Arc<Tree>, selection: &Selection) -> Arc<Tree> {
    if selection.is_all() { tree.clone() } else { selection.to_tree(&**tree).into() }
}

/// Whether a node exists, as a container without `presence` does wherever its parent does.
pub fn exists(tree: &Tree, path: &InstanceId) -> bool {
    tree.cursor().follow(path.owner().steps()).is_some()
}

/// The children of this name. A revision in the user's model may lack them, or have them in another module.
pub fn named<'a>(parent: &Cursor<'a>, name: &'static str) -> impl Iterator<Item = Cursor<'a>> + use<'a> {
    let (parent, nodes) = (parent.clone(), parent.node().data_children().iter());
    nodes.filter(move |node| node.name() == name).flat_map(move |node| parent.instances(node))
}

/// The text of each leaf or leaf-list entry of this name.
pub fn texts<'a>(parent: &Cursor<'a>, name: &'static str) -> impl Iterator<Item = String> + use<'a> {
    named(parent, name).filter_map(|leaf| Some(leaf.text()?.into_owned()))
}
