//! A session over SSH beside ncclient and OpenSSH's client, each on the same server.
//!
//! Needs what `scripts/lab-device` needs, Linux, and a `python3` (or `$PYTHON`) that has ncclient.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use netconf_lab::Lab;
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Session, xml};
use netconf_suite::measure::{once, report, report_growth, resident};
use netconf_suite::{ietf, interfaces};
use tokio::task::JoinSet;

const SMALL_CALL: &str = "<discard-changes/>";
/// Its reply of 25 kB touches most of a session's buffers.
const GET_SCHEMA: &str = "<get-schema xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring'>\
                          <identifier>ietf-interfaces</identifier></get-schema>";
const HELLO: &str = "<hello><capabilities><capability>urn:ietf:params:netconf:base:1.1</capability>\
                     </capabilities><session-id>1</session-id></hello>]]>]]>";

#[tokio::main]
async fn main() {
    memory().await;
    small_calls().await;
    let tenth = large_reply(10_000).await;
    report_growth("62 MB over SSH to typed data", tenth, large_reply(100_000).await);
}

async fn open(lab: &Lab) -> Session {
    let ssh =
        Ssh::new(lab.destination()).isolated().key_file(lab.client_key()).known_hosts(lab.known_hosts());
    Session::over(ssh).await.unwrap()
}

async fn memory() {
    const SESSIONS: usize = 100;
    let resident_kb = || resident() as usize / 1000;
    let lab = Lab::start();
    let (mut sessions, mut before) = (Vec::new(), 0);
    for count in 0..=SESSIONS {
        sessions.push(open(&lab).await);
        sessions[count].call_raw(GET_SCHEMA).await.unwrap();
        if count == 0 {
            before = resident_kb();
        }
    }
    println!("memory: {} kB a session", (resident_kb() - before) / SESSIONS);
}

async fn small_calls() {
    const CALLS: u32 = 3000;
    let lab = Lab::start();
    let session = open(&lab).await;
    session.call_raw(SMALL_CALL).await.unwrap();
    let start = Instant::now();
    for _ in 0..CALLS {
        session.call_raw(SMALL_CALL).await.unwrap();
    }
    let sequential = start.elapsed();
    let call = |session: Session| async move { session.call_raw(SMALL_CALL).await.unwrap() };
    (0..CALLS).map(|_| call(session.clone())).collect::<JoinSet<_>>().join_all().await;
    let pipelined = start.elapsed() - sequential;

    let mut python = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()));
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/ssh/ncclient_rate.py"));
    python.args([&lab.port().to_string(), lab.user()]).arg(lab.client_key()).stderr(Stdio::inherit());
    let output = python.output().unwrap();
    assert!(output.status.success(), "ncclient failed");
    let rates = String::from_utf8(output.stdout).unwrap();
    for ((name, time), theirs) in
        [("sequential", sequential), ("pipelined", pipelined)].into_iter().zip(rates.lines())
    {
        let (ours, theirs) = (f64::from(CALLS) / time.as_secs_f64(), theirs.parse::<f64>().unwrap());
        println!("{name}: {ours:.0} calls/s, ncclient {theirs:.0}: {:.1} times its rate", ours / theirs);
    }
}

/// The server only copies a file, so that it is not what is measured.
async fn large_reply(count: usize) -> Duration {
    let lab = Lab::builder();
    let folder = lab.dir().display().to_string();
    let data = String::from_utf8(interfaces(count)).unwrap();
    let reply = format!("<rpc-reply><data>{data}</data></rpc-reply>");
    let chunks = reply
        .as_bytes()
        .chunks(16 * 1024)
        .map(|chunk| format!("\n#{}\n{}", chunk.len(), String::from_utf8_lossy(chunk)));
    fs::write(format!("{folder}/reply"), chunks.collect::<String>() + "\n##\n").unwrap();
    fs::write(format!("{folder}/hello"), HELLO).unwrap();
    let lab =
        lab.sshd_option(format!("ForceCommand cd {folder}; cat hello; grep -q '^##'; cat reply")).start();

    // The three take turns, so that noise hits all alike.
    let [mut ours, mut theirs, mut decoding] = [Duration::MAX; 3];
    for _ in 0..9 {
        let session = open(&lab).await;
        let start = Instant::now();
        let root = session.get(ietf::root()).await.unwrap();
        ours = ours.min(start.elapsed());
        assert_eq!(root.interfaces.interface.len(), count);
        drop(root);
        theirs = theirs.min(openssh(&lab));
        decoding = decoding.min(once(|| xml::from_slice::<ietf::Root>(data.as_bytes())));
    }
    let work = format!("{} MB over SSH to typed data", data.len() / 1_000_000);
    report(&work, ours, "`ssh -s netconf`", theirs);
    report(&work, ours, "decoding alone", decoding);
    ours
}

/// From the request to the end of the reply, which goes to a file that keeps nothing.
fn openssh(lab: &Lab) -> Duration {
    let mut ssh = Command::new("ssh");
    ssh.args(["-F", "none", "-oIdentityAgent=none", "-oUserKnownHostsFile=known_hosts", "-i", "client_key"]);
    ssh.args(["-c", "aes256-gcm@openssh.com", "-s", &format!("ssh://{}", lab.destination()), "netconf"]);
    let mut child = ssh.current_dir(lab.dir()).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    // Time for the login, which is not measured on either side.
    std::thread::sleep(Duration::from_secs(1));
    let start = Instant::now();
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), b"##\n").unwrap();
    assert!(child.wait().unwrap().success());
    start.elapsed()
}
