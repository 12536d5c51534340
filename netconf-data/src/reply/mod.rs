//! Reading a device's replies, for a client. Their errors and warnings are the caller's to read first.
//!
//! [`Query::decode`] reads the reply to a read in one go. A [`Decoder`] does that apart from the query, such as on
//! another thread while the reply arrives, and gives a [`Snapshot`]. [`Outputs`] is the reply to an operation.

mod outputs;
mod snapshot;

use std::cell::{Cell, RefCell};

pub use self::outputs::Outputs;
pub use self::snapshot::Snapshot;
pub use crate::error::{account_for_module, may_be_of_other_module};
use crate::path::{Path, Place, Step};
use crate::query::{ReplyTree, read_root};
use crate::schema::{Kind, Node};
use crate::xml::reader::Segments;
use crate::xml::{charset, document};
use crate::{DataError, Decoded, InstanceId, Query, Schema};

/// Reads the replies to one query. Unlike the query, it can be copied and sent to another thread.
#[derive(Clone, Copy)]
pub struct Decoder(ReplyTree);

impl Decoder {
    /// `None` for a plain [`Filter`](crate::Filter), which has no model.
    pub fn of(query: &impl Query) -> Result<Option<Self>, DataError> {
        Ok(query.reply_tree()?.map(Self))
    }

    /// The model that it reads by.
    pub fn schema(self) -> &'static Schema {
        self.0.node.schema()
    }

    /// Reads an `<rpc-reply>`, or bare data.
    pub fn read(self, reply: &str) -> Result<Decoded<Snapshot>, DataError> {
        let (fields, rest) = read_root(Some(self.0), reply)?.split();
        Ok(rest.with(Snapshot::new(self.0.node, fields)))
    }

    /// Whether a document that starts so is in the encoding that [`Self::read_segments`] takes, which is UTF-8.
    pub fn takes_segments_of(start: &[u8]) -> bool {
        charset::is_utf8(start)
    }

    /// Reads a reply while it arrives, in segments that each start with a `<`.
    ///
    /// `None` if that fails, as it does for a cut inside a comment. [`Self::read`] then has the last word.
    pub fn read_segments<'a>(
        self,
        mut segments: impl Iterator<Item = &'a [u8]>,
    ) -> Option<Decoded<Snapshot>> {
        self.read_arriving(&Arriving {
            rest: RefCell::new(&mut segments),
            taken: RefCell::default(),
            is_utf8: Cell::new(true),
        })
    }

    fn read_arriving(self, arriving: &Arriving<'_, '_>) -> Option<Decoded<Snapshot>> {
        let mut tree = Snapshot::new(self.0.node, self.0.shape.create());
        let builder = document::read_segments(&mut *tree.fields, self.0.node, arriving.next()?, arriving)?;
        builder.succeed(tree, &arriving.taken.borrow()).ok().filter(|_| arriving.is_utf8.get())
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}

struct Arriving<'i, 'a> {
    rest: RefCell<&'i mut dyn Iterator<Item = &'a [u8]>>,
    taken: RefCell<Vec<&'a [u8]>>,
    is_utf8: Cell<bool>,
}

impl Segments for Arriving<'_, '_> {
    fn next(&self) -> Option<&str> {
        let bytes = self.rest.borrow_mut().next()?;
        self.taken.borrow_mut().push(bytes);
        let text = charset::as_utf8(bytes);
        self.is_utf8.set(self.is_utf8.get() && text.is_some());
        text
    }
}

/// The innermost list at whose entries the reply to a path can be cut, so that each part gives its own matches.
///
/// # Errors
/// If a list on the path has no keys, since a part does not tell the positions of its entries.
pub fn list_to_split<P: Place>(path: &Path<P>) -> Result<InstanceId, DataError> {
    let raw = path.as_raw();
    let is_list = |node: &Node| matches!(node.kind, Kind::List { .. });
    if raw.id.steps.iter().filter_map(Step::node).any(|node| is_list(node) && node.keys().is_empty()) {
        return Err(DataError::invalid("a list on the path has no keys; use `split_at`"));
    }
    // An entry must stay whole for a condition to be tested on it.
    let limit = raw.conditions.iter().map(|condition| condition.depth).min();
    let steps = &raw.id.steps[..limit.unwrap_or(raw.id.steps.len())];
    let depth = steps.iter().rposition(|step| step.node().is_some_and(is_list));
    Ok(steps[..depth.map_or(0, |depth| depth + 1)].into())
}

/// Whether an XML element of this name gives a key of the list. Junos writes some pairs of keys as one.
pub fn is_key_element(list: &'static Node, name: &str) -> bool {
    list.keys().iter().any(|key| key.name == name) || crate::xml::junos::choice_keys(list, name).is_some()
}
