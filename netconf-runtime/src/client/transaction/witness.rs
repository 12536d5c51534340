//! Reading the device, to tell whether it has a change. An ok to a commit does not show that: a device
//! that has undone a trial says ok to the confirmation too.

use super::fingerprint::fingerprint_of;
use crate::data::edit::EditNode;
use crate::data::path::Step;
use crate::data::schema::Kind;
use crate::{Datastore, Edit, Error, Filter, InstanceId, Session};

/// The part of the candidate that a change is about, as it was before and after the change.
#[derive(Clone)]
pub(super) struct Witness {
    scope: Filter,
    old: u64,
    new: u64,
}

/// What a datastore has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seen {
    Old,
    New,
    /// The device may rewrite a change when it commits it.
    Neither,
}

impl Witness {
    /// Reads the candidate before an edit, or before a change of unknown extent. `None` if that is refused.
    pub async fn before(session: &Session, edit: Option<&Edit>) -> Result<Option<Self>, Error> {
        let scope = edit.map_or_else(Filter::all, |edit| {
            let mut paths = Vec::new();
            push_scope(&edit.top, &InstanceId::default(), &mut paths);
            Filter::paths(paths)
        });
        let old = read(session, Datastore::Candidate, &scope).await?;
        Ok(old.map(|old| Self { scope, old, new: old }))
    }

    /// Reads the candidate after the change. `None` if that is refused.
    pub async fn after(self, session: &Session) -> Result<Option<Self>, Error> {
        let new = read(session, Datastore::Candidate, &self.scope).await?;
        Ok(new.map(|new| Self { new, ..self }))
    }

    /// Whether the change showed in the candidate. If not, no read can tell old from new.
    pub fn can_tell(&self) -> bool {
        self.old != self.new
    }

    /// `None` if the read is refused.
    pub async fn look(&self, session: &Session, source: Datastore) -> Result<Option<Seen>, Error> {
        Ok(read(session, source, &self.scope).await?.map(|now| match now {
            _ if now == self.old => Seen::Old,
            _ if now == self.new => Seen::New,
            _ => Seen::Neither,
        }))
    }
}

async fn read(session: &Session, source: Datastore, scope: &Filter) -> Result<Option<u64>, Error> {
    match fingerprint_of(session, source, scope).await {
        Err(Error::Device(_) | Error::InvalidReply(_) | Error::InvalidData(_)) => Ok(None),
        result => result.map(Some),
    }
}

/// Goes down through containers as far as the first list, since devices differ in what they filter below that.
fn push_scope(edits: &[EditNode], parent: &InstanceId, paths: &mut Vec<InstanceId>) {
    /// With more, the whole list is read.
    const MOST_ENTRIES: usize = 16;
    let below = |step| InstanceId { steps: parent.steps.iter().cloned().chain([step]).collect() };
    for run in edits.chunk_by(|a, b| std::ptr::eq(a.node, b.node)) {
        let node = run[0].node;
        let is_descent =
            |edit: &EditNode| !edit.children.is_empty() && edit.operation.is_none_or(|it| it.is_divisible());
        match node.kind {
            Kind::Rest => paths.push(parent.clone()),
            Kind::Container { .. } if run.iter().all(is_descent) => {
                run.iter().for_each(|edit| push_scope(&edit.children, &below(Step::new(node)), paths));
            }
            Kind::List { .. }
                if run.len() <= MOST_ENTRIES && run.iter().all(|edit| edit.anchor.is_none()) =>
            {
                paths.extend(run.iter().map(|edit| below(edit.step())));
            }
            _ => paths.push(below(Step::new(node))),
        }
    }
}
