//! What `netconfd` cannot be made to do, against our own server.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::client::{Outcome, Step, Verdict};
use netconf_runtime::protocol::{ErrorTag, ErrorType, RpcError, Version};
use netconf_runtime::{Error, Fleet};
use netconf_server::{Mishap, Refusal, Server};
use netconf_suite::lab_device::Root;
use netconf_suite::random::Random;

use crate::{assert_free, config, generation};

fn level(server: &Server) -> Option<i8> {
    server.running::<Root>().unwrap().lab.level
}

/// Changes 50 devices, with mishaps in the calls of one operation on the eighth.
async fn change_fleet(operation: &str, mishaps: Vec<Mishap>) -> (Verdict, Outcome, usize) {
    let servers: Vec<_> = (0..50).map(|_| Server::builder::<Root>().startup(true).build().unwrap()).collect();
    mishaps.into_iter().for_each(|mishap| servers[7].inject(operation, mishap));
    let mut fleet = Fleet::new().concurrency(8);
    for (name, server) in servers.iter().enumerate() {
        fleet.add_with(name, async move { Ok(server.connect().await?.transaction().edit(generation(1))) });
    }
    let report = fleet.all_or_nothing().await;
    // Longer than any delay or trial.
    tokio::time::sleep(Duration::from_secs(3600)).await;
    for ((_, outcome), server) in report.outcomes().zip(&servers) {
        assert!(
            outcome == Outcome::Unknown || level(server).is_some() == (outcome == Outcome::Committed),
            "{report}"
        );
        server.clear_injections();
        assert_free(&server.connect().await.unwrap()).await;
    }
    let outcome = report.outcomes().nth(7).unwrap().1;
    (report.verdict(), outcome, servers.iter().filter_map(level).count())
}

#[tokio::test(start_paused = true)]
async fn one_of_fifty_refuses_or_dawdles_at_each_step() {
    let refuse = || Mishap::Refuse(Refusal::failed("no"));
    for operation in ["lock", "edit-config", "validate", "commit"] {
        assert_eq!(change_fleet(operation, vec![refuse()]).await, (Verdict::AllOld, Outcome::NotApplied, 0));
    }
    let slow = Mishap::Delay(Duration::from_secs(600));
    assert_eq!(change_fleet("commit", vec![slow]).await, (Verdict::AllOld, Outcome::Unknown, 0));
    assert_eq!(
        change_fleet("commit", vec![Mishap::Pass, refuse()]).await,
        (Verdict::Split, Outcome::RolledBack, 49)
    );
    assert_eq!(change_fleet("copy-config", vec![refuse()]).await, (Verdict::AllNew, Outcome::Committed, 50));
    assert_eq!(change_fleet("unlock", vec![refuse()]).await, (Verdict::AllNew, Outcome::Committed, 50));
}

#[tokio::test(start_paused = true)]
async fn a_check_that_hangs_is_given_up_before_the_trial_ends() {
    let server = Server::new::<Root>();
    let device = server.connect().await.unwrap();
    let hang = |_| std::future::pending::<Result<(), Error>>();
    let error = device.transaction().edit(generation(1)).check(hang).commit().await.unwrap_err();
    assert_eq!((error.step(), error.outcome(), level(&server)), (Step::Check, Outcome::RolledBack, None));
    assert!(matches!(error.cause(), Error::TrialExpired { .. }));
}

#[tokio::test(start_paused = true)]
async fn a_device_of_base_1_0_commits_and_rolls_back() {
    let server = Server::builder::<Root>().newest_version(Version::V1_0).build().unwrap();
    let device = server.connect().await.unwrap();
    device.transaction().edit(generation(1)).commit().await.unwrap();
    let on_trial = device.transaction().intend(&config("<level>2</level>")).await.unwrap();
    assert_eq!(level(&server), Some(2));
    on_trial.roll_back().await.unwrap();
    assert_free(&server.connect().await.unwrap()).await;
    assert_eq!(level(&server), Some(1));
}

#[tokio::test(start_paused = true)]
async fn any_intended_tree_is_reached_and_rolled_back_with_or_without_a_candidate() {
    for has_candidate in [true, false] {
        let server = Server::builder::<Root>().candidate(has_candidate).build().unwrap();
        let device = server.connect().await.unwrap();
        for seed in 0..40 {
            let (before, intended) =
                (server.running::<Root>().unwrap(), Random::new(seed).plain_text().tree::<Root>());
            let change = || {
                device
                    .transaction()
                    .allow_unconfirmed()
                    .intend_at(netconf_suite::lab_device::root(), &intended)
            };
            let on_trial = change().await.unwrap();
            assert_eq!(server.running::<Root>().unwrap(), intended, "{seed}");
            on_trial.roll_back().await.unwrap();
            assert_eq!(server.running::<Root>().unwrap(), before, "{seed}");
            change().commit().await.unwrap();
            assert_eq!(change().commit().await.unwrap().outcome, Outcome::Unchanged, "{seed}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_busy_lock_is_waited_for_visibly_and_for_a_bounded_time() {
    let server = Server::new::<Root>();
    let (holder, waits) = (server.connect().await.unwrap(), Arc::new(AtomicUsize::new(0)));
    let counter = waits.clone();
    let report = move |_: &Error| _ = counter.fetch_add(1, Ordering::Relaxed);
    let device = server.connect().await.unwrap().with_lock_wait(Duration::from_secs(10), report);
    let change = || device.transaction().edit(generation(1));
    // The transaction does not edit running, and yet another's lock on it counts.
    holder.lock(Running).await.unwrap();
    let error = change().commit().await.unwrap_err();
    assert_eq!(
        (error.step(), error.cause().rpc_errors()[0].info.session_id),
        (Step::Lock, Some(holder.id()))
    );

    let error = change().interrupt_on(tokio::time::sleep(Duration::from_secs(1))).commit().await.unwrap_err();
    assert!(matches!(error.cause(), Error::Interrupted) && error.outcome() == Outcome::NotApplied);

    let free = async {
        tokio::time::sleep(Duration::from_secs(8)).await;
        holder.unlock(Running).await.unwrap();
    };
    assert_eq!(tokio::join!(change().commit(), free).0.unwrap().outcome, Outcome::Committed);
    assert_eq!(waits.load(Ordering::Relaxed), 3);
}

#[tokio::test(start_paused = true)]
async fn a_lock_that_is_not_needed_may_be_refused_with_any_tag() {
    for tag in [ErrorTag::LockDenied, ErrorTag::InUse, ErrorTag::InvalidValue, ErrorTag::OperationFailed] {
        let server = Server::new::<Root>();
        server.inject("lock", Mishap::Pass);
        server.inject("lock", Mishap::Refuse(RpcError::new(ErrorType::Protocol, tag).into()));
        server.connect().await.unwrap().transaction().edit(generation(1)).commit().await.unwrap();
        assert_eq!(level(&server), Some(1));
    }
}

#[tokio::test(start_paused = true)]
async fn an_empty_plan_fails_while_running_is_on_the_trial_of_another_session() {
    let server = Server::new::<Root>();
    let (other, device) = (server.connect().await.unwrap(), server.connect().await.unwrap());
    other.edit_config(Candidate, &config("<level>1</level>")).await.unwrap();
    other.commit().confirmed(Duration::from_secs(600)).await.unwrap();
    let plan = device.transaction().intend(&config("<level>1</level>")).dry_run().await.unwrap();
    assert!(plan.is_empty());
    assert_eq!(device.transaction().plan(plan.clone()).commit().await.unwrap_err().step(), Step::Lock);
    other.commit().await.unwrap();
    // What waits in the candidate is no concern of it.
    other.edit_config(Candidate, generation(2)).await.unwrap();
    assert_eq!(device.transaction().plan(plan).commit().await.unwrap().outcome, Outcome::Unchanged);
}
