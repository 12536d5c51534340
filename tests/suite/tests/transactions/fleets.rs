use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use netconf_runtime::Datastore::Candidate;
use netconf_runtime::client::Outcome::{self, Committed, NotApplied, RolledBack};
use netconf_runtime::client::{FleetReport, Verdict};
use netconf_runtime::{Error, Fleet, Session};

use crate::proxy::Proxy;
use crate::{assert_free, connect, generation, generation_of, lab};

fn fleet<'a>(devices: &[Session], number: i8) -> Fleet<'a, usize> {
    devices.iter().map(|device| device.transaction().edit(generation(number))).enumerate().collect()
}

fn outcomes(report: &FleetReport<usize>) -> Vec<Outcome> {
    report.outcomes().map(|(_, outcome)| outcome).collect()
}

#[tokio::test]
async fn one_refusal_stops_all_or_nothing_and_not_best_effort() {
    let labs = [(); 3].map(|()| lab().start());
    let devices = [connect(&labs[0]).await, connect(&labs[1]).await, connect(&labs[2]).await];
    let generations = async || {
        [generation_of(&devices[0]).await, generation_of(&devices[1]).await, generation_of(&devices[2]).await]
    };
    let plans = fleet(&devices, 1).dry_run().await;
    assert!(plans.iter().all(|(_, plan)| plan.as_ref().unwrap().to_string().contains("level: 1")));
    let report = tokio::spawn(fleet(&devices, 1).all_or_nothing()).await.unwrap();
    assert!(report.is_success() && report.verdict() == Verdict::AllNew, "{report}");

    let holder = connect(&labs[1]).await;
    holder.lock(Candidate).await.unwrap();
    let report = fleet(&devices, 2).all_or_nothing().await;
    assert_eq!((outcomes(&report), report.verdict()), (vec![NotApplied; 3], Verdict::AllOld));
    assert_eq!(report.causes().map(|(name, _)| *name).collect::<Vec<_>>(), [1]);
    assert_eq!(generations().await, [Some(1); 3]);

    let report = tokio::spawn(fleet(&devices, 2).best_effort()).await.unwrap();
    assert_eq!(
        (outcomes(&report), report.verdict()),
        (vec![Committed, NotApplied, Committed], Verdict::Split)
    );
    assert_eq!(generations().await, [Some(2), Some(1), Some(2)]);
    holder.unlock(Candidate).await.unwrap();

    // A check runs once every device has the change.
    let mut checked = fleet(&devices[..2], 3).concurrency(1);
    let check = async |_| if generations().await == [Some(3); 3] { Err("unreachable") } else { Ok(()) };
    checked.add(2, devices[2].transaction().edit(generation(3)).check(check));
    assert_eq!(outcomes(&checked.all_or_nothing().await), [RolledBack; 3]);
    drop(fleet(&devices, 4).put_on_trial().await.unwrap());
    assert_eq!(generations().await, [Some(2), Some(1), Some(2)]);
    assert_free(&holder).await;

    let mut mixed = fleet(&devices[..2], 5);
    let (old, _) = Proxy::hiding("confirmed-commit").connect(&labs[2]).await;
    mixed.add(2, old.transaction().allow_unconfirmed().edit(generation(5)));
    let report = mixed.all_or_nothing().await;
    assert!(matches!(report.causes().next().unwrap().1.cause(), Error::NoConfirmedCommit));
    assert_eq!(outcomes(&report), [NotApplied; 3]);
}

#[tokio::test(start_paused = true)]
async fn no_more_devices_are_connected_to_at_once_than_allowed() {
    let (open, most) = (&AtomicUsize::new(0), &AtomicUsize::new(0));
    let mut fleet = Fleet::new().concurrency(4);
    for name in 0..20 {
        fleet.add_with(name, async move {
            most.fetch_max(open.fetch_add(1, Relaxed) + 1, Relaxed);
            tokio::time::sleep(std::time::Duration::from_secs(20 - name)).await;
            open.fetch_sub(1, Relaxed);
            Err(Error::Settings(name.to_string()))
        });
    }
    let report = fleet.best_effort().await;
    assert_eq!((most.load(Relaxed), report.failures().count()), (4, 20));
    assert!(report.failures().all(|(name, error)| error.cause().to_string() == name.to_string()));
}
