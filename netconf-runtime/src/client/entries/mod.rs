//! A long list, read entry by entry in constant memory.
//!
//! `split` cuts the reply into small ones as it arrives, and each is then read as any other reply.

mod split;

use std::collections::VecDeque;
use std::fmt;

use netconf_data::reply::list_to_split;

use self::split::Splitter;
use super::exchange::unreadable;
use super::namesakes::settle_by_hello;
use super::operations::decode;
use super::reply_stream::{ReplyPiece, ReplyStream};
use super::{Reply, Session};
use crate::path::Step;
use crate::path::{Each, Keys, Path, Place, form::Form};
use crate::protocol::{Capabilities, Fault, Message, RawReply, RpcError, paging};
use crate::schema::{Node, NodeKind};
use crate::{DataError, Error, Query};

/// Gives a read's builder the methods that stream its reply.
macro_rules! streaming_reads {
    ($name:ident) => {
        impl<K: crate::path::Keys, P: crate::path::Place<Reach = crate::path::Each<K>>>
            $name<'_, crate::Path<P>>
        {
            /// Sends the read, and gives each match of the path as it arrives, in constant memory.
            pub async fn entries(self) -> Result<crate::client::Entries<K, P>, Error> {
                let operation = self.operation()?;
                crate::client::Entries::open(self.session, operation, self.query).await
            }
        }

        impl<Q: Query> $name<'_, Q> {
            /// Sends the read, and gives its reply in parts as it arrives, in constant memory. Each entry
            /// of the list at this path is a part, with its ancestors, and so is each node beside those.
            pub async fn split_at(
                self,
                list: impl AsRef<crate::InstanceId>,
            ) -> Result<crate::client::Parts<Q>, Error> {
                let (operation, steps) = (self.operation()?, list.as_ref().steps().to_vec());
                crate::client::Parts::open(self.session, operation, self.query, &steps).await
            }
        }
    };
}
pub(super) use streaming_reads;

/// A reply that is read in parts. Dropping it abandons the rest.
///
/// Other replies on the session wait behind it. If it is left unread for the session's timeout, the
/// rest of it is lost, which [`Self::next`] reports.
pub struct Parts<Q> {
    query: Q,
    hello: Capabilities,
    /// `None` once the reply has ended, well or badly.
    stream: Option<ReplyStream>,
    splitter: Splitter,
    /// The latest part of a paged reply, which the next page may continue.
    held: Option<RawReply>,
    is_new_page: bool,
    warnings: Vec<RpcError>,
}

impl<Q: Query> Parts<Q> {
    pub(super) async fn open(
        session: &Session,
        operation: String,
        query: Q,
        list: &[Step],
    ) -> Result<Self, Error> {
        let nodes = list.iter().map(Step::node).collect::<Option<Vec<_>>>();
        let ends_in_list =
            |nodes: &Vec<&Node>| nodes.last().is_some_and(|node| node.kind() == NodeKind::List);
        let mut ancestors =
            nodes.filter(ends_in_list).ok_or_else(|| DataError::invalid("the path must lead to a list"))?;
        ancestors.pop();
        let splitter = Splitter::new(ancestors, session.state.message_limit);
        let stream = Some(session.call_streaming(operation).await?);
        let hello = session.capabilities().clone();
        Ok(Self { query, hello, stream, splitter, held: None, is_new_page: false, warnings: Vec::new() })
    }

    /// The next part. `None` means that the whole reply has come, unless an error came before it.
    ///
    /// After [`Error::InvalidReply`], reading goes on with the next part. It is safe to cancel.
    pub async fn next(&mut self) -> Result<Option<Reply<Q::Output>>, Error> {
        let part = self.next_part().await.inspect_err(|_| (self.stream, self.held) = (None, None))?;
        let Some(part) = part else { return Ok(None) };
        self.warnings.extend_from_slice(part.warnings());
        let read = |reply: &str| {
            let mut decoded = self.query.decode(reply)?;
            // The device cannot be asked for its modules while it sends this reply.
            settle_by_hello(&mut decoded.findings, &self.hello);
            Ok(decoded)
        };
        decode(part, read).map(Some)
    }

    /// The device's warnings so far.
    pub fn warnings(&self) -> &[RpcError] {
        &self.warnings
    }

    async fn next_part(&mut self) -> Result<Option<RawReply>, Error> {
        while let Some(stream) = &mut self.stream {
            if let Some(document) = self.splitter.next_document().map_err(unreadable)? {
                let Some(Message::Reply(part)) = Message::parse(document).map_err(unreadable)? else {
                    return Err(unreadable(Fault::Message("its reply is no <rpc-reply>".into())));
                };
                match self.hold(part.into_result()?).map_err(unreadable)? {
                    Some(part) => return Ok(Some(part)),
                    None => continue,
                }
            }
            match stream.next().await? {
                Some(ReplyPiece::Bytes(bytes)) => self.splitter.push(&bytes),
                Some(ReplyPiece::NextPage) => {
                    self.splitter.end_page().map_err(unreadable)?;
                    self.is_new_page = true;
                }
                None => {
                    self.splitter.end_page().map_err(unreadable)?;
                    self.stream = None;
                }
            }
        }
        Ok(self.held.take())
    }

    /// Gives a part that is known to be whole.
    fn hold(&mut self, part: RawReply) -> Result<Option<RawReply>, Fault> {
        match (std::mem::take(&mut self.is_new_page), self.held.take()) {
            (true, Some(earlier)) => {
                self.held = Some(paging::join(&[earlier, part])?);
                Ok(None)
            }
            (_, None) if part.set_id().is_none() => Ok(Some(part)),
            (_, earlier) => {
                self.held = Some(part);
                Ok(earlier)
            }
        }
    }
}

/// The matches of a path with wildcards, each with its keys, as they arrive. It has the limits of [`Parts`].
pub struct Entries<K, P: Place> {
    parts: Parts<Path<P>>,
    ready: VecDeque<Match<K, P>>,
}

type Match<K, P> = Reply<(K, <<P as Place>::Form as Form>::Item)>;

impl<K: Keys, P: Place<Reach = Each<K>>> Entries<K, P> {
    pub(super) async fn open(session: &Session, operation: String, path: Path<P>) -> Result<Self, Error> {
        let list = list_to_split(&path)?;
        Ok(Self { parts: Parts::open(session, operation, path, list.steps()).await?, ready: VecDeque::new() })
    }

    /// The next match. `None` means that the whole reply has come, unless an error came before it.
    ///
    /// An entry that cannot be read at all is an [`Error::InvalidReply`], after which reading goes on.
    /// It is safe to cancel.
    pub async fn next(&mut self) -> Result<Option<Match<K, P>>, Error> {
        while self.ready.is_empty() {
            let Some(part) = self.parts.next().await? else { break };
            let (matches, rest) = part.split();
            if matches.is_empty() {
                rest.readable()?;
                continue;
            }
            let rests = std::iter::repeat_n(rest, matches.len());
            self.ready.extend(matches.into_iter().zip(rests).map(|(found, rest)| rest.map(|()| found)));
        }
        Ok(self.ready.pop_front())
    }

    /// The device's warnings so far.
    pub fn warnings(&self) -> &[RpcError] {
        self.parts.warnings()
    }
}

impl<Q> fmt::Debug for Parts<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parts").field("ended", &self.stream.is_none()).finish_non_exhaustive()
    }
}

impl<K, P: Place> fmt::Debug for Entries<K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entries").field("path", &self.parts.query).finish_non_exhaustive()
    }
}
