//! One session, from its hello to its end.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use netconf_runtime::protocol::{Hello, Message, Version};
use tokio::sync::{mpsc, watch};
use tokio::time::{sleep, timeout};

use crate::device::Device;
use crate::events::{Inbox, base, outbox};
use crate::log::quoted;
use crate::operations::{Answer, answer, bare_reply, cut_unless_it_starts_with, reply_to_part};
use crate::peer::{Ending, Login, Peer};
use crate::refusal::Outcome;
use crate::wire::{Input, Output, Reader, Received, Unreadable, Writer};

const HELLO_BYTES: usize = 4 << 20;

/// Serves one client. The error is why it was not admitted, which it has been told.
///
/// It must run to its end, or the session keeps its locks.
pub async fn serve(
    device: &Arc<Device>,
    login: Login,
    reader: Reader<'_>,
    writer: Writer<'_>,
) -> Outcome<Ending> {
    let limits = &device.settings.limits;
    let mut output = Output::new(writer, limits.stall_timeout);
    let (outbox, inbox) = outbox(limits);
    let (user, host) = (quoted(&login.user), login.host);
    let peer = match device.admit(login, outbox) {
        Ok(peer) => peer,
        Err(refusal) => {
            tracing::warn!(?user, host = host.map(display), cause = ?quoted(&refusal), "a session was refused");
            output.send(&bare_reply(refusal.clone(), Version::V1_0)).await.ok();
            return Err(refusal);
        }
    };
    device.keep_time();
    let mut is_cut_off = peer.is_cut_off.subscribe();
    let ending = tokio::select! {
        biased;
        _ = is_cut_off.wait_for(|is_cut_off| *is_cut_off) => Ending::Other,
        Err(ending) = talk(device, &peer, reader, output, inbox) => ending,
    };
    device
        .run_in_turn(false, move |device| {
            device.end_session(&peer, ending);
            Ok(ending)
        })
        .await
}

async fn talk(
    device: &Arc<Device>,
    peer: &Arc<Peer>,
    reader: Reader<'_>,
    mut output: Output<'_>,
    inbox: Inbox,
) -> Result<Infallible, Ending> {
    let limits = &device.settings.limits;
    let mut input = Input::new(reader, HELLO_BYTES, peer.account.clone());
    let greeting = timeout(limits.login_timeout, greet(device, peer, &mut input, &mut output));
    let version = greeting.await.unwrap_or(Err(Ending::Timeout))?;
    input.switch_to(version.framing(), limits.message_bytes);
    output.framing = version.framing();
    peer.is_started.store(true, Relaxed);
    device.publish(&mut device.state(), base::session_start(device, peer));

    let has_input_ended = watch::Sender::new(false);
    let (sender, requests) = mpsc::unbounded_channel();
    let read_ahead = async {
        while let Some(request) = input.next().await.transpose() {
            let is_last = request.is_err();
            if sender.send(request).is_err() || is_last {
                break;
            }
        }
        // What came before the end of the input is still answered.
        drop(sender);
        has_input_ended.send_replace(true);
        std::future::pending().await
    };
    tokio::select! {
        ending = read_ahead => ending,
        ending = respond(device, peer, version, requests, &has_input_ended, inbox, output) => ending,
    }
}

/// RFC 6241 §8.1.
async fn greet(
    device: &Device,
    peer: &Peer,
    input: &mut Input<'_>,
    output: &mut Output<'_>,
) -> Result<Version, Ending> {
    let ours = Hello::server(device.capabilities.clone(), peer.id).to_xml().map_err(|_| Ending::Other)?;
    let (sent, theirs) = tokio::join!(output.send(&ours), input.next());
    sent?;
    let mut theirs = theirs.map_err(|_| Ending::BadHello)?.ok_or(Ending::Dropped)?;
    cut_unless_it_starts_with("hello", &mut theirs.bytes);
    match Message::parse(theirs.bytes) {
        Ok(Some(Message::Hello(hello))) if theirs.refusal.is_none() && hello.session_id.is_none() => {
            device.capabilities.common_version(&hello.capabilities).ok_or(Ending::BadHello)
        }
        _ => Err(Ending::BadHello),
    }
}

async fn respond(
    device: &Arc<Device>,
    peer: &Arc<Peer>,
    version: Version,
    mut requests: mpsc::UnboundedReceiver<Result<Received, Unreadable>>,
    has_input_ended: &watch::Sender<bool>,
    mut inbox: Inbox,
    mut output: Output<'_>,
) -> Result<Infallible, Ending> {
    loop {
        tokio::select! {
            request = requests.recv() => match request.ok_or(Ending::Dropped)? {
                Ok(Received { bytes, refusal: Some(refusal), .. }) => {
                    device.count(peer, |counters| &counters.in_bad_rpcs);
                    output.send(&reply_to_part(bytes, refusal, version)).await?;
                }
                Ok(mut request) => {
                    let bytes = std::mem::take(&mut request.bytes);
                    // A handler that hangs must not keep the locks of a client that has gone.
                    let abandoned = async {
                        has_input_ended.subscribe().wait_for(|has_ended| *has_ended).await.map(drop).ok();
                        sleep(device.settings.limits.stall_timeout).await;
                    };
                    let Answer { reply, ending, share: _share } = tokio::select! {
                        answer = Box::pin(answer(device, peer, version, bytes)) => answer,
                        () = abandoned => return Err(Ending::Dropped),
                    };
                    if let Some(reply) = reply {
                        output.send(&reply).await?;
                    }
                    ending.map_or(Ok(()), Err)?;
                }
                Err(Unreadable { start, refusal }) => {
                    device.count(peer, |counters| &counters.in_bad_rpcs);
                    output.send(&reply_to_part(start, refusal, version)).await?;
                    return Err(Ending::Other);
                }
            },
            item = inbox.next() => {
                if let Some((notification, _share)) = Box::pin(item.render(device, peer)).await {
                    device.count(peer, |counters| &counters.out_notifications);
                    output.send(&notification).await?;
                }
            }
        }
    }
}
