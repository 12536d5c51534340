//! This server beside `netconfd`, each in a process of its own and reached over SSH.
//!
//! Needs what `scripts/lab-device` needs, and Linux.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use netconf_lab::Lab;
use netconf_runtime::Session;
use netconf_runtime::transport::Ssh;
use netconf_server::Server;
use netconf_server_models::ietf::Root;

const INTERFACES: &str = r#"<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">"#;
const SESSIONS: usize = 1000;

#[tokio::main]
async fn main() {
    if let [_, role, dir] = &env::args().collect::<Vec<_>>()[..]
        && role == "serve"
    {
        return serve(Path::new(dir)).await;
    }
    devices().await;
    let lab = Lab::start();
    load_and_read(&lab).await;
    sessions(&lab).await;
    one_entry(&lab).await;
}

/// Saves to a state folder, which netconfd here does not. It ends with its input.
async fn serve(dir: &Path) {
    let (state, keys) = (tempfile::tempdir().unwrap(), dir.join("client_key.pub"));
    let users =
        Server::builder::<Root>().authorized_keys_file("admin", &keys).authorized_keys_file("guest", &keys);
    let server = users.admin("admin").state_dir(state.path()).build().unwrap();
    println!("{} {}", server.listen_ssh(0).await.unwrap(), server.host_fingerprint());
    tokio::task::spawn_blocking(|| std::io::stdin().read(&mut [0])).await.unwrap().unwrap();
}

struct Ours<'a> {
    process: Child,
    line: String,
    lab: &'a Lab,
}

impl<'a> Ours<'a> {
    fn start(lab: &'a Lab) -> Self {
        let mut command = Command::new(env::current_exe().unwrap());
        let mut process =
            command.arg("serve").arg(lab.dir()).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, line, lab }
    }

    async fn open(&self, user: &str) -> Session {
        let (address, fingerprint) = self.line.split_once(' ').unwrap();
        open(Ssh::new(format!("{user}@{address}")).host_fingerprint(fingerprint), self.lab).await
    }
}

impl Drop for Ours<'_> {
    fn drop(&mut self) {
        self.process.wait().unwrap();
    }
}

async fn open(ssh: Ssh, lab: &Lab) -> Session {
    Session::over(ssh.isolated().key_file(lab.client_key()))
        .await
        .unwrap()
        .with_timeout(Duration::from_secs(600))
}

fn resident_kb(process: u32) -> usize {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

async fn load(device: &Session, count: usize) -> Duration {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/make-interfaces");
    let config =
        String::from_utf8(Command::new(script).arg(count.to_string()).output().unwrap().stdout).unwrap();
    let request =
        format!("<edit-config><target><candidate/></target><config>{config}</config></edit-config>");
    let start = Instant::now();
    device.call_raw(&request).await.unwrap();
    device.commit().await.unwrap();
    start.elapsed()
}

/// The median time of a read, which must give `count` entries.
async fn read(device: &Session, filter: &str, count: usize, rounds: usize) -> Duration {
    let request = format!(
        "<get-config><source><running/></source><filter>{INTERFACES}{filter}</interfaces></filter></get-config>"
    );
    let mut times = Vec::new();
    for _ in 0..rounds {
        let start = Instant::now();
        let reply = device.call_raw(&request).await.unwrap();
        times.push(start.elapsed());
        assert_eq!(reply.as_str().matches("</interface>").count(), count);
    }
    times.sort();
    times[rounds / 2]
}

async fn load_and_read(lab: &Lab) {
    const COUNT: usize = 2000;
    let server = Ours::start(lab);
    let devices = [
        server.open("admin").await,
        open(Ssh::new(lab.destination()).known_hosts(lab.known_hosts()), lab).await,
    ];
    let mut times = Vec::new();
    for device in &devices {
        times.push([load(device, COUNT).await, read(device, "", COUNT, 9).await]);
    }
    for (at, work) in ["load and commit", "read back"].into_iter().enumerate() {
        let [ours, theirs] = [times[0][at], times[1][at]];
        println!(
            "{work} {COUNT} interfaces: {ours:.1?}, netconfd {theirs:.1?}: {:.1} times as fast",
            theirs.div_duration_f64(ours)
        );
    }
}

async fn sessions(lab: &Lab) {
    let server = Ours::start(lab);
    let (mut all, mut before) = (Vec::new(), 0);
    for count in 0..=SESSIONS {
        all.push(server.open("admin").await);
        if count == 0 {
            load(&all[0], 50).await;
            before = resident_kb(server.process.id());
        }
        read(&all[count], "", 50, 1).await;
    }
    let each = (resident_kb(server.process.id()) - before) / SESSIONS;
    println!("{SESSIONS} sessions, each on its own connection and after a read: {each} kB each");
}

async fn one_entry(lab: &Lab) {
    let mut times = Vec::new();
    for count in [1000, 100_000] {
        let server = Ours::start(lab);
        load(&server.open("admin").await, count).await;
        let filter = "<interface><name>Ethernet20/7</name></interface>";
        times.push(read(&server.open("guest").await, filter, 1, 2001).await);
    }
    let ratio = times[1].div_duration_f64(times[0]);
    println!(
        "one entry by key: {:.1?} of 1,000, {:.1?} of 100,000: {ratio:.2} times as long",
        times[0], times[1]
    );
}

async fn devices() {
    let (start, before, mut all) = (Instant::now(), resident_kb(std::process::id()), Vec::new());
    for at in 0..SESSIONS {
        all.push(Server::new::<Root>());
        all[at].listen_ssh(0).await.unwrap();
        all[at].host_fingerprint();
    }
    let each = resident_kb(std::process::id()).saturating_sub(before) / SESSIONS;
    println!(
        "starting a device that listens, with a new host key: {:.1?} and {each} kB",
        start.elapsed() / SESSIONS as u32
    );
}
