//! Writing calls. Only the driver does, so a caller that gives up cannot leave half a message.

use std::io;

use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc::UnboundedReceiver;

use super::call::{Request, operation_name};
use super::state::{State, lock};
use crate::protocol::{RPC_END, rpc_start};
use crate::transport::Writer;
use crate::transport::recording::Topic;

/// Calls that are queued together leave together, in writes of about this size.
const BATCH: usize = 32 * 1024;

/// More than the `<rpc>` element and the framing add to an operation.
const ENVELOPE: usize = 160;

pub(super) struct Sender {
    requests: UnboundedReceiver<Request>,
    /// The call whose turn it is. It stays here while it waits, so that a failed write does not drop it.
    next: Option<Request>,
}

impl Sender {
    pub fn new(requests: UnboundedReceiver<Request>) -> Self {
        Self { requests, next: None }
    }

    pub fn unsent(&self) -> usize {
        self.requests.len() + usize::from(self.next.is_some())
    }

    /// Runs until the last handle is dropped.
    pub async fn run(&mut self, writer: &mut Writer, state: &State) -> io::Result<()> {
        let framing = state.version.framing();
        let (mut message_id, mut backlog) = (0, 0);
        let mut answered = state.rules.backlog_limit.map(|limit| (limit, state.answered.subscribe()));
        while let Some(first) = self.requests.recv().await {
            let mut out = Vec::new();
            self.next = Some(first);
            while let Some(size) = self.next.as_ref().map(|next| next.operation.len()) {
                if let Some((limit, answered)) = &mut answered {
                    backlog += ENVELOPE + size;
                    if backlog > *limit || *answered.borrow() >= message_id {
                        flush(writer, &mut out).await?;
                        answered.wait_for(|&last| last >= message_id).await.ok();
                        backlog = 0;
                    }
                }
                let following = self.requests.try_recv().ok();
                let Some(Request { operation, ticket, waiter }) =
                    std::mem::replace(&mut self.next, following)
                else {
                    break;
                };
                if waiter.is_abandoned() || !ticket.claim() {
                    continue;
                }
                message_id += 1;
                lock(&state.waiting).insert(message_id, waiter);
                tracing::debug!(
                    message_id,
                    operation = operation_name(&operation),
                    bytes = operation.len(),
                    "call sent"
                );

                let (mut start, mut rest) = (rpc_start(message_id), &*operation);
                state.trace.whole(Topic::Sent, &[&start, rest, RPC_END]);
                while !rest.is_empty() {
                    // Not every device can join a character that is split between chunks.
                    let length = (0..=state.rules.chunk_size.min(rest.len()))
                        .rev()
                        .find(|&at| rest.is_char_boundary(at));
                    let part;
                    (part, rest) = rest.split_at(length.unwrap_or(rest.len()));
                    let parts =
                        [&*std::mem::take(&mut start), part, if rest.is_empty() { RPC_END } else { "" }];
                    framing.start_chunk(&mut out, parts.iter().map(|part| part.len()).sum());
                    parts.iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
                    if rest.is_empty() {
                        out.extend_from_slice(framing.end());
                    }
                    if out.len() >= BATCH {
                        writer.write_all(&out).await?;
                        out.clear();
                    }
                }
            }
            flush(writer, &mut out).await?;
        }
        Ok(())
    }
}

async fn flush(writer: &mut Writer, out: &mut Vec<u8>) -> io::Result<()> {
    writer.write_all(&std::mem::take(out)).await?;
    writer.flush().await
}
