//! What `netconfd` cannot be made to do, against our own server.

use std::time::Duration;

use netconf_runtime::client::{Outcome, Step, Verdict};
use netconf_runtime::protocol::Version;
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
