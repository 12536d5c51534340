//! A session that the device ends is never said to have been closed by this program.

use std::pin::pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Wake, Waker};

use netconf_runtime::protocol::RawReply;
use netconf_runtime::{Error, Session};

use crate::peer::{Peer, call, hello};

pub const HALF_A_REPLY: &str = "<rpc-reply message-id='1'><data><a>";

#[track_caller]
pub fn assert_cut(result: Result<RawReply, Error>) {
    let error = result.unwrap_err();
    assert!(matches!(error, Error::ConnectionLost { .. }) && error.outcome_is_unknown(), "{error}");
    assert!(error.to_string().contains("the device hung up in the middle of a message"), "{error}");
}

/// Makes one call from a thread other than the driver's, which needs a runtime with several.
#[cfg(feature = "process")]
pub async fn one_call(transport: impl netconf_runtime::transport::Transport) -> Result<RawReply, Error> {
    Session::over(transport).await?.call_raw("<get>a\nb</get>").await
}

/// A shell script that says hello, waits for the line end in [`one_call`], and sends half of the reply.
#[cfg(feature = "process")]
pub fn half_answering_script() -> String {
    format!(r#"echo "{}"; read -r line; printf %s "{HALF_A_REPLY}""#, hello("1.0"))
}

/// Notes whether the session had ended when a caller was first woken.
struct Witness(Session, OnceLock<bool>);

impl Wake for Witness {
    fn wake(self: Arc<Self>) {
        self.1.get_or_init(|| self.0.is_closed());
    }
}

#[tokio::test]
async fn the_reason_is_known_before_a_caller_wakes() {
    let chunk = format!("\n#{}\n{HALF_A_REPLY}", HALF_A_REPLY.len());
    for last_bytes in [String::new(), chunk.clone(), chunk + "\n#bad"] {
        let (session, mut peer) = Peer::open().await;
        let witness = Arc::new(Witness(session.clone(), OnceLock::new()));
        let mut call = pin!(session.call_raw("<get/>"));
        assert!(call.as_mut().poll(&mut Context::from_waker(&Waker::from(witness.clone()))).is_pending());
        peer.request().await;
        peer.write(&last_bytes).await;
        drop(peer);
        session.notifications().next().await.unwrap_err();
        assert_eq!(witness.1.get(), Some(&true), "after {last_bytes:?}");
        assert!(matches!(call.await, Err(Error::ConnectionLost { .. } | Error::Protocol { .. })));
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_reply_may_be_cut_at_any_byte() {
    for length in (1..=HALF_A_REPLY.len()).cycle().take(200) {
        let (session, mut peer) = Peer::open_with(Session::options(), &hello("1.0")).await;
        tokio::spawn(async move {
            peer.request().await;
            peer.write(&HALF_A_REPLY[..length]).await;
        });
        assert_cut(session.call_raw("<get/>").await);
    }
}

#[cfg(feature = "process")]
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_program_may_end_in_mid_reply_with_any_status() {
    use netconf_runtime::transport::Process;
    for ending in ["exit 0", "exit 3", "kill -9 $$"].repeat(4) {
        assert_cut(one_call(Process::shell(format!("{}; {ending}", half_answering_script()))).await);
    }
}

#[tokio::test]
async fn closing_does_not_hide_a_hang_up_in_an_earlier_reply() {
    let (session, mut peer) = Peer::open_with(Session::options(), &hello("1.0")).await;
    let earlier = call(&session, "<get/>");
    peer.request().await;
    let device = async move {
        peer.request().await;
        peer.write(HALF_A_REPLY).await;
    };
    tokio::join!(session.close(), device).0.unwrap();
    assert_cut(earlier.await.unwrap());
}

#[tokio::test(start_paused = true)]
async fn a_call_that_waits_behind_a_failed_write_learns_of_the_loss() {
    use tokio::io::AsyncWriteExt;
    // netconfd gets only so much at once, so the second call waits while the first is written.
    let module =
        "<capability>http://netconfcentral.org/ns/yuma-ncx?module=yuma-ncx</capability></capabilities>";
    let ((reader, mut device), (writer, unread)) = (tokio::io::duplex(4096), tokio::io::duplex(4096));
    device.write_all(hello("1.0").replace("</capabilities>", module).as_bytes()).await.unwrap();
    let session = Session::over(tokio::io::join(reader, writer)).await.unwrap();
    drop(unread);
    let large = format!("<get>{}</get>", "<a/>".repeat(10_000));
    let (first, second) = tokio::join!(session.call_raw("<get/>"), session.call_raw(&large));
    assert!(matches!(first, Err(Error::ConnectionLost { .. })), "{first:?}");
    assert!(matches!(second, Err(Error::ConnectionLost { .. })), "{second:?}");
}
