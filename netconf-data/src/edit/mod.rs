//! Changes to configuration: the content of an `edit-config` (RFC 6241 §7.2).
//!
//! An [`Edit`] is a tree of `node`s, which an [`EditCursor`] shows. `build`, `diff` and `read` make one, `combine`
//! joins two, and `apply` carries one out. `write` and `display` turn it into text. [`ConfigReader`],
//! [`changes`] and [`rebase`] are for servers.

pub(crate) mod apply;
mod build;
mod changes;
mod combine;
mod cursor;
mod diff;
mod display;
pub(crate) mod node;
mod order;
pub(crate) mod read;
mod rebase;
mod repeats;
mod request;
pub(crate) mod write;

pub use build::Insert;
pub use changes::{Change, ChangeKind, changes};
pub use cursor::EditCursor;
pub use diff::diff;

pub use node::Operation;
pub(crate) use node::{Anchor, Children, EditNode, Was};
pub use rebase::rebase;
pub use request::ConfigReader;

use super::error::DataError;
use super::tree::Data;

/// Changes to configuration, which are sent as one `<config>`.
///
/// Build one by typed path, or get one from [`diff`](crate::diff). A session's `edit_config` sends it, and
/// [`Self::apply`] carries it out on local data. `Display` shows it to a person, without secrets.
///
/// ```
/// use netconf_runtime::{Edit, diff, ietf as model}; // Any generated model will do.
///
/// let mut config = model::Root::default();
/// config.nacm.groups.group.entry("guests");
///
/// let nacm = model::root().nacm();
/// let edit = Edit::new().merge(nacm.enable_nacm(), true).delete(nacm.groups().group("guests"));
///
/// let (before, undo) = (config.clone(), edit.inverse(&config)?);
/// edit.apply(&mut config)?;
/// assert_eq!(config.nacm.enable_nacm, Some(true));
/// assert!(config.nacm.groups.group.is_empty());
///
/// undo.apply(&mut config)?;
/// assert!(diff(&before, &config).is_empty());
/// # Ok::<(), netconf_runtime::DataError>(())
/// ```
///
/// Writing to state or to a key, writing through a wildcard, and a value of the wrong type do not compile. Any
/// other mistake is an error when the edit is sent or applied, and [`Self::check`] gives it earlier.
///
/// # Several changes to one node
///
/// Changes take effect in the order in which they were added. One `<config>` names each node once, so they are
/// combined: a delete and then a merge become a replace, and an entry of a user-ordered list then goes last.
///
/// # What NETCONF cannot say
///
/// - The device creates every ancestor that an edit names. Removing a leaf of an entry that does not exist
///   creates that entry.
/// - A leaf-list has no element of its own, so it cannot be replaced or deleted whole. Name each value, or use
///   a diff.
/// - It is an error to move an entry, place another beside it, and then move or remove the first.
/// - An entry whose key holds both `'` and `"` cannot be the sibling in an [`Insert`].
///
/// Moving or removing an entry that the edit already holds costs a pass over its siblings in the edit.
#[derive(Clone, Default)]
#[must_use = "an edit does nothing until it is sent or applied"]
pub struct Edit {
    pub(crate) top: Children,
    /// Why it cannot be carried out. Building and diffing leave that to be said on use.
    fault: Option<DataError>,
}

impl Edit {
    /// An edit that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.top.is_empty() && self.fault.is_none()
    }

    /// Carries it out on local data, as a device would. On an error the data is left as it was.
    ///
    /// It does not validate the result.
    pub fn apply<T: Data + Clone>(&self, data: &mut T) -> Result<(), DataError> {
        *data = self.applied_to(data)?;
        Ok(())
    }

    /// As [`Self::apply`], without a copy of the data. After an error the data is half changed.
    ///
    /// An edit that names two cases of one choice is carried out in its order. Each time that it returns to a list
    /// in those cases, a removal or move costs a pass over the list.
    pub fn apply_in_place(&self, data: &mut dyn Data) -> Result<(), DataError> {
        self.check()?;
        apply::apply(&self.top, data.node(), data, Operation::Merge)
    }

    /// The edit that undoes this one, after this one has been carried out on `before`.
    pub fn inverse<T: Data + Clone>(&self, before: &T) -> Result<Self, DataError> {
        Ok(diff(&self.applied_to(before)?, before))
    }

    pub(crate) fn applied_to<T: Data + Clone>(&self, before: &T) -> Result<T, DataError> {
        let mut after = before.clone();
        self.apply_in_place(&mut after).map(|()| after)
    }

    /// Fails if it could not be built. Sending or applying it fails in the same way.
    pub fn check(&self) -> Result<(), DataError> {
        self.fault.clone().map_or(Ok(()), Err)
    }
}

impl From<&Edit> for Edit {
    fn from(edit: &Edit) -> Self {
        edit.clone()
    }
}

/// Merges all the configuration in the data, and none of its state.
impl<T: Data> From<&T> for Edit {
    fn from(data: &T) -> Self {
        Self { top: node::content(data.node(), data, Was::Unknown), fault: None }
    }
}
