//! The hello exchange, and the one task that then owns the connection.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep, timeout};
use tracing::Instrument;

use super::notifications::Mailboxes;
use super::operations::private_candidate;
use super::probe::Prober;
use super::receive::Receiver;
use super::send::Sender;
use super::state::{Ending, State, lock};
use super::trace::Trace;
use super::{Dialect, Session, SessionOptions};
use crate::protocol::{Fault, Framing, Hello};
use crate::transport::recording::Topic;
use crate::transport::{Stream, Writer, within};
use crate::{Delivery, Error};

/// How long a connection that is ending gets to deliver its last bytes.
const LINGER: Duration = Duration::from_secs(1);

pub(super) async fn start(stream: Stream, options: &SessionOptions) -> Result<Session, Error> {
    let (reader, mut writer) = stream.into_halves();
    let trace = Trace::start(&options.trace)?;
    let mut receiver = Receiver::new(reader, options.message_limit, trace.clone());
    let ours = Hello::client(options.capabilities());
    let exchange = exchange_hellos(&mut receiver, &mut writer, &ours, &trace);
    let theirs = within(options.connect_timeout, "the device's hello", exchange).await?;

    let refuse = |cause: &str| Ending::Fault(Fault::Message(cause.into())).into_error(Delivery::NotSent);
    let id = theirs.session_id.ok_or_else(|| refuse("its hello has no session-id (RFC 6241 §8.1)"))?;
    let version = (ours.capabilities.common_version(&theirs.capabilities))
        .ok_or_else(|| refuse("its hello has no base version in common with ours (RFC 6241 §8.1)"))?;
    let dialect = options.dialect.unwrap_or_else(|| Dialect::of(&theirs.capabilities));
    let state = Arc::new(State {
        id,
        dialect,
        rules: dialect.rules(),
        is_private: options.wants_private_candidate
            && private_candidate::is_offered(dialect.rules(), &theirs.capabilities),
        capabilities: theirs.capabilities,
        version,
        message_limit: options.message_limit,
        gate: Arc::default(),
        waiting: Mutex::default(),
        answered: Default::default(),
        notifications: Mailboxes::new(options.notification_buffer),
        idle_since: Mutex::new(Some(Instant::now())),
        closing: false.into(),
        is_subscribed: false.into(),
        is_rolling_back: false.into(),
        trial: Mutex::default(),
        runtime: tokio::runtime::Handle::current(),
        ending: Default::default(),
        ended: Default::default(),
        trace,
    });
    let (queue, requests) = mpsc::unbounded_channel();
    let prober = Prober { idle: options.keepalive, patience: options.timeout, queue: queue.downgrade() };
    let span = tracing::debug_span!("netconf", session = id);
    tracing::debug!(parent: &span, ?version, "session opened");
    let driver = Driver { state: state.clone(), sender: Sender::new(requests), receiver };
    tokio::spawn(driver.run(writer, prober).instrument(span));
    Ok(Session::new(state, queue, options.timeout))
}

async fn exchange_hellos(
    receiver: &mut Receiver,
    writer: &mut Writer,
    ours: &Hello,
    trace: &Trace,
) -> Result<Hello, Error> {
    let mut bytes = Vec::new();
    let xml = ours.to_xml().map_err(Error::InvalidRequest)?;
    Framing::EndOfMessage.write(&mut bytes, xml.as_bytes()).map_err(Error::InvalidRequest)?;
    trace.whole(Topic::Sent, &[&xml]);
    // Neither side may wait for the other (RFC 6241 §8.1). If the write fails, the read tells why.
    let send = async {
        if writer.write_all(&bytes).await.is_ok() {
            writer.flush().await.ok();
        }
        Ok(())
    };
    let exchanged = tokio::try_join!(send, receiver.hello(ours));
    exchanged.map(|((), theirs)| theirs)
}

/// It owns every call that is not answered yet. A caller takes the loss of its call for the end of the
/// session and asks why, so none may be dropped before the reason is known.
struct Driver {
    state: Arc<State>,
    sender: Sender,
    receiver: Receiver,
}

impl Driver {
    async fn run(mut self, mut writer: Writer, prober: Prober) {
        let state = self.state.clone();
        let sending = async {
            let Err(error) = self.sender.run(&mut writer, &state).await else {
                return Ending::Closed;
            };
            // Replies may still be on their way, and so may a better account of the failure.
            sleep(LINGER).await;
            error.into()
        };
        let ending = tokio::select! {
            biased;
            () = state.until_ended() => Ending::Closed,
            ending = sending => ending,
            ending = prober.run(&state) => ending,
            ending = self.receiver.run(&state) => ending,
        };
        self.receiver.record_ending(&ending);
        let hung_up_as_asked = matches!(ending, Ending::Lost(_)) && self.awaits_only_the_close();
        state.end(if hung_up_as_asked { Ending::Closed } else { ending });
        tracing::debug!(ending = ?state.ending.get(), "session ended");
        drop(self);
        timeout(LINGER, writer.shutdown()).await.ok();
    }

    /// A hang-up may stand for the answer to `close-session`, but not for that to a call before it.
    fn awaits_only_the_close(&self) -> bool {
        let sent = lock(&self.state.waiting).values().filter(|waiter| !waiter.is_abandoned()).count();
        let unanswered = self.sender.unsent() + sent + usize::from(self.receiver.is_in_awaited_reply());
        self.state.closing.load(Ordering::Acquire) && unanswered <= 1
    }
}

impl Drop for Driver {
    /// Also runs when the runtime shuts down or a transport panics, so no caller is left waiting.
    fn drop(&mut self) {
        self.state.end(Ending::Lost("the task that drove the session stopped".into()));
        lock(&self.state.waiting).clear();
    }
}
