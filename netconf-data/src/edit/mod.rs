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
/// Build one by path, or get one from [`diff`](crate::diff). Changes take effect in the order in
/// which they were added. `Display` shows them to a person, a line for each, without secrets.
///
/// ```text
/// let eth0 = model::root().interfaces().interface("eth0");
/// let edit = Edit::new().merge(eth0.ipv4().mtu(), 9000).delete(eth0.description());
/// ```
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
