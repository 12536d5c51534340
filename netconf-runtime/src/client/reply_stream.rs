//! A reply taken piece by piece, in constant memory.

use tokio::sync::mpsc;
use tokio::time::timeout;

use super::Session;
use super::call::{Streamed, Ticket, Waiter, operation_name};
use super::exchange::{after_first_page, unreadable};
use crate::protocol::paging;
use crate::{Delivery, Error};

const PIECES_IN_FLIGHT: usize = 4;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum ReplyPiece {
    /// The next bytes of the document, from its XML declaration on. They may end anywhere.
    Bytes(Vec<u8>),
    /// The document is complete, and another `<rpc-reply>` continues it (see [`paging`]).
    NextPage,
}

/// Nothing in the bytes has been checked: the consumer must look for `rpc-error` itself.
///
/// The timeout holds for each piece, both ways: a consumer that holds up the session's other replies
/// for longer loses the rest of its own. The message limit does not apply.
pub(crate) struct ReplyStream {
    session: Session,
    name: String,
    page: Option<(Ticket, mpsc::Receiver<Streamed>)>,
    received: u64,
}

impl Session {
    /// Like [`Self::call_xml`], but gives the reply as it arrives.
    pub(crate) async fn call_streaming(&self, operation: String) -> Result<ReplyStream, Error> {
        let _turn = self.admit(&operation).await?;
        let name = operation_name(&operation).to_owned();
        Ok(ReplyStream { session: self.clone(), name, page: Some(self.request_page(operation)), received: 0 })
    }

    fn request_page(&self, operation: String) -> (Ticket, mpsc::Receiver<Streamed>) {
        let (pieces, receiver) = mpsc::channel(PIECES_IN_FLIGHT);
        (self.enqueue(operation, Waiter::Pieces { pieces, patience: self.timeout() }), receiver)
    }
}

impl ReplyStream {
    /// `None` only once the whole reply has come. It is safe to cancel.
    pub async fn next(&mut self) -> Result<Option<ReplyPiece>, Error> {
        let Some((ticket, pieces)) = &mut self.page else { return Ok(None) };
        let session = &self.session;
        let error = match timeout(session.timeout(), pieces.recv()).await {
            Ok(Some(Streamed::Bytes(bytes))) => {
                self.received += bytes.len() as u64;
                session.report_progress(self.received);
                return Ok(Some(ReplyPiece::Bytes(bytes)));
            }
            Ok(Some(Streamed::End { set_id })) => {
                let next = set_id.as_deref().map(paging::get_next).transpose().map_err(unreadable)?;
                self.page = next.map(|operation| session.request_page(operation));
                return Ok(self.page.as_ref().map(|_| ReplyPiece::NextPage));
            }
            Ok(None) if session.is_closed() => session.state.error(ticket.withdraw()),
            Ok(None) => {
                session.timed_out(format!("the reply to <{}> to be consumed", self.name), Delivery::Sent)
            }
            Err(_) => session.no_reply(&self.name, ticket.withdraw()),
        };
        Err(if self.received > 0 { after_first_page(error) } else { error })
    }
}
