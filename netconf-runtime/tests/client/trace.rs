//! Recording a session, and playing the recording back.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use netconf_runtime::transport::{Replay, memory};
use netconf_runtime::{Error, Session};
use tempfile::TempDir;

use crate::hang_up::{HALF_A_REPLY, assert_cut};
use crate::peer::{Peer, call, hello};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/client/samples/session-1.trace");
const GET: &str =
    "<get><filter type='subtree'><port xmlns='urn:example:site'><name>eth0</name></port></filter></get>";

fn scratch() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("trace");
    (folder, file)
}

async fn replay(file: impl AsRef<Path>) -> Session {
    Session::over(Replay::from_file(file).unwrap()).await.unwrap()
}

fn without_times(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    text.lines()
        .map(|it| if it.starts_with('|') { it } else { it.split(' ').next().unwrap() }.into())
        .collect()
}

#[tokio::test]
async fn a_recording_of_format_1_is_played_however_it_was_saved() {
    let (_folder, file) = scratch();
    let windows = format!("\u{FEFF}{}", fs::read_to_string(SAMPLE).unwrap().replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let old_mac = windows.replace('\n', "").into_bytes();
    for bytes in [fs::read(SAMPLE).unwrap(), windows.into_bytes(), utf16, old_mac] {
        fs::write(&file, bytes).unwrap();
        let session = replay(&file).await;
        assert_eq!(session.id(), 12);
        let reply = session.call_raw(&GET.replace("<port", "\n  <port")).await.unwrap();
        assert!(reply.as_str().contains("<data>\n\n<port") && reply.as_str().contains(r"Zürich\Genève"));
        assert_cut(session.call_raw("<commit/>").await);
    }
}

#[tokio::test]
async fn every_byte_is_recorded_and_played_in_either_framing() {
    let every_byte: Vec<u8> = (0..=255).chain("\nend\n| \\x41 \u{202E}\u{FFFF}é\n".bytes()).collect();
    for version in ["1.0", "1.1"] {
        let (folder, file) = scratch();
        let (session, mut peer) = Peer::open_with(Session::options().trace(&file), &hello(version)).await;
        let (first, second) = (call(&session, "<first/>"), call(&session, "<second/>"));
        peer.request().await;
        peer.request().await;
        peer.send([b"<rpc-reply message-id='1'><!--", &every_byte[..], b"--><ok/></rpc-reply>"].concat())
            .await;
        let half = HALF_A_REPLY.replace('1', "2") + "]]>";
        peer.write(if version == "1.1" { format!("\n#500\n{half}") } else { half.clone() }).await;
        drop(peer);
        let first = format!("{:?}", first.await.unwrap().map(|reply| reply.as_str().to_owned()));
        assert_cut(second.await.unwrap());

        let text = fs::read_to_string(&file).unwrap();
        assert_eq!(text.matches("<hello").count(), 2);
        assert!(text.contains(r"<!--\x00\x01") && text.contains(r"\xFE\xFF") && text.contains('é'), "{text}");
        assert!(text.contains(&format!("| {half}\n\nlost ")), "{text}");
        assert!(!text.contains(|c: char| c.is_control() && !"\n\t".contains(c) || c == '\u{202E}'));

        let again = folder.path().join("again");
        let session = Session::options().trace(&again).open(Replay::from_file(&file).unwrap()).await.unwrap();
        let (played, second) = tokio::join!(session.call_raw("<first/>"), session.call_raw("<second/>"));
        assert_eq!(format!("{:?}", played.map(|reply| reply.as_str().to_owned())), first);
        assert_cut(second);
        assert_eq!(without_times(&again), without_times(&file));
    }
}

#[tokio::test]
async fn broken_framing_and_a_refusal_before_the_hello_are_played_too() {
    let (_folder, file) = scratch();
    let (session, mut peer) = Peer::open_with(Session::options().trace(&file), &hello("1.1")).await;
    let pending = call(&session, "<get/>");
    peer.request().await;
    peer.write("\n#4\n<rpc\n#oops").await;
    let fault = pending.await.unwrap().unwrap_err().to_string();
    assert!(fault.contains("broken framing"), "{fault}");
    assert_eq!(replay(&file).await.call_raw("<get/>").await.unwrap_err().to_string(), fault);

    let (near, far) = memory();
    let refuse = async {
        let mut peer = Peer::new(far);
        peer.message().await;
        peer.write("no licence\n").await;
    };
    let options = Session::options().trace(&file);
    let refusal = tokio::join!(options.open(near), refuse).0.unwrap_err().to_string();
    assert!(refusal.contains("no licence"), "{refusal}");
    assert_eq!(Session::over(Replay::from_file(&file).unwrap()).await.unwrap_err().to_string(), refusal);
}

#[tokio::test]
async fn a_departure_names_the_line_the_place_and_both_sides() {
    for (request, expected) in [
        ("<commit/>".into(), "in /rpc it sends <commit>, where the recording has <get>"),
        (
            GET.replace("eth0", "eth1"),
            "in /rpc/get/filter/port/name it sends 'eth1', where the recording has 'eth0'",
        ),
        (
            GET.replace("subtree", "xpath"),
            "<filter type='xpath'>, where the recording has <filter type='subtree'>",
        ),
        (GET.replace("site", "other"), "it sends <port xmlns='urn:example:other'>"),
        (GET.replace("<name>eth0</name>", ""), "it sends nothing more, where the recording has <name>"),
    ] {
        let error = replay(SAMPLE).await.call_raw(&request).await.unwrap_err().to_string();
        assert!(error.contains("session-1.trace:24: ") && error.contains(expected), "{error}");
    }
}

#[tokio::test]
async fn a_client_may_neither_stop_early_nor_go_on_after_the_end() {
    let (near, far) = memory();
    let client = async { drop(Session::over(near).await.unwrap()) };
    let verdict = tokio::join!(Replay::from_file(SAMPLE).unwrap().serve(far), client).0.unwrap_err();
    assert!(verdict.to_string().contains("it hangs up, where the recording has <get>"), "{verdict}");

    let (_folder, file) = scratch();
    drop(Peer::open_with(Session::options().trace(&file), &hello("1.1")).await.0);
    fs::write(&file, fs::read_to_string(&file).unwrap().split("\nlost").next().unwrap()).unwrap();
    let error = replay(&file).await.call_raw("<lock/>").await.unwrap_err().to_string();
    assert!(error.contains("it sends <lock> after the recording's end"), "{error}");
}

#[tokio::test(start_paused = true)]
async fn keepalives_that_were_not_recorded_are_answered() {
    let options = Session::options().keepalive(Duration::from_secs(1));
    let session = options.open(Replay::from_file(SAMPLE).unwrap()).await.unwrap();
    tokio::time::sleep(Duration::from_secs(100)).await;
    assert!(session.call_raw(GET).await.unwrap().as_str().contains("Genève"));
}

#[test]
fn a_damaged_recording_is_refused_with_its_line() {
    let (_folder, file) = scratch();
    for (text, expected) in [
        (&b""[..], "trace:1: a recording starts with"),
        (b"netconf-trace 2\n", "trace:1: format \"2\" needs a newer"),
        (b"netconf-trace 1\n| <a/>", "trace:2: expected a record"),
        (b"netconf-trace 1\nsent\n| a\nend\n| b", "trace:5: expected a record"),
        (b"netconf-trace 1\nsent\n| \\x4", "trace:3: a backslash"),
        (b"netconf-trace 1\nsent\n| \\x4\xC3\xA9", "trace:3: a backslash"),
        (b"netconf-trace 1\nsent\n| Z\xFCrich", "trace:3: this is not UTF-8"),
    ] {
        fs::write(&file, text).unwrap();
        let error = Replay::from_file(&file).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[cfg(unix)]
#[tokio::test]
async fn each_session_gets_a_private_file_whatever_was_there() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (folder, file) = scratch();
    let linked = folder.path().join("linked");
    for old in [&file, &linked] {
        fs::write(old, "old\n".repeat(1000)).unwrap();
        fs::set_permissions(old, fs::Permissions::from_mode(0o666)).unwrap();
    }
    symlink(&linked, folder.path().join("trace.2")).unwrap();
    let options = Session::options().trace(&file);
    for written in [file, linked, folder.path().join("trace.3")] {
        let _open = Peer::open_with(options.clone(), &hello("1.1")).await;
        assert_eq!(written.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        assert!(!fs::read_to_string(&written).unwrap().contains("old"));
        assert_eq!(replay(written).await.id(), 4);
    }
}

#[tokio::test]
async fn no_session_opens_without_its_trace() {
    let (_folder, missing) = scratch();
    let (near, far) = memory();
    let error = Session::options().trace(missing.join("trace")).open(near).await.unwrap_err();
    assert!(matches!(&error, Error::Settings(cause) if cause.contains("cannot write the trace")), "{error}");
    assert_eq!(Peer::new(far).message().await, None);
}

#[cfg(unix)]
#[tokio::test]
async fn a_trace_that_fails_later_is_reported_and_the_session_goes_on() {
    let (_folder, pipe) = scratch();
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = tokio::net::unix::pipe::OpenOptions::new().open_receiver(&pipe).unwrap();
    let (report, reports) = std::sync::mpsc::channel();
    let options =
        Session::options().trace(&pipe).on_trace_failure(move |it| report.send(it.to_string()).unwrap());
    let (session, mut peer) = Peer::open_with(options, &hello("1.1")).await;
    drop(reader);
    assert!(tokio::join!(session.call_raw("<get/>"), peer.answer("<ok/>")).0.unwrap().is_ok());
    let error = tokio::join!(session.close(), peer.answer("<ok/>")).0.unwrap_err().to_string();
    assert!(error.contains("is incomplete"), "{error}");
    assert_eq!(reports.try_iter().collect::<Vec<_>>(), [error]);
}
