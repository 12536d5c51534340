//! An all-or-nothing change on embedded devices over SSH: how it grows, and what a session costs.
//!
//! The devices are in a process of their own, so that the client's memory is the client's alone.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use netconf_runtime::client::{Fleet, Verdict};
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Edit, Session};
use netconf_server::Server;
use netconf_suite::lab_device as model;
use netconf_suite::measure::{report_growth, resident};

const DEVICES: usize = 1000;
const ROUNDS: i8 = 9;

#[tokio::main]
async fn main() {
    if let Some(key) = std::env::var_os("NETCONF_BENCH_KEY") {
        return serve(key.as_ref()).await;
    }
    let folder = tempfile::tempdir().unwrap();
    let key = folder.path().join("key");
    assert!(
        Command::new("ssh-keygen")
            .args(["-qt", "ed25519", "-N", "", "-f"])
            .arg(&key)
            .status()
            .unwrap()
            .success()
    );
    let mut devices = Command::new(std::env::current_exe().unwrap());
    devices.env("NETCONF_BENCH_KEY", key.with_extension("pub")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut devices = devices.spawn().unwrap();
    let lines = BufReader::new(devices.stdout.take().unwrap()).lines().take(DEVICES).map(Result::unwrap);
    let login = |line: String| {
        let (address, fingerprint) = line.split_once(' ').unwrap();
        Ssh::new(format!("admin@{address}")).isolated().key_file(&key).host_fingerprint(fingerprint)
    };
    let logins: Vec<Ssh> = lines.map(login).collect();

    let before = resident();
    let (_, peak) = change(&logins, 0).await;
    println!("  a client session, on trial   {} kB", (peak - before) / DEVICES as u64 / 1000);
    let mut best = [Duration::MAX; 2];
    for round in 1..=ROUNDS {
        best[0] = best[0].min(change(&logins[..DEVICES / 10], round).await.0);
        best[1] = best[1].min(change(&logins, -round).await.0);
    }
    report_growth("1,000 devices, with logins", best[0], best[1]);
    devices.wait().unwrap();
}

/// Gives the time, and the memory in use while every device is on trial.
async fn change(logins: &[Ssh], level: i8) -> (Duration, u64) {
    let (start, edit) = (Instant::now(), Edit::new().merge(model::root().lab().level(), level));
    let mut fleet = Fleet::new();
    for (number, login) in logins.iter().enumerate() {
        fleet.add_with(number.to_string(), async {
            Ok(Session::over(login.clone()).await?.transaction().edit(&edit))
        });
    }
    let on_trial = fleet.put_on_trial().await.unwrap();
    let memory = resident();
    assert_eq!(on_trial.confirm().await.verdict(), Verdict::AllNew);
    (start.elapsed(), memory)
}

async fn serve(key: &std::path::Path) {
    let mut servers = Vec::new();
    for _ in 0..DEVICES {
        let server = Server::builder::<model::Root>()
            .authorized_keys_file("admin", key)
            .admin("admin")
            .build()
            .unwrap();
        println!("{} {}", server.listen_ssh(0).await.unwrap(), server.host_fingerprint());
        servers.push(server);
    }
    tokio::task::spawn_blocking(|| std::io::stdin().read_to_end(&mut Vec::new())).await.unwrap().unwrap();
}
