//! TLS against OpenSSL's `s_server`, with a scripted peer on its standard streams.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use netconf_runtime::transport::{CallHome, Stream, Tls, Transport};
use netconf_runtime::{Error, Session};
use tempfile::TempDir;
use tokio::net::{TcpListener, TcpStream, UnixStream};

use crate::peer::{Peer, hello};

const CERTIFICATES: &str = r#"
new() { name=$1; shift; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
  -subj "/CN=$name" -keyout "$name.key" -out "$name.pem" "$@"; }
leaf() { new "$@" -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE; }
new ca; new stranger; leaf client; leaf server -addext subjectAltName=DNS:router1,IP:127.0.0.1"#;

struct Server {
    folder: TempDir,
    _child: tokio::process::Child,
}

impl Server {
    fn start(version: &str) -> Self {
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        let made = Command::new("sh").args(["-ec", CERTIFICATES]).current_dir(&folder).output().unwrap();
        assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        let options = "s_server -quiet -unix socket -cert server.pem -key server.key -CAfile ca.pem -Verify 1 -verify_return_error";
        let mut command = tokio::process::Command::new("openssl");
        command.args(options.split(' ')).arg(version).current_dir(&folder).kill_on_drop(true);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut peer =
            Peer::new(Stream::from_halves(child.stdout.take().unwrap(), child.stdin.take().unwrap()));
        tokio::spawn(async move {
            while peer.message().await.is_some() {
                peer.write(hello("1.0")).await;
                peer.answer("<ok/>").await;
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
            tokio::join!(up, tokio::io::copy(&mut from_far, &mut to_near))
        });
    }

    async fn dial(&self, identity: &str) -> Tls {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let tls = Tls::new(listener.local_addr().unwrap().to_string());
        self.serve(async move { listener.accept().await.unwrap().0 });
        tls.identity_files(self.file(&format!("{identity}.pem")), self.file(&format!("{identity}.key")))
    }
}

async fn visit(transport: impl Transport) -> Result<(), Error> {
    let session = Session::over(transport).await?;
    assert!(session.call_raw("<get/>").await?.is_ok());
    Ok(())
}

#[tokio::test]
async fn both_sides_must_show_a_trusted_certificate() {
    for version in ["-tls1_2", "-tls1_3"] {
        let server = Server::start(version);
        let ca = server.file("ca.pem");
        visit(server.dial("client").await.ca_file(&ca)).await.unwrap();
        visit(server.dial("client").await.pinned_certificate_file(server.file("server.pem"))).await.unwrap();

        for untrusted in [
            server.dial("client").await.ca_file(server.file("stranger.pem")),
            server.dial("client").await.pinned_certificate_file(server.file("stranger.pem")),
            server.dial("client").await.ca_file(&ca).server_name("router2"),
        ] {
            let result = visit(untrusted).await;
            assert!(matches!(result, Err(Error::UntrustedCertificate { .. })), "{version}: {result:?}");
        }
        let result = visit(server.dial("stranger").await.ca_file(&ca)).await;
        assert!(matches!(result, Err(Error::LoginRefused { .. })), "{version}: {result:?}");
    }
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
    let pem = |name| std::fs::read(server.file(name)).unwrap();
    let tls = Tls::new(home.to_string()).server_name("router1").ca_pem(pem("ca.pem"));
    visit(listener.accept().await.unwrap().tls(tls.identity_pem(pem("client.pem"), pem("client.key"))))
        .await
        .unwrap();
}
