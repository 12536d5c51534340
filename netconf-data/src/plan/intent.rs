//! What a user wants of a device.

use std::any::Any;
use std::fmt;

use super::activation::activate;
use super::difference::{joined, work_out};
use super::{Basis, Planned, Reading};
use crate::path::form::{Form, Structured};
use crate::path::typed::RawPath;
use crate::path::{Exact, Path, Place, Step, Writable};
use crate::reply::Snapshot;
use crate::tree::{Fields, field_at, is_empty};
use crate::{Data, DataError, Edit, Filter, InstanceId};

pub(super) type Modifier<'a> = Box<dyn FnOnce(&mut dyn Fields) + Send + 'a>;

/// One thing that the user asked for.
pub(super) enum Request<'a> {
    Edit(Edit),
    Modify { path: RawPath, creates: bool, change: Modifier<'a> },
    Intend { paths: Result<Vec<InstanceId>, DataError>, data: Snapshot },
}

impl Request<'_> {
    /// Where all is to be as intended.
    fn managed(&self) -> &[InstanceId] {
        if let Self::Intend { paths: Ok(paths), .. } = self { paths } else { &[] }
    }
}

/// Changes that are wanted, each of which builds on those before it.
#[derive(Default)]
pub struct Intent<'a> {
    requests: Vec<Request<'a>>,
    write_only: Vec<InstanceId>,
    tries_edits: bool,
}

impl<'a> Intent<'a> {
    /// An intent that wants nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an edit, which is sent as it is.
    pub fn edit(&mut self, edit: Edit) {
        self.requests.push(Request::Edit(edit));
    }

    /// Adds a change to a container or list entry, which must exist.
    pub fn modify<P>(&mut self, path: &Path<P>, change: impl FnOnce(&mut <P::Form as Form>::Item) + Send + 'a)
    where
        P: Place<Access: Writable, Reach: Exact, Form: Structured>,
    {
        self.modify_at(path.as_raw(), false, change);
    }

    /// As [`Self::modify`], but starts from an empty one if there is none.
    pub fn create_or_modify<P>(
        &mut self,
        path: &Path<P>,
        change: impl FnOnce(&mut <P::Form as Form>::Item) + Send + 'a,
    ) where
        P: Place<Access: Writable, Reach: Exact, Form: Structured>,
    {
        self.modify_at(path.as_raw(), true, change);
    }

    fn modify_at<T: Any>(&mut self, path: &RawPath, creates: bool, change: impl FnOnce(&mut T) + Send + 'a) {
        let change = Box::new(|content: &mut dyn Fields| {
            change((content as &mut dyn Any).downcast_mut().expect("a path leads to its own type"));
        });
        self.requests.push(Request::Modify { path: path.clone(), creates, change });
    }

    /// Wants each top-level node that the data has to be the same on the device.
    pub fn intend(&mut self, intended: &dyn Data) {
        let members = intended.node().data_children().iter();
        let present = members.filter(|node| node.config && !is_empty(field_at(intended, node)));
        let paths = present.map(|node| InstanceId { steps: vec![Step::new(node)] }).collect();
        self.requests.push(Request::Intend { paths: Ok(paths), data: Snapshot::of(intended) });
    }

    /// Wants what a filter of plain paths selects to be as in the data, even if that has nothing there.
    pub fn intend_at(&mut self, managed: &Filter, intended: &dyn Data) {
        let refusal = || DataError::invalid("what is managed must be given as paths, without conditions");
        let paths = managed.to_paths().ok_or_else(refusal);
        self.requests.push(Request::Intend { paths, data: Snapshot::of(intended) });
    }

    /// Has intended data leave the leaves at or below a path alone once they are set.
    pub fn write_only(&mut self, path: InstanceId) {
        self.write_only.push(path);
    }

    /// Has every edit tried on the device's data. Otherwise only those are that something builds on.
    pub fn try_edits(&mut self) {
        self.tries_edits = true;
    }

    /// Whether it is known to change nothing, without reading the device.
    pub fn is_empty(&self) -> bool {
        self.requests.iter().all(|request| matches!(request, Request::Edit(edit) if edit.is_empty()))
    }

    /// Whether it has intended data, for which [`Basis::of_clients`] matters.
    pub fn has_intended_data(&self) -> bool {
        self.requests.iter().any(|request| matches!(request, Request::Intend { .. }))
    }

    /// What must be read of the device, if anything.
    pub fn reading(&self) -> Result<Option<Reading>, DataError> {
        Reading::of(&self.requests[..self.needing_data()])
    }

    /// Works out the edit. It needs a basis if there is a [`Self::reading`], and that must have read it.
    pub fn plan(mut self, basis: Option<Basis<'_>>) -> Result<Planned, DataError> {
        let reading = self.reading()?;
        let untried = self.requests.split_off(self.needing_data());
        let (mut edit, mut deactivated) = (Edit::new(), Vec::new());
        if let Some(reading) = reading {
            let basis = basis.filter(|basis| basis.running.answers(&reading));
            let basis = basis
                .ok_or_else(|| DataError::invalid("the plan needs the answer to the intent's reading"))?;
            let managed: Vec<_> = self.requests.iter().flat_map(Request::managed).cloned().collect();
            let after;
            (edit, after) = work_out(self.requests, basis, &self.write_only)?;
            deactivated = activate(&mut edit, &basis.running.deactivated, &managed, &after);
        }
        for request in untried {
            if let Request::Edit(later) = request {
                edit = joined(edit, later);
            }
        }
        edit.check().map(|()| Planned { edit, deactivated })
    }

    /// How many of the requests do.
    fn needing_data(&self) -> usize {
        let needs_data = |request: &Request<'_>| self.tries_edits || !matches!(request, Request::Edit(_));
        self.requests.iter().rposition(needs_data).map_or(0, |last| last + 1)
    }
}

impl fmt::Debug for Intent<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Intent").field("requests", &self.requests.len()).finish_non_exhaustive()
    }
}
