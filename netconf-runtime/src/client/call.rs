//! One call, from the queue to its reply.

use std::sync::{Arc, OnceLock};

use netconf_data::reply::Decoder;
use tokio::sync::{mpsc, oneshot, watch};

use super::overlap::Decoding;
use crate::Delivery;
use crate::protocol::Envelope;

/// A call in the queue.
pub(super) struct Request {
    pub operation: String,
    pub ticket: Ticket,
    pub waiter: Waiter,
}

impl Request {
    pub fn new(operation: String, waiter: Waiter) -> (Self, Ticket) {
        let ticket = Ticket::default();
        (Self { operation, ticket: ticket.clone(), waiter }, ticket)
    }
}

/// Settles, once, the race between the driver sending a call and its caller giving up.
#[derive(Clone, Default)]
pub(super) struct Ticket(Arc<OnceLock<Delivery>>);

impl Ticket {
    /// Whether the driver may send the call.
    pub fn claim(&self) -> bool {
        *self.0.get_or_init(|| Delivery::Sent) == Delivery::Sent
    }

    /// Keeps the call from being sent, unless it has been.
    pub fn withdraw(&self) -> Delivery {
        *self.0.get_or_init(|| Delivery::NotSent)
    }
}

/// Where a reply goes. Dropping it tells the caller that none will come.
pub(super) enum Waiter {
    Whole {
        reply: oneshot::Sender<(Envelope, Body)>,
        progress: Option<watch::Sender<u64>>,
        /// What a large reply may be read into while it arrives.
        target: Option<Decoder>,
    },
    Pieces {
        pieces: mpsc::Sender<Streamed>,
        patience: std::time::Duration,
    },
}

/// A reply that has come whole.
pub(super) enum Body {
    Bytes(Vec<u8>),
    Decoding(Decoding),
}

/// A part of a reply that is handed over as it arrives.
pub(super) enum Streamed {
    Bytes(Vec<u8>),
    End { set_id: Option<String> },
}

impl Waiter {
    pub fn is_abandoned(&self) -> bool {
        match self {
            Self::Whole { reply, .. } => reply.is_closed(),
            Self::Pieces { pieces, .. } => pieces.is_closed(),
        }
    }
}

/// The tag of an operation: all of a request that is safe to log.
pub(super) fn operation_name(operation: &str) -> &str {
    let tag = operation.trim_start().trim_start_matches('<');
    tag.split(|c: char| c.is_whitespace() || matches!(c, '/' | '>')).next().unwrap_or_default()
}
