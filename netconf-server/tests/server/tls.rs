//! RFC 7589, with certificates from OpenSSL.

use std::path::Path;
use std::process::{Command, Stdio};

use netconf_runtime::Session;
use netconf_runtime::transport::{self, CallHome};
use netconf_server::{ServerTls, UserName};
use tokio::io::AsyncWriteExt;

use crate::client::*;
use crate::messages::rpc;

struct Certificates(tempfile::TempDir);

impl Certificates {
    fn new() -> Self {
        let all = Self(tempfile::tempdir().unwrap());
        for authority in ["ours", "theirs"] {
            issue(all.0.path(), authority, &[]);
        }
        let alternatives = "email:Ann@Example.COM,DNS:Host.Example.COM,IP:2001:db8::1";
        for (name, authority, names) in [
            ("device", "ours", "IP:127.0.0.1"),
            ("ann", "ours", alternatives),
            ("eve", "theirs", alternatives),
        ] {
            let (certificate, key, names) =
                (format!("{authority}.pem"), format!("{authority}.key"), format!("subjectAltName={names}"));
            issue(
                all.0.path(),
                name,
                &[
                    "-CA",
                    &certificate,
                    "-CAkey",
                    &key,
                    "-addext",
                    &names,
                    "-addext",
                    "basicConstraints=CA:FALSE",
                ],
            );
        }
        all
    }

    fn read(&self, file: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(file)).unwrap()
    }

    fn server(&self) -> ServerTls {
        ServerTls::new(self.read("device.pem"), self.read("device.key"))
    }

    /// Every client sends our authority's certificate along, which must gain it nothing.
    fn client(&self, name: &str, destination: impl ToString) -> transport::Tls {
        let chain = [self.read(&format!("{name}.pem")), self.read("ours.pem")].concat();
        transport::Tls::new(destination.to_string())
            .ca_pem(self.read("ours.pem"))
            .identity_pem(chain, self.read(&format!("{name}.key")))
    }
}

fn issue(dir: &Path, name: &str, more: &[&str]) {
    let output = Command::new("openssl")
        .current_dir(dir)
        .args(["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc"])
        .args([
            "-subj",
            &format!("/CN={name}"),
            "-keyout",
            &format!("{name}.key"),
            "-out",
            &format!("{name}.pem"),
        ])
        .args(more)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

async fn name_of(transport: impl transport::Transport) -> Option<String> {
    let device = Client(Session::over(transport).await.ok()?);
    Some(inside(&device.xpath(&format!("//session[session-id={}]", device.0.id())).await, "username").into())
}

#[tokio::test]
async fn a_certificate_is_mapped_to_a_name() {
    let (all, server) = (Certificates::new(), builder().build().unwrap());
    for (source, expected) in [
        (UserName::Specified("operator".into()), "operator"),
        (UserName::CommonName, "ann"),
        (UserName::SanRfc822Name, "Ann@example.com"),
        (UserName::SanDnsName, "host.example.com"),
        (UserName::SanIpAddress, "20010db8000000000000000000000001"),
        (UserName::SanAny, "Ann@example.com"),
    ] {
        let address =
            server.listen_tls(0, all.server().clients_of(all.read("ours.pem"), source)).await.unwrap();
        assert_eq!(name_of(all.client("ann", address)).await.as_deref(), Some(expected));
        assert_eq!(name_of(all.client("eve", address)).await, None);
    }
}

#[tokio::test]
async fn the_first_entry_that_yields_a_name_counts() {
    let (all, server) = (Certificates::new(), builder().build().unwrap());
    let tls = (all.server().clients_of(all.read("ours.pem"), UserName::SanDnsName))
        .client(all.read("eve.pem"), UserName::Specified("pinned".into()));
    let address = server.listen_tls(0, tls.clone()).await.unwrap();
    assert_eq!(name_of(all.client("eve", address)).await.as_deref(), Some("pinned"));
    assert_eq!(name_of(all.client("device", address)).await, None);
    let address =
        server.listen_tls(0, tls.clients_of(all.read("ours.pem"), UserName::SanIpAddress)).await.unwrap();
    assert_eq!(name_of(all.client("device", address)).await.as_deref(), Some("127.0.0.1"));
}

#[tokio::test]
async fn options_that_could_let_nobody_in_are_refused() {
    let (all, server) = (Certificates::new(), builder().build().unwrap());
    let damaged = "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n";
    let other_key = ServerTls::new(all.read("device.pem"), all.read("ann.key"));
    for (tls, cause) in [
        (all.server(), "no client could log in"),
        (all.server().client(damaged, UserName::CommonName), "a client's certificate"),
        (all.server().clients_of(damaged, UserName::CommonName), "a client's authority"),
        (all.server().client(all.read("ann.pem"), UserName::Specified(String::new())), "a name must be"),
        (other_key.client(all.read("ann.pem"), UserName::CommonName), "certificate and key"),
    ] {
        let error = server.listen_tls(0, tls).await.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[tokio::test]
async fn openssl_needs_a_certificate_cannot_resume_and_gets_close_notify() {
    let (all, server) = (Certificates::new(), builder().build().unwrap());
    let tls = all.server().clients_of(all.read("ours.pem"), UserName::CommonName);
    let address = server.listen_tls(0, tls).await.unwrap().to_string();
    let hello = "<hello><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability></capabilities></hello>";
    let input = [hello, &rpc("<close-session/>"), &" ".repeat(30_000)].join("]]>]]>");
    for (version, has_certificate) in
        [("-tls1_2", true), ("-tls1_3", true), ("-tls1_2", false), ("-tls1_3", false)]
    {
        let mut openssl = tokio::process::Command::new("openssl");
        openssl.current_dir(&all.0).args(["s_client", "-ign_eof", "-msg", version, "-connect", &address]);
        openssl.args(if has_certificate { &["-cert", "ann.pem", "-key", "ann.key"][..] } else { &[] });
        let mut child =
            openssl.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).await.ok();
        let log = String::from_utf8_lossy(&child.wait_with_output().await.unwrap().stdout).into_owned();
        let has_received = |what| log.lines().any(|line| line.starts_with("<<<") && line.contains(what));
        assert_eq!(
            [log.contains("<ok/>"), has_received("close_notify"), !has_received("fatal")],
            [has_certificate; 3],
            "{log}"
        );
        assert!(
            !has_received("NewSessionTicket")
                && !log.lines().any(|it| it.len() > 20 && it.contains("Session-ID:")),
            "{log}"
        );
    }
}

#[tokio::test]
async fn it_calls_home() {
    let (all, server, client) =
        (Certificates::new(), builder().build().unwrap(), CallHome::bind("127.0.0.1:0").await.unwrap());
    server
        .call_home_tls(
            client.local_addr().unwrap(),
            all.server().clients_of(all.read("ours.pem"), UserName::CommonName),
        )
        .unwrap();
    assert_eq!(
        name_of(client.accept().await.unwrap().tls(all.client("ann", "127.0.0.1"))).await.as_deref(),
        Some("ann")
    );
}
