use std::time::Duration;

use netconf_lab::Lab;
use netconf_runtime::protocol::{ErrorTag, Version};
use netconf_runtime::transport::{CallHome, HostKeyPolicy, Ssh, SshConnection, Stream};
use netconf_runtime::{Error, Session};
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};

use super::{PATIENCE, echoes, read, rsa_key, shell, visit, with_key};
use crate::hang_up::{assert_cut, half_answering_script, one_call};
use crate::peer::{call, hello};

const LOCK: &str = "<lock><target><candidate/></target></lock>";

#[tokio::test]
async fn netconfd_is_configured_in_both_versions() {
    let lab = Lab::start();
    for version in [Version::V1_0, Version::V1_1] {
        let session = Session::options().newest_version(version).open(with_key(&lab)).await.unwrap();
        assert_eq!(session.version(), version);
        assert_eq!(session.capabilities().module("ietf-interfaces").unwrap().revision(), Some("2014-05-08"));
        let entries: String = (0..500)
            .map(|n| format!("<interface><name>{version:?}é{n}</name><type>t:other</type></interface>"))
            .collect();
        let edit = format!(
            "<edit-config><target><candidate/></target><config><interfaces \
             xmlns='urn:ietf:params:xml:ns:yang:ietf-interfaces' \
             xmlns:t='urn:ietf:params:xml:ns:yang:iana-if-type'>{entries}</interfaces></config></edit-config>"
        );
        session.call_raw(&edit).await.unwrap();
        let reply = session.call_raw("<get-config><source><candidate/></source></get-config>").await.unwrap();
        assert_eq!(reply.as_str().matches(&format!("<name>{version:?}")).count(), 500);
        session.close().await.unwrap();
    }
}

#[tokio::test]
async fn thousands_of_pipelined_calls_do_not_hang_netconfd() {
    let lab = Lab::start();
    let session = Session::over(with_key(&lab)).await.unwrap().with_timeout(Duration::from_secs(20));
    let calls: Vec<_> = (0..5000).map(|_| call(&session, "<discard-changes/>")).collect();
    for call in calls {
        assert!(call.await.unwrap().unwrap().is_ok());
    }
}

#[tokio::test]
async fn sessions_share_a_connection_and_dropping_one_frees_its_lock() {
    let lab = Lab::start();
    let connection = with_key(&lab).connect(PATIENCE).await.unwrap();
    let (holder, other) =
        (Session::over(&connection).await.unwrap(), Session::over(connection).await.unwrap());
    assert_eq!(read(&lab, "sshd.log").matches("Accepted publickey").count(), 1);
    holder.call_raw(LOCK).await.unwrap();
    let denied = other.call_raw(LOCK).await.unwrap_err();
    assert!(denied.has_tag(ErrorTag::LockDenied), "{denied}");
    assert_eq!(denied.rpc_errors()[0].info.session_id, Some(holder.id()));
    drop(holder);
    let freed = async { while other.call_raw(LOCK).await.is_err() {} };
    tokio::time::timeout(PATIENCE, freed).await.unwrap();
}

#[tokio::test]
async fn a_bad_chunk_closes_its_channel_and_not_the_connection() {
    let lab = Lab::builder();
    std::fs::write(lab.dir().join("says"), hello("1.1") + "\n#01\n").unwrap();
    let script = format!("ForceCommand cd {} && cat says && cat >heard && touch ended", lab.dir().display());
    let lab = lab.sshd_option(script).start();
    let connection = with_key(&lab).connect(PATIENCE).await.unwrap();
    let session = Session::over(&connection).await.unwrap();
    assert!(matches!(session.call_raw("<get/>").await, Err(Error::Protocol { .. })));
    let ended = async {
        while !lab.dir().join("ended").exists() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(PATIENCE, ended).await.unwrap();
    Session::over(&connection).await.unwrap();
}

#[tokio::test]
async fn a_device_that_goes_away_is_a_lost_connection() {
    let lab = Lab::start();
    let session = Session::over(with_key(&lab)).await.unwrap();
    drop(lab);
    assert!(matches!(session.call_raw("<get/>").await, Err(Error::ConnectionLost { .. })));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_channel_may_end_in_mid_reply() {
    let lab = Lab::builder();
    let command = format!("ForceCommand . {}/script", lab.dir().display());
    let lab = lab.sshd_option(command).start();
    let connection = with_key(&lab).connect(PATIENCE).await.unwrap();
    for ending in ["exit 0", "exit 3"].repeat(6) {
        std::fs::write(lab.dir().join("script"), format!("{}; {ending}", half_answering_script())).unwrap();
        assert_cut(one_call(&connection).await);
    }
}

#[tokio::test]
async fn a_closed_port_a_wrong_protocol_and_silence_each_say_so() {
    // Bound and not listening, so that no other test can take the port.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let ssh = Ssh::new(format!("admin@{}", socket.local_addr().unwrap())).isolated();
    assert!(matches!(visit(ssh.clone()).await, Err(Error::ConnectionRefused { .. })));

    let listener = socket.listen(8).unwrap();
    let stall = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        stream.write_all(b"SSH-2.0-stalled\r\n").await.unwrap();
        stream.read_u8().await.unwrap();
        tokio::time::pause();
        // This ends only if the client's socket is really closed.
        stream.read_to_end(&mut Vec::new()).await.ok();
        tokio::time::resume();
    };
    assert!(matches!(tokio::join!(visit(ssh.clone()), stall).0, Err(Error::Timeout { .. })));

    let talk = async { listener.accept().await.unwrap().0.write_all(b"HTTP/1.1 400 Bad Request\r\n").await };
    assert!(matches!(tokio::join!(visit(ssh), talk).0, Err(Error::ConnectionFailed { .. })));
}

#[tokio::test]
async fn keepalives_find_a_connection_that_went_silent() {
    let lab = Lab::start();
    let relay = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let fingerprint = shell(lab.dir(), "ssh-keygen -lf host_key.pub | cut -d' ' -f2");
    let ssh = with_key(&lab).port(relay.local_addr().unwrap().port()).host_fingerprint(fingerprint);
    let opening = tokio::spawn(Session::over(ssh.keepalive(Duration::from_secs(10), 3)));
    let mut near = relay.accept().await.unwrap().0;
    let mut far = TcpStream::connect(("127.0.0.1", lab.port())).await.unwrap();
    let session = tokio::select! {
        session = opening => session.unwrap().unwrap(),
        _ = copy_bidirectional(&mut near, &mut far) => panic!("the relay ended"),
    };
    tokio::time::pause();
    let error = session.call_raw("<get/>").await.unwrap_err();
    assert!(
        error.to_string().contains("stopped answering keepalives") && error.outcome_is_unknown(),
        "{error}"
    );
}

#[tokio::test]
async fn legacy_algorithms_need_the_opt_in_that_the_error_names() {
    for option in [
        "KexAlgorithms diffie-hellman-group14-sha1",
        "Ciphers aes128-cbc",
        "Ciphers aes128-ctr\nMACs hmac-sha1",
        "HostKeyAlgorithms ssh-rsa",
    ] {
        let lab = Lab::builder().sshd_option(option);
        if option.ends_with("rsa") {
            rsa_key(lab.dir(), "host_key");
        }
        let lab = lab.start();
        let error = visit(with_key(&lab)).await.unwrap_err();
        assert!(error.to_string().contains("Ssh::legacy_algorithms(true)"), "{option}: {error}");
        visit(with_key(&lab).legacy_algorithms(true))
            .await
            .unwrap_or_else(|error| panic!("{option}: {error}"));
    }
}

#[tokio::test]
async fn nist_curves_and_group_exchange_need_no_opt_in() {
    for kex in ["ecdh-sha2-nistp256", "diffie-hellman-group-exchange-sha256"] {
        visit(with_key(&Lab::builder().sshd_option(format!("KexAlgorithms {kex}")).start())).await.unwrap();
    }
}

/// Has the lab's sshd call home, and answers with these settings.
async fn called_by(lab: &Lab, ssh: Ssh) -> Result<(), Error> {
    let listener = CallHome::bind("127.0.0.1:0").await.unwrap();
    let mut home = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    let mut sshd = TcpStream::connect(("127.0.0.1", lab.port())).await.unwrap();
    tokio::spawn(async move { copy_bidirectional(&mut home, &mut sshd).await });
    // Were this dialled, it would be the listener itself, which speaks no SSH.
    let ssh = ssh.port(listener.local_addr().unwrap().port());
    visit(listener.accept().await.unwrap().ssh(ssh)).await
}

#[tokio::test]
async fn a_device_calls_home() {
    let lab = Lab::start();
    let fingerprint = shell(lab.dir(), "ssh-keygen -lf host_key.pub | cut -d' ' -f2");
    called_by(&lab, with_key(&lab).host_fingerprint(fingerprint)).await.unwrap();
    assert_eq!([CallHome::SSH_PORT, CallHome::TLS_PORT], [4334, 4335]);
}

#[tokio::test]
async fn an_unknown_caller_gets_no_credential_whatever_ssh_config_allows() {
    let lab = Lab::builder().sshd_option("LogLevel DEBUG1").start();
    shell(lab.dir(), "echo StrictHostKeyChecking no >config");
    let ssh = with_key(&lab).config_file(lab.dir().join("config"));
    assert!(matches!(called_by(&lab, ssh.clone()).await, Err(Error::UnknownHostKey(_))));
    assert!(!read(&lab, "sshd.log").contains("userauth-request"));
    called_by(&lab, ssh.host_key_policy(HostKeyPolicy::AcceptNew)).await.unwrap();
    assert!(read(&lab, "sshd.log").contains("userauth-request"));
}

#[tokio::test]
async fn a_call_right_after_the_hello_is_answered() {
    let lab = Lab::start();
    let connection = with_key(&lab).connect(PATIENCE).await.unwrap();
    for _ in 0..4 {
        let visits: tokio::task::JoinSet<_> = (0..2).map(|_| visit(connection.clone())).collect();
        visits.join_all().await.into_iter().for_each(Result::unwrap);
    }
}

#[tokio::test]
async fn a_tunnel_carries_much_data_both_ways_at_once() {
    let (echo, bastion) = (Lab::builder().sshd_option("ForceCommand cat").start(), Lab::start());
    echoes(with_key(&echo).jump(with_key(&bastion)), 20 << 20).await;
}

#[tokio::test]
async fn the_device_may_change_keys_in_the_middle_of_data() {
    let options = "ForceCommand cat\nRekeyLimit 256K\nLogLevel DEBUG1\nKexAlgorithms curve25519-sha256";
    let echo = Lab::builder().sshd_option(options).start();
    echoes(with_key(&echo), 1 << 20).await;
    assert!(read(&echo, "sshd.log").matches("SSH2_MSG_NEWKEYS received").count() > 1);
}

/// Fails to compile unless settings and connections can be shared between tasks.
const _: () = {
    const fn shared<T: Clone + Send + Sync + Unpin + std::fmt::Debug>() {}
    const fn moved<T: Send + Unpin + std::fmt::Debug>() {}
    shared::<(Ssh, SshConnection)>();
    moved::<(CallHome, Stream)>();
};
