//! Decoding a large reply on a thread of its own, while the rest of it arrives.
//!
//! It is only tried. A reply that is anything but well-formed data in UTF-8, without errors or warnings,
//! is handed back whole, and read as a small one is.

use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::{mem, panic};

use netconf_data::reply::{Decoder, Snapshot};
use tokio::sync::Semaphore;
use typed_arena::Arena;

use crate::protocol::{Deframer, Envelope, Screen, has_element};
use crate::{Decoded, Delivery, Error};

/// A smaller reply is decoded in about the time that a thread takes to start and end.
pub(super) const FROM_BYTES: u64 = 256 << 10;
/// A segment ends at the first `<` after this many bytes.
const SEGMENT: usize = 256 << 10;
/// Room for the way to that `<`.
const SLACK: usize = 4 << 10;

/// A fleet's replies must not take a thread each.
static THREADS: Semaphore = Semaphore::const_new(16);

/// The end that takes the bytes. Dropping it stops the decoding.
pub(super) struct Overlap {
    segment: Vec<u8>,
    segments: mpsc::Sender<Vec<u8>>,
    decoding: Decoding,
}

pub(super) struct Decoding {
    thread: JoinHandle<()>,
    outcome: mpsc::Receiver<Overlapped>,
}

pub(super) enum Overlapped {
    Read(Decoded<Snapshot>),
    /// All of its segments.
    Unread(Vec<Vec<u8>>),
}

impl Overlap {
    /// Takes over what has been collected, unless the reply is better read whole.
    pub fn start(target: Decoder, envelope: &Envelope, deframer: &mut Deframer) -> Option<Self> {
        let (head, root) = (deframer.collected(), envelope.root);
        if envelope.set_id.is_some()
            || !Decoder::takes_segments_of(&head[envelope.start..])
            || !has_element(head, "data")
        {
            return None;
        }
        let permit = THREADS.try_acquire().ok()?;
        let (segments, incoming) = mpsc::channel();
        let (answer, outcome) = mpsc::channel();
        let thread = thread::Builder::new().name("netconf-decode".into()).spawn(move || {
            let _permit = permit;
            decode(target, root, incoming, &answer);
        });
        let decoding = Decoding { thread: thread.ok()?, outcome };
        Some(Self { segment: deframer.take_collected(), segments, decoding })
    }

    pub fn push(&mut self, mut data: &[u8]) {
        let room = SEGMENT.saturating_sub(self.segment.len());
        if let Some(tag) = data.get(room..).and_then(|beyond| memchr::memchr(b'<', beyond)) {
            self.segment.extend_from_slice(&data[..room + tag]);
            data = &data[room + tag..];
            self.segments.send(mem::replace(&mut self.segment, Vec::with_capacity(SEGMENT + SLACK))).ok();
        }
        self.segment.extend_from_slice(data);
    }

    pub fn end(self) -> Decoding {
        self.segments.send(self.segment).ok();
        self.decoding
    }
}

impl Decoding {
    pub async fn join(self) -> Result<Overlapped, Error> {
        let wait = move || self.outcome.recv().map_err(|_| self.thread.join());
        // Unlike an async channel, this keeps a test's paused clock from jumping meanwhile.
        match tokio::task::spawn_blocking(wait).await {
            Ok(Ok(outcome)) => Ok(outcome),
            // From a user's own leaf type. It belongs in the caller's task, as with a small reply.
            Ok(Err(Err(cause))) => panic::resume_unwind(cause),
            _ => Err(Error::Closed { delivery: Delivery::Sent }),
        }
    }
}

/// `root` is where the reply's start tag is in the first segment. The text is freed after the answer is sent.
fn decode(
    target: Decoder,
    root: usize,
    incoming: mpsc::Receiver<Vec<u8>>,
    answer: &mpsc::Sender<Overlapped>,
) {
    let (kept, mut screen, mut start) = (Arena::new(), Screen::default(), root);
    // An error or warning needs the whole reply to be looked at.
    let mut may_report = false;
    let segments = incoming.iter().map_while(|segment| {
        let bytes = &kept.alloc(segment)[mem::take(&mut start)..];
        may_report |= screen.may_report(bytes);
        (!may_report).then_some(bytes)
    });
    match target.read_segments(segments).filter(|_| !may_report) {
        Some(decoded) => answer.send(Overlapped::Read(decoded)).ok(),
        None => answer.send(Overlapped::Unread(kept.into_vec().into_iter().chain(incoming).collect())).ok(),
    };
}
