//! SSH, with our client, OpenSSH's, and ncclient.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Output, Stdio};
use std::time::Duration;

use netconf_runtime::Session;
use netconf_runtime::transport::{CallHome, Ssh, Transport};
use netconf_server::{Builder, Limits, Mishap, Server};
use netconf_server_models::acme as model;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::process::Command;

use crate::client::*;
use crate::messages::{Wire, rpc};

pub struct Key(TempDir);

impl Key {
    pub fn new() -> Self {
        Self::of_type("ed25519")
    }

    fn of_type(kind: &str) -> Self {
        let key = Self(tempfile::tempdir().unwrap());
        let made = std::process::Command::new("ssh-keygen")
            .args(["-q", "-N", "", "-t", kind, "-f"])
            .arg(key.file())
            .status();
        assert!(made.unwrap().success());
        key
    }

    pub fn file(&self) -> PathBuf {
        self.0.path().join("key")
    }

    pub fn public(&self) -> String {
        std::fs::read_to_string(self.file().with_extension("pub")).unwrap()
    }
}

pub fn ssh_to(user: &str, address: SocketAddr, fingerprint: &str) -> Ssh {
    Ssh::new(format!("{user}@{address}")).isolated().host_fingerprint(fingerprint)
}

async fn listening(builder: Builder, key: &Key) -> (Server, SocketAddr) {
    let server = builder.authorized_keys("root", &key.public()).admin("root").build().unwrap();
    let address = server.listen_ssh(0).await.unwrap();
    (server, address)
}

async fn openssh(server: &Server, address: SocketAddr, key: &Key, arguments: &[&str], input: &str) -> Output {
    let known_hosts = key.0.path().join("known_hosts");
    std::fs::write(&known_hosts, format!("[127.0.0.1]:{} {}\n", address.port(), server.host_key())).unwrap();
    let mut ssh = Command::new("ssh")
        .args(["-F", "none", "-oBatchMode=yes", "-oIdentitiesOnly=yes", "-oIdentityAgent=none"])
        .args([format!("-oUserKnownHostsFile={}", known_hosts.display()), format!("-p{}", address.port())])
        .arg("-i")
        .arg(key.file())
        .arg("root@127.0.0.1")
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    let mut stdin = ssh.stdin.take().unwrap();
    let feed = async move { stdin.write_all(input.as_bytes()).await };
    tokio::join!(feed, tokio::time::timeout(PATIENCE, ssh.wait_with_output())).1.unwrap().unwrap()
}

async fn python(script: &str, server: &Server, address: SocketAddr, key: &Key) {
    let mut python = Command::new("python3");
    python.arg(format!("{}/tests/server/{script}", env!("CARGO_MANIFEST_DIR"))).kill_on_drop(true);
    python.args([address.port().to_string(), key.file().display().to_string(), server.host_key()]);
    let output = tokio::time::timeout(2 * PATIENCE, python.output()).await.unwrap().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[tokio::test]
async fn a_key_or_password_lets_in_its_own_user_only() {
    // From the test vectors of the SHA-crypt specification.
    let hash = "$6$saltstring$svn8UoSVapNtMuq1ukKS4tPQd8iKwSMHWjl/O817G3uBnIFNjnQJuesI68u4OTLiBFdcbYEdFCoEOfaS35inz1";
    let (key, other) = (Key::new(), Key::of_type("ecdsa"));
    let builder = builder()
        .authorized_keys("bob", &format!("# his\n\nrestrict {}", other.public()))
        .password_hash("eve", hash);
    let (server, address) = listening(builder.admin("keyless"), &key).await;
    assert!(address.ip().is_loopback());
    let to = |user| ssh_to(user, address, &server.host_fingerprint());
    for (ssh, user) in [
        (to("root").key_file(key.file()), "root"),
        (to("bob").key_file(other.file()), "bob"),
        (to("eve").password("Hello world!"), "eve"),
    ] {
        let device = Client(Session::over(ssh).await.unwrap());
        let session = device.xpath(&format!("//session[session-id={}]", device.0.id())).await;
        assert_eq!((inside(&session, "username"), inside(&session, "source-host")), (user, "127.0.0.1"));
    }
    for ssh in [
        to("root").key_file(other.file()),
        to("keyless").key_file(key.file()),
        to("eve").password("wrong"),
        to("root").password("Hello world!"),
    ] {
        assert!(Session::over(ssh).await.is_err());
    }
}

#[tokio::test]
async fn passwords_are_checked_against_each_kind_of_hash() {
    // Made by libxcrypt, as `mkpasswd` does, at low costs.
    let hashes = [
        "$y$j75$F5Jx5fExrKuPp53xLKQ..1$f2itnMrRpK.7/qouLjCA8FmdTxLajBjBbFKcf7iQD2B",
        "$2b$05$abcdefghijklmnopqrstuu7nFISH/8YdwlXD3lw69A4iBUf6fvWAW",
        "$5$rounds=1000$salt$0CdIiZ8n4cm3rRtK.jkSkdF4OXzMYyKHWnHCf8gBg/6",
    ];
    for hash in hashes {
        assert!(builder().password_hash("eve", &hash[..hash.len() - 3]).build().is_err(), "{hash}");
        let server = builder().password_hash("eve", hash).build().unwrap();
        let address = server.listen_ssh(0).await.unwrap();
        for (password, is_right) in [("Hello world!", true), ("Hello world?", false)] {
            let ssh = ssh_to("eve", address, &server.host_fingerprint()).password(password);
            assert_eq!(Session::over(ssh).await.is_ok(), is_right, "{hash}");
        }
    }
}

#[tokio::test]
async fn a_connection_without_a_session_makes_room_for_one_that_waits() {
    let mut limits = Limits::default();
    (limits.logins, limits.login_timeout) = (1, Duration::from_secs(360));
    let (_server, address) = listening(builder().limits(limits), &Key::new()).await;
    let mut idle = TcpStream::connect(address).await.unwrap();
    idle.read_u8().await.unwrap();
    let mut waiting = TcpStream::connect(address).await.unwrap();
    tokio::time::pause();
    tokio::time::advance(Duration::from_secs(61)).await;
    tokio::time::resume();
    tokio::time::timeout(PATIENCE, waiting.read_u8()).await.unwrap().unwrap();
    idle.read_to_end(&mut Vec::new()).await.unwrap();
}

#[test]
fn credentials_that_cannot_be_honoured_stop_the_start() {
    let limited = format!("\nfrom=\"10.0.0.1\" {}", Key::new().public());
    for (builder, cause) in [
        (builder().authorized_keys("bob", &limited), "line 2: the server cannot enforce"),
        (builder().authorized_keys("bob", "ssh-ed25519 torn"), "line 1"),
        (builder().authorized_keys_file("bob", "no-such-file"), "no-such-file"),
        (builder().password_hash("bob", "plain"), "SHA-crypt"),
        (builder().password_hash("bob", "$1$salt$qJH7.N4xYta3aEG/dfqo/0"), "openssl passwd -6"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[tokio::test]
async fn openssh_gets_the_netconf_subsystem_and_nothing_else() {
    let key = Key::of_type("rsa");
    let (server, address) = listening(builder(), &key).await;
    let base = r#"xmlns="urn:ietf:params:xml:ns:netconf:base:1.0""#;
    let secret = format!("<system><secret>{}</secret></system>", "x".repeat(100_000));
    let mut requests = vec![
        "<lock><target><candidate/></target></lock>".into(),
        edit_xml("candidate", "", &secret),
        "<commit/>".into(),
    ];
    // More than the windows hold, in both directions, before anything is read.
    requests.extend(vec![
        format!(
            "<get-config><source><running/></source>{}</get-config>",
            " ".repeat(100_000)
        );
        50
    ]);
    for version in ["1.0", "1.1"] {
        let frame = |rpc: String| {
            if version == "1.0" { rpc + "]]>]]>\n" } else { format!("\n#{}\n{rpc}\n##\n", rpc.len()) }
        };
        let hello = format!(
            "<hello {base}><capabilities><capability>urn:ietf:params:netconf:base:{version}</capability></capabilities></hello>]]>]]>"
        );
        let rpcs: String =
            requests.iter().map(|it| frame(format!(r#"<rpc message-id="1" {base}>{it}</rpc>"#))).collect();
        let output = openssh(&server, address, &key, &["-s", "netconf"], &(hello + &rpcs)).await;
        let replies = String::from_utf8(output.stdout).unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert_eq!((replies.matches("<ok/>").count(), replies.matches("</secret>").count()), (3, 50));
    }
    let forward = format!("-W{address}");
    for arguments in [&["-s", "sftp"][..], &["true"], &["-T"], &[&forward]] {
        let output = openssh(&server, address, &key, arguments, "").await;
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(255), &b""[..]), "{arguments:?}");
    }
}

#[tokio::test]
async fn openssh_is_served_with_its_options_and_never_with_sha_1() {
    let key = Key::of_type("rsa");
    let (server, address) = listening(builder().host_key_file(key.file()), &key).await;
    let variables = (0..150).fold("-oSetEnv=".to_owned(), |all, at| format!("{all} V{at}=1"));
    for (option, input, status, is_greeted) in [
        (&*variables, "", 0, true),
        ("-oKexAlgorithms=ecdh-sha2-nistp256", "", 0, true),
        ("-oCiphers=aes128-gcm@openssh.com", "", 0, true),
        ("-T", "<goodbye/>]]>]]>", 1, true),
        ("-oHostKeyAlgorithms=ssh-rsa", "", 255, false),
        ("-oPubkeyAcceptedAlgorithms=ssh-rsa", "", 255, false),
    ] {
        let output = openssh(&server, address, &key, &[option, "-s", "netconf"], input).await;
        assert_eq!(
            (output.status.code(), output.stdout.ends_with(b"]]>]]>")),
            (Some(status), is_greeted),
            "{option}"
        );
    }
}

#[tokio::test]
async fn channels_behave_as_rfc_4254_says() {
    let key = Key::new();
    let (server, address) = listening(builder(), &key).await;
    python("use_channels.py", &server, address, &key).await;
}

#[tokio::test]
async fn a_client_that_is_far_ahead_is_slowed_and_still_gets_its_replies() {
    let key = Key::new();
    let (server, address) = listening(builder(), &key).await;
    let secret = format!("<system><secret>{}</secret></system>", "x".repeat(500_000));
    Client::of(&server).await.edit("running", &secret).await;
    let stream =
        ssh_to("root", address, &server.host_fingerprint()).key_file(key.file()).open().await.unwrap();
    let mut wire = Wire::over(stream, "1.1", "").await;
    server.inject("get-config", Mishap::Delay(Duration::from_secs(600)));
    wire.send(&rpc("<get-config><source><running/></source></get-config>")).await;

    let (mut reader, mut writer) = tokio::io::split(wire.0);
    let replies = tokio::spawn(async move {
        let mut replies = String::new();
        reader.read_to_string(&mut replies).await.map(|_| replies)
    });
    let frame = |message: String| format!("\n#{}\n{message}\n##\n", message.len()).into_bytes();
    // Whatever is not a request waits its turn too, and is quickly refused.
    let filler = frame(format!("<!DOCTYPE{}", "x".repeat(1 << 20)));
    let mut was_slowed = false;
    for megabytes in 0..48 {
        let mut sending = std::pin::pin!(writer.write_all(&filler));
        // The server reads 32 MB ahead in any case.
        if megabytes > 36 && !was_slowed {
            was_slowed = tokio::time::timeout(Duration::from_millis(200), &mut sending).await.is_err();
            if !was_slowed {
                continue;
            }
            server.advance_clock(Duration::from_secs(600)).await;
        }
        tokio::time::timeout(PATIENCE, sending).await.expect("the server takes it").unwrap();
    }
    assert!(was_slowed);
    writer.write_all(&frame(rpc("<close-session/>"))).await.unwrap();
    let replies = tokio::time::timeout(PATIENCE, replies).await.unwrap().unwrap().unwrap();
    assert_eq!(["</secret>", "</rpc-error>", "<ok/>"].map(|it| replies.matches(it).count()), [1, 48, 1]);
}

#[tokio::test]
async fn ncclient_drives_every_capability_that_it_knows() {
    let (key, dir) = (Key::new(), tempfile::tempdir().unwrap());
    let builder = builder().startup(true).url_dir(dir.path());
    let ping =
        |ping: model::rpc::Ping, _| async move { Ok(model::rpc::ping::Output { received: ping.count }) };
    let (server, address) = listening(builder.on_rpc(ping), &key).await;
    python("drive_with_ncclient.py", &server, address, &key).await;
    assert_eq!(server.running::<model::Root>().unwrap().system.hostname.as_deref(), Some("last"));
}

#[tokio::test]
async fn it_calls_home_again_after_each_session() {
    let (key, client) = (Key::new(), CallHome::bind("127.0.0.1:0").await.unwrap());
    let server = builder().authorized_keys("root", &key.public()).build().unwrap();
    assert!(server.call_home_ssh("127.0.0.1").unwrap_err().to_string().contains("host and port"));
    server.call_home_ssh(client.local_addr().unwrap()).unwrap();
    for id in [1, 2] {
        let ssh = Ssh::new("root@device")
            .isolated()
            .host_fingerprint(server.host_fingerprint())
            .key_file(key.file());
        let device = Session::over(client.accept().await.unwrap().ssh(ssh)).await.unwrap();
        assert_eq!(device.id(), id);
        device.close().await.unwrap();
    }
}

#[tokio::test]
async fn logins_and_sessions_are_limited() {
    let (key, mut limits) = (Key::new(), Limits::default());
    limits.login_timeout = Duration::from_millis(100);
    let (_server, address) = listening(builder().limits(limits), &key).await;
    let mut banner = String::new();
    TcpStream::connect(address).await.unwrap().read_to_string(&mut banner).await.unwrap();
    assert!(banner.starts_with("SSH-2.0-"));

    let mut limits = Limits::default();
    limits.sessions = 0;
    let (server, address) = listening(builder().limits(limits), &key).await;
    let output = openssh(&server, address, &key, &["-s", "netconf"], "").await;
    assert!(String::from_utf8_lossy(&output.stderr).contains("limit of 0 sessions"));
}

#[tokio::test]
async fn shutdown_ends_sessions_and_frees_the_port() {
    let key = Key::new();
    let (server, address) = listening(builder(), &key).await;
    let device = Session::over(ssh_to("root", address, &server.host_fingerprint()).key_file(key.file()))
        .await
        .unwrap();
    server.shutdown().await;
    builder().build().unwrap().listen_ssh_on(address).await.unwrap();
    eventually(async || device.is_closed()).await;
    assert!(server.connect().await.is_err());
}
