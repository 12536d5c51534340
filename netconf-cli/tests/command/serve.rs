//! `netconf serve`, with OpenSSH, openssl and ncclient as its clients.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::Child;

use crate::{Desk, Ran, SAMPLES, SITE, signal};

const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
const GET: &str = "<get-config><source><running/></source></get-config>";
const PORT: &str = "<ports xmlns='urn:example:site'><port><name>p</name></port></ports>";

/// A whole session in the framing of base 1.0.
fn session(operations: &[&str]) -> String {
    let capability = "<capability>urn:ietf:params:netconf:base:1.0</capability>";
    let rpc = |operation| format!("<rpc xmlns='{BASE}' message-id='1'>{operation}</rpc>]]>]]>");
    let hello = format!("<hello xmlns='{BASE}'><capabilities>{capability}</capabilities></hello>]]>]]>");
    hello + &operations.iter().map(rpc).collect::<String>()
}

fn edit(target: &str, options: &str, config: &str) -> String {
    format!("<edit-config><target><{target}/></target>{options}<config>{config}</config></edit-config>")
}

struct Served {
    process: Option<Child>,
    first_line: String,
}

impl Served {
    /// `limits` is a shell command.
    fn start(desk: &Desk, limits: &str, options: &str) -> Self {
        let mut process =
            desk.spawn(&format!("{limits}; exec netconf serve {SITE} --state state --admin admin {options}"));
        let mut first_line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut first_line).unwrap();
        assert!(!first_line.is_empty(), "{:?}", Ran::of(process));
        desk.write("known_hosts", &first_line);
        Self { process: Some(process), first_line }
    }

    fn port(&self) -> u16 {
        self.first_line.rsplit(':').next().unwrap().split_whitespace().next().unwrap().parse().unwrap()
    }

    fn ssh(&self, options: &str) -> String {
        let isolated = "-F none -oUserKnownHostsFile=known_hosts -oIdentityAgent=none -oIdentitiesOnly=yes";
        format!("ssh {isolated} -p {} {options} -s 127.0.0.1 netconf", self.port())
    }

    fn stop(mut self) -> Ran {
        let process = self.process.take().unwrap();
        signal(&process, "TERM");
        Ran::of(process).exits(0)
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            process.kill().and_then(|()| process.wait()).ok();
        }
    }
}

#[test]
fn openssh_logs_in_by_password_and_the_log_tells_who_did_what() {
    let desk = Desk::new().with_key();
    desk.shell(r#"echo "admin:$(openssl passwd -6 right)" >hashes; printf '#!/bin/sh\necho $PASSWORD' >ask; chmod +x ask"#).exits(0);
    let large =
        format!("<ports xmlns='urn:example:site'><port><name>{}</name></port></ports>", "x".repeat(20_000));
    desk.write(
        "session",
        session(&[&edit("candidate", "", PORT), "<commit/>", &edit("running", "", &large)]),
    );
    let served =
        Served::start(&desk, "trap '' XFSZ; ulimit -f 8", "--listen 127.0.0.1:0 --password-hashes hashes");
    let ask = "SSH_ASKPASS=./ask SSH_ASKPASS_REQUIRE=force";
    let ssh = served.ssh("-l admin -oPubkeyAuthentication=no -oNumberOfPasswordPrompts=1");
    desk.shell(&format!("PASSWORD=right {ask} {ssh} <session"))
        .exits(0)
        .prints("<ok/>")
        .prints("resource-denied");
    desk.shell(&format!("PASSWORD=wrong {ask} {ssh} <session")).exits(255);
    desk.shell(&served.ssh("-l guest -i key -oBatchMode=yes")).exits(255);
    // OpenSSH refuses to send such a name.
    let forge = format!(
        "import paramiko; t = paramiko.Transport(('127.0.0.1', {})); t.connect(); t.auth_password('x\\nforged\\x1b', 'y')",
        served.port()
    );
    desk.shell(&format!("python3 -c \"{forge}\"")).says("AuthenticationException");

    let log = (served.stop())
        .says(r#"a login over SSH user="admin" host=127.0.0.1 method="password""#)
        .says(r#"a commit user="admin" session=1 changes=1"#)
        .says("the configuration could not be saved")
        .says(r#"a login over SSH failed user="admin" host=127.0.0.1 method="password""#)
        .says(r#"a login over SSH failed user="guest" host=127.0.0.1 method="publickey""#)
        .says(r#"failed user="x\nforged\u{1b}""#);
    assert!(!log.err.contains("right") && !log.err.contains("wrong"), "{}", log.err);
}

#[test]
fn options_that_could_let_nobody_in_are_refused() {
    let desk = Desk::new().with_key();
    for (hashes, options, cause) in [
        ("", "", "--user"),
        ("", "--password-hashes hashes", "hashes: it has no line"),
        ("# users\nadmin", "--password-hashes hashes", "hashes:2: expected NAME:HASH"),
        ("admin:plain", "--password-hashes hashes", "of admin: expected SHA-crypt"),
        ("", "--listen-tls 127.0.0.1:0 --tls-cert key --tls-key key", "--tls-ca"),
        ("", "--user a=key.pub --tls-ca key", "--listen-tls"),
        ("", "--user a=key.pub --no-listen --call-home nowhere", "host and port"),
    ] {
        desk.write("hashes", hashes);
        let ran = desk.run(format!("serve {SITE} {options}")).exits(2).says(cause);
        assert!(!ran.err.contains("plain"), "{ran:?}");
    }
}

#[test]
fn openssl_logs_in_by_certificate() {
    let desk = Desk::new();
    desk.shell(crate::tls::CERTIFICATES).exits(0);
    desk.write("session", session(&[&edit("running", "", PORT), "<close-session/>"]));
    let options = "--listen-tls 127.0.0.1:0 --tls-cert server.pem --tls-key server.key --tls-user guest=server.pem --tls-ca ca.pem";
    let served = Served::start(&desk, ":", options);
    let openssl = format!(
        "openssl s_client -quiet -verify_return_error -CAfile ca.pem -connect 127.0.0.1:{} <session",
        served.port()
    );
    let allowed = desk.shell(&format!("{openssl} -cert admin.pem -key admin.key"));
    assert_eq!(allowed.out.matches("<ok/>").count(), 2, "{allowed:?}");
    desk.write("session", session(&[&edit("running", "", &PORT.replace(">p<", ">q<")), "<close-session/>"]));
    desk.shell(&format!("{openssl} -cert server.pem -key server.key")).prints("access-denied");
    desk.shell(&openssl).says("certificate required");
    served
        .stop()
        .says(r#"an edit of running user="admin""#)
        .says(r#"access was denied user="guest""#)
        .says("a login over TLS failed");
}

#[test]
fn it_calls_home_over_ssh_and_tls() {
    let desk = Desk::new().with_key();
    desk.shell(crate::tls::CERTIFICATES).exits(0);
    let mut manager = desk.spawn(&format!("exec python3 '{SAMPLES}/await_calls.py'"));
    let mut ports = String::new();
    BufReader::new(manager.stdout.as_mut().unwrap()).read_line(&mut ports).unwrap();
    let Some((ssh, tls)) = ports.trim().split_once(' ') else { panic!("{:?}", Ran::of(manager)) };
    let over_tls =
        format!("--call-home-tls 127.0.0.1:{tls} --tls-cert server.pem --tls-key server.key --tls-ca ca.pem");
    let served = Served::start(
        &desk,
        ":",
        &format!("--no-listen --call-home 127.0.0.1:{ssh} --user admin=key.pub {over_tls}"),
    );
    manager.stdin.take().unwrap().write_all(served.first_line.as_bytes()).unwrap();
    Ran::of(manager).exits(0);
    served.stop().says("a login over SSH user").says("a login over TLS user");
}

#[test]
fn idle_connections_do_not_stop_saving() {
    let desk = Desk::new().with_key();
    let served = Served::start(&desk, "ulimit -n 64", "--listen 127.0.0.1:0 --user admin=key.pub");
    let mut ssh = desk.spawn(&format!("exec {}", served.ssh("-l admin -i key")));
    BufReader::new(ssh.stdout.as_mut().unwrap()).fill_buf().unwrap();
    let idle: Vec<_> = (0..80).map(|_| TcpStream::connect(("127.0.0.1", served.port())).unwrap()).collect();
    // The first that gets no banner shows that the server has taken all that it will.
    let is_greeted = |stream: &&TcpStream| {
        stream
            .set_read_timeout(Some(std::time::Duration::from_secs(2)))
            .and_then(|()| stream.peek(&mut [0]))
            .is_ok()
    };
    assert!((30..64).contains(&idle.iter().take_while(is_greeted).count()));
    ssh.stdin.take().unwrap().write_all(session(&[&edit("running", "", PORT)]).as_bytes()).unwrap();
    Ran::of(ssh).prints("<ok/>");
    assert!(desk.read("state/config.xml").contains("<name>p</name>"));
}

#[test]
#[cfg(target_os = "linux")]
fn large_requests_of_a_user_without_rights_fit_in_a_gigabyte() {
    let desk = Desk::new();
    let ports = |content: String| format!("<ports xmlns='urn:example:site'>{content}</ports>");
    let errors =
        edit("running", "<error-option>continue-on-error</error-option>", &ports("<x/>".repeat(2_000_000)));
    let entries = edit(
        "running",
        "",
        &ports((0..1_000_000).map(|at| format!("<port><name>{at}</name></port>")).collect()),
    );
    desk.write("session", session(&[&errors, &entries, GET]));
    let limit = "export MALLOC_ARENA_MAX=2; ulimit -c 0; ulimit -v 1000000";
    let ran = desk
        .shell(&format!("{limit}; netconf serve {SITE} --stdio guest <session"))
        .exits(0)
        .prints("<data>");
    assert_eq!(ran.out.matches("too-big").count(), 2);
}

/// That release wrote each of these folders. Never change them.
#[test]
fn state_folders_of_the_first_release_open_with_nothing_lost() {
    let desk = Desk::new();
    desk.shell(&format!("cp -r '{SAMPLES}/state-d6dbc37' old")).exits(0);
    let contact = edit("running", "", "<dns xmlns='urn:zones'><contact>new</contact></dns>");
    let serve = |folder: &str, operations: &[&str]| {
        desk.write("session", session(operations));
        desk.run(format!("serve -p old/yang --state old/{folder} --admin me --stdio me <session")).exits(0)
    };
    // It was killed during a confirmed commit.
    serve("trial", &[GET]).prints("<contact>confirmed</contact>");

    let original = desk.read("old/keys/config.xml");
    serve("keys", &[GET, &contact])
        .prints("<search>Lab.net</search><zone><name>Lab.net</name><ttl>2</ttl><host>a</host><host>b</host></zone>")
        .says("/dns/zone[name='lab.net']")
        .says("/dns/search[.='lab.net']")
        .says("config.unmerged-1.xml");
    assert_eq!(desk.read("old/keys/config.unmerged-1.xml"), original);
    assert_eq!(serve("keys", &[GET]).prints("<contact>new<").err, "");

    let mend =
        edit("running", "", "<dns xmlns='urn:zones'><server><id>2</id><name>b.net</name></server></dns>");
    serve("unique", &[GET, &mend])
        .prints("Lab.net")
        .prints("lab.net")
        .prints("<ok/>")
        .says("/dns/server[id='2']");
}

/// That release saved the key under this name, in OpenSSH's format.
#[test]
fn host_key_of_the_first_release_is_kept() {
    let desk = Desk::new().with_key();
    desk.shell("mkdir state && echo 1 >state/format && cp key state/ssh_host_key").exits(0);
    let served = Served::start(&desk, ":", "--listen 127.0.0.1:0 --user admin=key.pub");
    assert_eq!(served.first_line.split_whitespace().nth(2), desk.read("key.pub").split_whitespace().nth(1));
}
