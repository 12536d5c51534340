//! This server beside `netconfd`, each in a process of its own and reached over SSH.
//!
//! Needs what `scripts/lab-device` needs, and Linux. An argument picks one part: `devices`, `load`,
//! `sessions`, `entry` or `filters`.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use netconf_lab::{Lab, memory};
use netconf_runtime::Session;
use netconf_runtime::transport::Ssh;
use netconf_server::{Builder, Server};
use netconf_server_models::ietf::Root;

const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-interfaces";
const SESSIONS: usize = 1000;

#[tokio::main]
async fn main() {
    let arguments: Vec<_> = env::args().skip(1).filter(|it| it != "--bench").collect();
    if let [role, dir, config @ ..] = &arguments[..]
        && role == "serve"
    {
        return serve(Path::new(dir), config.first()).await;
    }
    let is_wanted = |part: &str| arguments.first().is_none_or(|only| only == part);
    if is_wanted("devices") {
        devices().await;
    }
    let lab = Lab::start();
    if is_wanted("load") {
        load_and_read(&lab).await;
    }
    if is_wanted("sessions") {
        sessions(&lab).await;
    }
    if is_wanted("entry") {
        one_entry(&lab).await;
    }
    if is_wanted("filters") {
        filters(&lab).await;
    }
}

/// Saves to a state folder, which netconfd here does not. It ends with its input.
async fn serve(dir: &Path, config: Option<&String>) {
    let (state, keys) = (tempfile::tempdir().unwrap(), dir.join("client_key.pub"));
    let users =
        Server::builder::<Root>().authorized_keys_file("admin", &keys).authorized_keys_file("guest", &keys);
    let options = config.iter().fold(users, Builder::config_file);
    let server = options.admin("admin").state_dir(state.path()).build().unwrap();
    println!("{} {}", server.listen_ssh(0).await.unwrap(), server.host_fingerprint());
    tokio::task::spawn_blocking(|| std::io::stdin().read(&mut [0])).await.unwrap().unwrap();
}

struct Ours<'a> {
    process: Child,
    line: String,
    lab: &'a Lab,
}

impl<'a> Ours<'a> {
    fn start(lab: &'a Lab, config: Option<&Path>) -> Self {
        let mut command = Command::new(env::current_exe().unwrap());
        command.arg("serve").arg(lab.dir()).args(config);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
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

fn interfaces(count: usize) -> String {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/make-interfaces");
    String::from_utf8(Command::new(script).arg(count.to_string()).output().unwrap().stdout).unwrap()
}

fn subtree(entries: &str) -> String {
    format!(r#"<filter><interfaces xmlns="{NAMESPACE}">{entries}</interfaces></filter>"#)
}

fn xpath(select: &str) -> String {
    format!(r#"<filter type="xpath" xmlns:if="{NAMESPACE}" select="{select}"/>"#)
}

async fn load(device: &Session, count: usize) -> Duration {
    let config = interfaces(count);
    let request =
        format!("<edit-config><target><candidate/></target><config>{config}</config></edit-config>");
    let start = Instant::now();
    device.call_raw(&request).await.unwrap();
    device.commit().await.unwrap();
    start.elapsed()
}

/// The median time of a read, which must give `count` entries.
async fn read(device: &Session, filter: &str, count: usize, rounds: usize) -> Duration {
    sorted_times(device, filter, count, rounds).await[rounds / 2]
}

async fn sorted_times(device: &Session, filter: &str, count: usize, rounds: usize) -> Vec<Duration> {
    let request = format!("<get-config><source><running/></source>{filter}</get-config>");
    let mut times = Vec::new();
    for _ in 0..rounds {
        let start = Instant::now();
        let reply = device.call_raw(&request).await.unwrap();
        times.push(start.elapsed());
        assert_eq!(reply.as_str().matches("</interface>").count(), count);
    }
    times.sort();
    times
}

async fn load_and_read(lab: &Lab) {
    const COUNT: usize = 2000;
    let server = Ours::start(lab, None);
    let devices = [
        server.open("admin").await,
        open(Ssh::new(lab.destination()).known_hosts(lab.known_hosts()), lab).await,
    ];
    let (mut times, all) = (Vec::new(), subtree(""));
    for device in &devices {
        times.push([
            load(device, COUNT).await,
            read(device, &all, COUNT, 9).await,
            read(device, &all, COUNT, 51).await,
        ]);
    }
    for (at, work) in ["load and commit", "read back", "read back, once warm,"].into_iter().enumerate() {
        let [ours, theirs] = [times[0][at], times[1][at]];
        println!(
            "{work} {COUNT} interfaces: {ours:.1?}, netconfd {theirs:.1?}: {:.1} times as fast",
            theirs.div_duration_f64(ours)
        );
    }
}

async fn sessions(lab: &Lab) {
    let server = Ours::start(lab, None);
    let (mut all, mut before) = (Vec::new(), 0);
    for count in 0..=SESSIONS {
        all.push(server.open("admin").await);
        if count == 0 {
            load(&all[0], 50).await;
            before = memory::resident(server.process.id());
        }
        read(&all[count], &subtree(""), 50, 1).await;
    }
    let each = (memory::resident(server.process.id()) - before) / 1024 / SESSIONS as u64;
    println!("{SESSIONS} sessions, each on its own connection and after a read: {each} kB each");
}

async fn one_entry(lab: &Lab) {
    let mut times = Vec::new();
    for count in [1000, 100_000] {
        let server = Ours::start(lab, None);
        load(&server.open("admin").await, count).await;
        let filter = subtree("<interface><name>Ethernet20/7</name></interface>");
        times.push(read(&server.open("guest").await, &filter, 1, 2001).await);
    }
    let ratio = times[1].div_duration_f64(times[0]);
    println!(
        "one entry by key: {:.1?} of 1,000, {:.1?} of 100,000: {ratio:.2} times as long",
        times[0], times[1]
    );
}

/// Each filter with what it is called, and how many of `count` entries it selects.
fn filters_for(count: usize) -> [(&'static str, String, usize); 7] {
    let (list, described) = ("/if:interfaces/if:interface", "uplink 7 to rack 7 &amp; spare");
    let tenth = |each: &dyn Fn(String) -> String, between: &str| {
        let names = (0..count).step_by(10).map(|at| format!("Ethernet{}/{}", at / 48, at % 48));
        names.map(each).collect::<Vec<_>>().join(between)
    };
    let entry = |name: String| format!("<interface><name>{name}</name></interface>");
    let path = |name: String| format!("{list}[if:name='{name}']");
    let alternatives = tenth(&|name| format!("if:name='{name}'"), " or ");
    [
        ("subtree, by key", subtree(&entry("Ethernet20/7".into())), 1),
        (
            "subtree, by content",
            subtree(&format!("<interface><description>{described}</description></interface>")),
            1,
        ),
        ("subtree, a tenth by key", subtree(&tenth(&entry, "")), count / 10),
        ("XPath, by key", xpath(&path("Ethernet20/7".into())), 1),
        ("XPath, by content", xpath(&format!("{list}[if:description='{described}']")), 1),
        ("XPath, a tenth with |", xpath(&tenth(&path, " | ")), count / 10),
        ("XPath, a tenth with or", xpath(&format!("{list}[{alternatives}]")), count / 10),
    ]
}

/// For a user to whom access control applies. Each filter gets a new server, in which no earlier
/// request has left freed memory to be used again.
async fn filters(lab: &Lab) {
    let (file, mut costs) = (lab.dir().join("interfaces.xml"), [Vec::new(), Vec::new()]);
    for (count, costs) in [10_000, 100_000].into_iter().zip(&mut costs) {
        fs::write(&file, interfaces(count)).unwrap();
        for (name, filter, selected) in filters_for(count) {
            let server = Ours::start(lab, Some(&file));
            let (device, process) = (server.open("guest").await, server.process.id());
            memory::reset_peak(process);
            let before = memory::resident(process);
            read(&device, &filter, selected, 1).await;
            let added = memory::peak(process).saturating_sub(before) as f64 / 1e6;
            // The fastest, since other work on the machine interrupts a long read more often than a short one.
            costs.push((name, sorted_times(&device, &filter, selected, 21).await[0], added));
        }
    }
    println!(
        "filters on 10,000 and on 100,000 interfaces: time, and what the first read adds to memory at its peak"
    );
    for ((name, small, few), (_, large, many)) in costs[0].iter().zip(&costs[1]) {
        let (time, memory) = (large.div_duration_f64(*small), many / few);
        println!(
            "  {name:<24} {small:>8.1?} {large:>8.1?} {time:>5.1} ×   {few:>5.1} MB {many:>5.1} MB {memory:>5.1} ×"
        );
    }
}

async fn devices() {
    let (start, before, mut all) = (Instant::now(), memory::resident(std::process::id()), Vec::new());
    for at in 0..SESSIONS {
        all.push(Server::new::<Root>());
        all[at].listen_ssh(0).await.unwrap();
        all[at].host_fingerprint();
    }
    let each = memory::resident(std::process::id()).saturating_sub(before) / 1024 / SESSIONS as u64;
    println!(
        "starting a device that listens, with a new host key: {:.1?} and {each} kB",
        start.elapsed() / SESSIONS as u32
    );
}
