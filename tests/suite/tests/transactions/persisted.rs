//! Trials that other sessions finish, on `netconfd` and on our own server.

use std::time::Duration;

use netconf_runtime::Datastore::{Candidate, Startup};
use netconf_runtime::client::{Outcome, PersistedTrial};
use netconf_runtime::protocol::Version;
use netconf_runtime::{Edit, Error, Session};
use netconf_server::{Mishap, Server};
use netconf_suite::lab_device::{self, Root};

use crate::{assert_free, connect, generation, generation_of, lab};

/// Gives the trial as it was before and after its start, each by way of its text.
async fn start(device: Session, number: i8) -> [PersistedTrial; 2] {
    let plan = device.transaction().edit(generation(number)).dry_run().await.unwrap();
    let mut trial = PersistedTrial::new(&device, &plan, "a token").await.unwrap();
    let before = trial.to_string();
    trial.start(device.transaction().plan(plan)).await.unwrap();
    device.close().await.unwrap();
    [before, trial.to_string()].map(|text| text.parse().unwrap())
}

async fn every_call_can_be_repeated(open: impl AsyncFn() -> Session) {
    let [mut taken_over, _] = start(open().await, 1).await;
    let device = open().await;
    for _ in 0..2 {
        taken_over.extend(device.transaction()).await.unwrap();
    }
    for _ in 0..2 {
        assert_eq!(taken_over.confirm(device.transaction()).await.unwrap().outcome, Outcome::Committed);
    }
    assert_eq!(taken_over.cancel(device.transaction()).await.unwrap_err().outcome(), Outcome::Unknown);
    assert_eq!(generation_of(&device).await, Some(1));
    assert_free(&device).await;

    let [mut unstarted, mut trial] = start(open().await, 2).await;
    for _ in 0..2 {
        assert_eq!(trial.cancel(device.transaction()).await.unwrap().outcome, Outcome::RolledBack);
    }
    assert_eq!(trial.extend(device.transaction()).await.unwrap_err().outcome(), Outcome::RolledBack);
    assert_eq!(trial.confirm(device.transaction()).await.unwrap_err().outcome(), Outcome::RolledBack);
    assert_eq!(unstarted.extend(device.transaction()).await.unwrap_err().outcome(), Outcome::NotApplied);
    assert_eq!(generation_of(&device).await, Some(1));
    assert_free(&device).await;
}

#[tokio::test]
async fn another_session_finishes_a_trial_on_netconfd() {
    let lab = lab().start();
    every_call_can_be_repeated(async || connect(&lab).await).await;
}

#[tokio::test(start_paused = true)]
async fn another_session_finishes_a_trial_on_the_embedded_server() {
    let server = Server::new::<Root>();
    every_call_can_be_repeated(async || server.connect().await.unwrap()).await;
}

#[tokio::test(start_paused = true)]
async fn trial_lasts_while_it_is_extended_and_is_not_confirmed_after_that() {
    let server = Server::new::<Root>();
    let [_, mut trial] = start(server.connect().await.unwrap(), 1).await;
    let device = server.connect().await.unwrap();
    for _ in 0..3 {
        tokio::time::sleep(Duration::from_secs(100)).await;
        trial.extend(device.transaction()).await.unwrap();
    }
    tokio::time::sleep(Duration::from_secs(121)).await;
    assert_eq!(trial.confirm(device.transaction()).await.unwrap_err().outcome(), Outcome::RolledBack);
    assert_eq!(generation_of(&device).await, None);
}

#[tokio::test(start_paused = true)]
async fn confirmation_takes_nothing_of_others_along_and_saves_after_a_lost_reply() {
    let server = Server::builder::<Root>().startup(true).build().unwrap();
    let [_, trial] = start(server.connect().await.unwrap(), 1).await;
    let (device, other) = (server.connect().await.unwrap(), server.connect().await.unwrap());
    other.edit_config(Candidate, generation(9)).await.unwrap();
    assert_eq!(trial.confirm(device.transaction()).await.unwrap_err().outcome(), Outcome::Unknown);
    other.discard_changes().await.unwrap();
    other.lock(Candidate).await.unwrap();
    assert_eq!(trial.confirm(device.transaction()).await.unwrap_err().outcome(), Outcome::Unknown);
    other.unlock(Candidate).await.unwrap();

    server.inject("commit", Mishap::LoseReply);
    assert_eq!(trial.confirm(device.transaction()).await.unwrap_err().outcome(), Outcome::Unknown);
    assert_eq!(trial.confirm(other.transaction()).await.unwrap().outcome, Outcome::Committed);
    assert_eq!(*other.get_config(Startup, lab_device::root().lab().level()).await.unwrap(), Some(1));
}

#[tokio::test]
async fn device_without_persist_is_refused_before_any_write() {
    let server = Server::builder::<Root>().newest_version(Version::V1_0).build().unwrap();
    let device = server.connect().await.unwrap();
    let plan = device.transaction().edit(generation(1)).dry_run().await.unwrap();
    assert!(matches!(PersistedTrial::new(&device, &plan, "x").await, Err(Error::Unsupported { .. })));
}

#[tokio::test]
async fn plan_has_another_fingerprint_for_another_change_or_other_data() {
    let device = Server::new::<Root>().connect().await.unwrap();
    let plan = async |edit: Edit| device.transaction().edit(edit).dry_run().await.unwrap();
    let first = plan(generation(1)).await;
    assert_eq!(plan(generation(1)).await.fingerprint().unwrap(), first.fingerprint().unwrap());
    assert_ne!(plan(generation(2)).await.fingerprint().unwrap(), first.fingerprint().unwrap());
    assert!(!first.is_redundant());

    device.transaction().edit(generation(1)).commit().await.unwrap();
    let again = plan(generation(1)).await;
    assert_ne!(again.fingerprint().unwrap(), first.fingerprint().unwrap());
    assert!(again.is_redundant() && !again.is_empty());
}
