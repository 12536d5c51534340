//! Sessions come and go, in every way, and leave nothing behind in the client or the server.

use std::process::Command;
use std::time::Duration;

use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Edit, Session};
use netconf_server::{Limits, Mishap, Server};
use netconf_suite::kinds::{self, Root, notification::Alarm};

use crate::capped_tests;

const PAYLOAD: usize = 16 << 10;
const ENDINGS: usize = 5;
/// One session in this many is over SSH, whose handshake is slow without optimisation.
const SSH_EVERY: usize = 4;

fn tasks_and_files() -> (usize, usize) {
    let files = std::fs::read_dir("/proc/self/fd").unwrap().count();
    (tokio::runtime::Handle::current().metrics().num_alive_tasks(), files)
}

fn resident_kilobytes() -> usize {
    netconf_lab::memory::anonymous(std::process::id()) as usize / 1024
}

async fn eventually(what: &str, mut is_so: impl AsyncFnMut() -> bool) {
    let wait = async {
        while !is_so().await {
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    };
    let outcome = tokio::time::timeout(Duration::from_secs(30), wait).await;
    assert!(outcome.is_ok(), "{what}; tasks and files: {:?}", tasks_and_files());
}

async fn one_session(server: &Server, ssh: &Ssh, round: usize) {
    let opened = if round.is_multiple_of(SSH_EVERY) {
        Session::over(ssh.clone()).await
    } else {
        server.connect().await
    };
    let device = opened.unwrap();
    eventually("the last session kept its lock", async || device.lock(Candidate).await.is_ok()).await;

    let (path, text) = (kinds::root().values().text(), format!("{round:0PAYLOAD$}"));
    let mut events = device.establish_subscription().of::<Alarm>().await.unwrap();
    device.edit_config(Candidate, Edit::new().merge(&path, text.as_str())).await.unwrap();
    device.commit().await.unwrap();
    assert_eq!(device.get_config(Running, &path).await.unwrap().as_deref(), Some(&*text));
    // The second is never read.
    let alarm = Alarm { text: Some(text), level: None };
    (0..2).for_each(|_| server.notify(&alarm).unwrap());
    assert!(events.next().await.unwrap().is_some());

    match round % ENDINGS {
        0 => device.close().await.unwrap(),
        1 => drop((device, events)),
        2 => server.disconnect_all().await,
        3 => {
            server.inject("get-config", Mishap::LoseReply);
            device.get_config(Running, &path).await.unwrap_err();
        }
        _ => {
            device.call_raw("<commit><confirmed/></commit>").await.unwrap();
            // A call is abandoned after it has begun.
            tokio::time::timeout(Duration::ZERO, device.get_config(Running, &path)).await.ok();
        }
    }
}

async fn soak() {
    let rounds = std::env::var("NETCONF_SOAK_ROUNDS").map_or(100, |rounds| rounds.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let key = folder.path().join("key");
    let made = Command::new("ssh-keygen").args(["-q", "-N", "", "-t", "ed25519", "-f"]).arg(&key).status();
    assert!(made.unwrap().success());
    let mut limits = Limits::default();
    limits.replay_events = 10;
    let at_first = tasks_and_files();
    let builder = Server::builder::<Root>().limits(limits).admin("me");
    let server = builder.authorized_keys_file("me", key.with_extension("pub")).build().unwrap();
    let address = server.listen_ssh(0).await.unwrap();
    let ssh = Ssh::new(format!("me@{address}"))
        .isolated()
        .key_file(key)
        .host_fingerprint(server.host_fingerprint());

    // The listener and the server's timer stay.
    let is_idle =
        async || tasks_and_files() <= (at_first.0 + 2, usize::MAX) && tasks_and_files().1 == at_first.1 + 1;
    let mut sizes = Vec::new();
    for count in [2 * ENDINGS * SSH_EVERY, rounds] {
        for round in 0..count {
            one_session(&server, &ssh, round).await;
        }
        eventually("sessions left something running or open", is_idle).await;
        sizes.push(resident_kilobytes());
    }
    println!("resident kB after warming up, and after {rounds} more sessions: {sizes:?}");
    // One payload lost in each session would be 1,600 kB.
    assert!(sizes[1] < sizes[0] + 1000, "{sizes:?}");

    server.shutdown().await;
    drop(server);
    eventually("the server left something running or open", async || tasks_and_files() == at_first).await;
}

capped_tests! {
    fn sessions_leave_no_memory_task_socket_or_lock() {
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(soak());
    }
}
