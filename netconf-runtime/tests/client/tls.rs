//! TLS against OpenSSL's `s_server`, with a scripted peer on its standard streams.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use netconf_runtime::transport::{CallHome, Stream, Tls, Transport};
use netconf_runtime::{Error, Session};
use tempfile::TempDir;
use tokio::net::{TcpListener, TcpStream, UnixStream};

use crate::hang_up::{HALF_A_REPLY, assert_cut};
use crate::peer::{Peer, hello};

const CERTIFICATES: &str = r#"
new() { name=$1; shift; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
  -subj "/CN=$name" -keyout "$name.key" -out "$name.pem" "$@"; }
leaf() { new "$@" -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE; }
new ca; new stranger; leaf client; leaf server -addext subjectAltName=DNS:router1,IP:127.0.0.1
# Without extensions, this makes version 1, unless OpenSSL is 3.2 or newer.
openssl req -new -key client.key -subj /CN=router1 | openssl x509 -req -CA ca.pem -CAkey ca.key -out old.pem
cp client.key old.key"#;

struct Server {
    folder: TempDir,
    _child: tokio::process::Child,
}

impl Server {
    /// Later options override the defaults.
    fn start(more: &str) -> Self {
        static FILES: LazyLock<Vec<(OsString, Vec<u8>)>> = LazyLock::new(|| {
            let folder = tempfile::tempdir().unwrap();
            let made = Command::new("sh").args(["-ec", CERTIFICATES]).current_dir(&folder).output().unwrap();
            assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
            let files = fs::read_dir(&folder).unwrap().map(Result::unwrap);
            files.map(|file| (file.file_name(), fs::read(file.path()).unwrap())).collect()
        });
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        FILES.iter().for_each(|(name, content)| fs::write(folder.path().join(name), content).unwrap());
        let options = "s_server -quiet -unix socket -cert server.pem -key server.key -CAfile ca.pem -Verify 1 -verify_return_error";
        let mut command = tokio::process::Command::new("openssl");
        command.args(options.split(' ')).args(more.split(' ')).current_dir(&folder).kill_on_drop(true);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut peer =
            Peer::new(Stream::from_halves(child.stdout.take().unwrap(), child.stdin.take().unwrap()));
        tokio::spawn(async move {
            while peer.message().await.is_some() {
                peer.write(hello("1.0")).await;
                match peer.request().await {
                    request if request.as_str().contains("<half") => peer.write(HALF_A_REPLY).await,
                    request => peer.reply(&request, "<ok/>").await,
                }
            }
        });
        Self { folder, _child: child }
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Joins a TCP connection to the server, whose own socket is a file so that no port can be contended.
    fn serve(&self, connection: impl Future<Output = TcpStream> + Send + 'static) {
        let socket = self.file("socket");
        tokio::spawn(async move {
            let mut near = connection.await;
            let mut far = loop {
                match UnixStream::connect(&socket).await {
                    Ok(far) => break far,
                    Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
                }
            };
            let ((mut from_near, mut to_near), (mut from_far, mut to_far)) = (near.split(), far.split());
            // Each way on its own, so that an alert still arrives after the server has stopped reading.
            let up = async {
                tokio::io::copy(&mut from_near, &mut to_far).await.ok();
                tokio::io::AsyncWriteExt::shutdown(&mut to_far).await
            };
            let down = async {
                tokio::io::copy(&mut from_far, &mut to_near).await.ok();
                tokio::io::AsyncWriteExt::shutdown(&mut to_near).await
            };
            tokio::join!(up, down)
        });
    }

    async fn dial(&self, identity: &str) -> Tls {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let tls = Tls::new("127.0.0.1").port(listener.local_addr().unwrap().port());
        self.serve(async move { listener.accept().await.unwrap().0 });
        tls.identity_files(self.file(&format!("{identity}.pem")), self.file(&format!("{identity}.key")))
    }
}

async fn visit(transport: impl Transport) -> Result<(), Error> {
    let session = Session::over(transport).await?;
    assert!(session.call_raw("<get/>").await?.is_ok());
    Ok(())
}

async fn distrust(tls: Tls) -> String {
    match visit(tls).await {
        Err(Error::UntrustedCertificate { cause, .. }) => cause,
        other => panic!("not an untrusted certificate: {other:?}"),
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_server_may_die_in_mid_reply() {
    for version in ["-tls1_2", "-tls1_3"].repeat(2) {
        let server = Server::start(version);
        let session =
            Session::over(server.dial("client").await.ca_file(server.file("ca.pem"))).await.unwrap();
        let server = std::sync::Mutex::new(Some(server));
        let killing = session.with_progress(move |_| drop(server.lock().unwrap().take()));
        assert_cut(killing.call_raw("<half/>").await);
    }
}

#[tokio::test]
async fn both_sides_must_show_a_trusted_certificate() {
    for version in ["-tls1_2", "-tls1_3"] {
        let server = Server::start(version);
        let ca = server.file("ca.pem");
        visit(server.dial("client").await.ca_file(&ca)).await.unwrap();
        visit(server.dial("client").await.pinned_certificate_file(server.file("server.pem"))).await.unwrap();

        for (tls, expected) in [
            (server.dial("client").await.ca_file(server.file("stranger.pem")), "none of the authorities"),
            (server.dial("client").await.pinned_certificate_file(server.file("stranger.pem")), "are pinned"),
            (server.dial("client").await.ca_file(&ca).server_name("router2"), "router2"),
        ] {
            let cause = distrust(tls).await;
            assert!(cause.contains(expected), "{version}: {cause}");
        }
        let result = visit(server.dial("stranger").await.ca_file(&ca)).await;
        assert!(matches!(result, Err(Error::LoginRefused { .. })), "{version}: {result:?}");
    }
}

#[tokio::test]
async fn a_certificate_of_version_1_can_be_shown_or_pinned() {
    for version in ["-tls1_2", "-tls1_3"] {
        let server = Server::start(&format!("{version} -cert old.pem -key old.key"));
        let pinned = format!("\u{FEFF}{}", fs::read_to_string(server.file("old.pem")).unwrap());
        visit(server.dial("old").await.pinned_certificate_pem(pinned.replace('\n', "\r\n  "))).await.unwrap();
        let by_common_name = server.dial("old").await.ca_file(server.file("ca.pem")).server_name("router1");
        assert!(distrust(by_common_name).await.contains("no subjectAltName"));
    }
}

#[tokio::test]
async fn a_self_signed_certificate_must_be_pinned() {
    let server = Server::start("-cert stranger.pem -key stranger.key");
    let own = server.file("stranger.pem");
    assert!(distrust(server.dial("client").await.ca_file(&own)).await.contains("pinned_certificate_file"));
    visit(server.dial("client").await.pinned_certificate_file(own)).await.unwrap();
}

#[tokio::test]
async fn a_device_with_only_old_cipher_suites_is_told_what_it_needs() {
    let server = Server::start("-tls1_2 -cipher ECDHE-ECDSA-AES128-SHA");
    let error = visit(server.dial("client").await.ca_file(server.file("ca.pem"))).await.unwrap_err();
    assert!(error.to_string().contains("AES-GCM"), "{error}");
}

#[tokio::test]
async fn each_session_shows_its_certificate_and_ends_with_close_notify() {
    let server = Server::start("-tls1_2 -msg -msgfile trace");
    let received = |name: &str| {
        let trace = fs::read_to_string(server.file("trace")).unwrap();
        trace.lines().filter(|line| line.starts_with("<<<") && line.ends_with(name)).count()
    };
    for _ in 0..2 {
        visit(server.dial("client").await.ca_file(server.file("ca.pem"))).await.unwrap();
    }
    let closed = async {
        while received("close_notify") < 2 {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(30), closed).await.unwrap();
    assert_eq!(received("CertificateVerify"), 2);
}

#[tokio::test]
async fn the_provider_that_the_program_installs_is_used() {
    use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
    #[allow(deprecated, reason = "it is the only one that is linked")]
    let ring = ring::default_provider();
    // The other tests do as well without ChaCha20.
    let cipher_suites =
        ring.cipher_suites.iter().copied().filter(|it| !format!("{it:?}").contains("CHACHA")).collect();
    CryptoProvider { cipher_suites, ..ring }.install_default().unwrap();
    let server = Server::start("-tls1_3 -ciphersuites TLS_CHACHA20_POLY1305_SHA256");
    let error = visit(server.dial("client").await.ca_file(server.file("ca.pem"))).await.unwrap_err();
    assert!(error.to_string().contains("HandshakeFailure"), "{error}");
}

#[tokio::test]
async fn unusable_settings_are_named() {
    let server = Server::start("-tls1_3");
    let tls = server.dial("client").await;
    for (tls, expected) in [
        (tls.clone(), "nothing is trusted"),
        (tls.clone().ca_file(server.file("ca.key")), "ca.key: found no certificate"),
        (
            tls.ca_file(server.file("ca.pem"))
                .identity_files(server.file("client.pem"), server.file("ca.key")),
            "ca.key: cannot be used",
        ),
    ] {
        assert!(
            matches!(visit(tls).await, Err(Error::Settings(cause)) if cause.contains(expected)),
            "{expected}"
        );
    }
    assert!(!format!("{:?}", Tls::new("r1").identity_pem("", "hunter2")).contains("104, 117"));
}

#[tokio::test]
async fn a_device_calls_home() {
    let server = Server::start("-tls1_3");
    let listener = CallHome::bind("127.0.0.1:0").await.unwrap();
    let home = listener.local_addr().unwrap();
    server.serve(async move { TcpStream::connect(home).await.unwrap() });
    let pem = |name| fs::read(server.file(name)).unwrap();
    let tls = Tls::new(home.to_string()).server_name("router1").ca_pem(pem("ca.pem"));
    visit(listener.accept().await.unwrap().tls(tls.identity_pem(pem("client.pem"), pem("client.key"))))
        .await
        .unwrap();
}

#[tokio::test]
async fn the_default_port_is_6513() {
    // With call home the destination shows in the error, and is not dialled.
    let server = Server::start("-tls1_2");
    let listener = CallHome::bind("127.0.0.1:0").await.unwrap();
    let home = listener.local_addr().unwrap();
    server.serve(async move { TcpStream::connect(home).await.unwrap() });
    let tls = Tls::new("127.0.0.1").ca_file(server.file("ca.pem"));
    let tls = tls.identity_files(server.file("stranger.pem"), server.file("stranger.key"));
    let error = visit(listener.accept().await.unwrap().tls(tls)).await.unwrap_err();
    assert!(error.to_string().contains("127.0.0.1:6513"), "{error}");
}
