//! One channel of the `netconf` subsystem, as a byte stream.
//!
//! russh reopens a window as soon as data arrives, and its own reader holds a client back by stopping
//! the connection. That stops the replies too, so a client that is far ahead would wait for ever.
//! Here input is always taken, and a client is held back by a narrow window.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Poll, Waker};

use russh::ChannelWriteHalf;
use russh::server::Msg;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::device::Device;
use crate::memory::{Account, SMALL_BYTES, Share};
use crate::peer::{Ending, Login};
use crate::session;
use crate::sync::lock;

pub const WINDOW: u32 = 2 << 20;
/// The narrowest that russh still reopens. It asks for the next size only when it does.
const NARROW_WINDOW: u32 = 2;
/// With so many bytes waiting, the window narrows.
const MANY_BYTES: usize = 8 << 20;
/// A client with so many waiting has gone on however narrow the window, and its session fails.
const MOST_BYTES: usize = 32 << 20;
const STANDARD_ERROR: u32 = 1;

/// The connection's end of a channel. Dropping it closes the channel.
pub struct Inlet(Weak<Mutex<State>>);

struct State {
    input: VecDeque<u8>,
    account: Arc<Account>,
    /// For the input.
    share: Share,
    has_ended: bool,
    has_overflowed: bool,
    is_closed: bool,
    /// Of the session's task, which both reads and writes.
    waker: Option<Waker>,
}

struct Stream<W> {
    state: Arc<Mutex<State>>,
    writer: Pin<Box<W>>,
}

/// Serves a session on a channel, in a task of its own.
pub fn serve(device: Arc<Device>, login: Login, channel: ChannelWriteHalf<Msg>) -> Inlet {
    let (input, share, has_ended, has_overflowed, is_closed, waker) = Default::default();
    let account = device.memory.account(&login);
    let state =
        Arc::new(Mutex::new(State { input, account, share, has_ended, has_overflowed, is_closed, waker }));
    let inlet = Inlet(Arc::downgrade(&state));
    tokio::spawn(async move {
        let served = {
            let (mut reader, mut writer) =
                tokio::io::split(Stream { state: state.clone(), writer: Box::pin(channel.make_writer()) });
            session::serve(&device, login, &mut reader, &mut writer).await
        };
        let has_overflowed = lock(&state).has_overflowed;
        drop(state);
        let stall_timeout = device.settings.limits.stall_timeout;
        drop(device);
        let overflow = || "more requests were waiting than the server has room for".to_owned();
        let cause = served.as_ref().err().map(ToString::to_string).or_else(|| has_overflowed.then(overflow));
        if let Some(cause) = &cause {
            let told = channel.extended_data_bytes(STANDARD_ERROR, format!("{cause}\n"));
            tokio::time::timeout(stall_timeout, told).await.ok();
        }
        let has_failed = cause.is_some() || !matches!(served, Ok(Ending::Closed | Ending::Dropped));
        channel.exit_status(has_failed.into()).await.ok();
        channel.eof().await.ok();
        channel.close().await.ok();
    });
    inlet
}

/// The size for the windows of one connection, which russh keeps alike.
pub fn window<'a>(inlets: impl Iterator<Item = &'a Inlet>) -> u32 {
    let is_behind = inlets.filter_map(|inlet| inlet.0.upgrade()).any(|state| lock(&state).is_behind());
    if is_behind { NARROW_WINDOW } else { WINDOW }
}

impl State {
    fn is_behind(&self) -> bool {
        let pool = &self.account.pools.windows;
        self.input.len() > if pool.free_bytes() < pool.bytes() / 2 { SMALL_BYTES } else { MANY_BYTES }
    }

    /// Says whether there is room for the input with so many more bytes.
    fn make_room(&mut self, more: usize) -> bool {
        let bytes = (self.input.len() + more).saturating_sub(2 * SMALL_BYTES);
        self.input.len() <= MOST_BYTES && self.account.pools.windows.resize(&mut self.share, bytes)
    }
}

impl Inlet {
    pub fn push(&self, data: &[u8]) {
        self.change(|state| {
            state.has_overflowed |= !state.make_room(data.len());
            state.has_ended |= state.has_overflowed;
            if !state.has_ended {
                state.input.extend(data);
            }
        });
    }

    pub fn end(&self) {
        self.change(|state| state.has_ended = true);
    }

    pub fn is_in_use(&self) -> bool {
        self.0.strong_count() > 0
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let Some(state) = self.0.upgrade() else { return };
        let mut state = lock(&state);
        change(&mut state);
        state.waker.take().into_iter().for_each(Waker::wake);
    }
}

impl Drop for Inlet {
    fn drop(&mut self) {
        self.change(|state| (state.has_ended, state.is_closed) = (true, true));
    }
}

impl<W> AsyncRead for Stream<W> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let mut state = lock(&self.state);
        if state.input.is_empty() && !state.has_ended {
            // An idle session keeps no buffer.
            (state.input, state.waker) = (VecDeque::new(), Some(context.waker().clone()));
            return Poll::Pending;
        }
        let (first, _) = state.input.as_slices();
        let length = first.len().min(buffer.remaining());
        buffer.put_slice(&first[..length]);
        state.input.drain(..length);
        state.make_room(0);
        Poll::Ready(Ok(()))
    }
}

impl<W: AsyncWrite> AsyncWrite for Stream<W> {
    /// russh's writer would go on waiting for the window of a closed channel, and the session keep its locks.
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        data: &[u8],
    ) -> Poll<io::Result<usize>> {
        let mut state = lock(&self.state);
        if state.is_closed {
            return Poll::Ready(Err(io::ErrorKind::BrokenPipe.into()));
        }
        state.waker = Some(context.waker().clone());
        drop(state);
        self.writer.as_mut().poll_write(context, data)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.writer.as_mut().poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.writer.as_mut().poll_shutdown(context)
    }
}
