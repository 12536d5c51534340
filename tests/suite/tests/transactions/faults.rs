//! The connection to one of three devices is cut or stalled at each request of an all-or-nothing change.

use std::collections::HashSet;
use std::time::Duration;

use netconf_runtime::Fleet;
use netconf_runtime::client::{Outcome, Verdict};
use netconf_suite::lab_device::root;

use crate::proxy::{Fault, Proxy};
use crate::{assert_free, connect, generation, generation_of, lab};

#[rustfmt::skip]
const REQUESTS: [&str; 17] = [
    "lock", "lock", "lock", "get-config", "get-config", "edit-config", "get-config", "get-config", "validate",
    "unlock", "commit", "get-config", "commit", "get-config", "unlock", "copy-config", "unlock",
];
const CONFIRMATION: usize = 12;

async fn strike_at_every_request(fault: Fault) {
    let labs = [(); 3].map(|()| lab().netconfd_option("--with-startup=true").start());
    let (mut observers, mut seen) = (Vec::new(), HashSet::new());
    for lab in &labs {
        let observer = connect(lab).await;
        observer.transaction().edit(generation(-1)).commit().await.unwrap();
        observers.push(observer);
    }
    let mut generations = [Some(-1); 3];
    for (number, request) in (0..).zip(0..REQUESTS.len()) {
        let (victim, mut fleet, mut logs) = ((request + fault.offset()) % 3, Fleet::new(), Vec::new());
        for (name, lab) in labs.iter().enumerate() {
            let stalls = matches!(fault, Fault::StallRequest | Fault::StallReply) && name == victim;
            let timeout = stalls.then_some(Duration::from_millis(1500));
            let proxy =
                Proxy { fault: (name == victim).then_some((request, fault)), timeout, ..Proxy::default() };
            let (device, log) = proxy.connect(lab).await;
            let level = device.transaction().modify(root().lab(), move |lab| lab.level = Some(number));
            fleet.add(name, level.edit(generation(number)));
            // Kept open, so that only the transaction can have freed the locks.
            logs.push((log, device));
        }
        let report = fleet.all_or_nothing().await;
        let case = format!("{fault:?} at request {request} to device {victim}:\n{report}");
        let sent = logs[victim].0.take();
        assert_eq!(sent[..=request], REQUESTS[..=request], "{case}");
        assert!(sent.iter().filter(|name| *name == "commit").count() <= 2, "nothing is retried: {case}");

        let mut new = 0;
        for ((_, outcome), (observer, old)) in report.outcomes().zip(observers.iter().zip(&mut generations)) {
            assert_free(observer).await;
            let now = generation_of(observer).await;
            match outcome {
                Outcome::Committed => assert_eq!(now, Some(number), "{case}"),
                Outcome::Unknown => {
                    assert!([*old, Some(number)].contains(&now) && REQUESTS[request] == "commit", "{case}")
                }
                _ => assert_eq!(now, *old, "{case}"),
            }
            new += usize::from(now == Some(number));
            *old = now;
            seen.insert(outcome);
        }
        let confirmation_is_lost = matches!(fault, Fault::CutRequest | Fault::StallRequest);
        let expected = match request {
            ..CONFIRMATION => (Verdict::AllOld, 0),
            CONFIRMATION => (Verdict::Uncertain, 3 - usize::from(confirmation_is_lost)),
            _ => (Verdict::AllNew, 3),
        };
        assert_eq!((report.verdict(), new), expected, "{case}");
    }
    assert!(
        [Outcome::NotApplied, Outcome::RolledBack, Outcome::Reverting, Outcome::Unknown]
            .iter()
            .all(|it| seen.contains(it))
    );
}

impl Fault {
    /// So that each device is the victim at each request, for one fault or another.
    fn offset(self) -> usize {
        usize::from(self == Self::CutReply) + 2 * usize::from(self == Self::StallRequest)
    }
}

#[tokio::test]
async fn a_cut_before_any_request_is_reported_truly() {
    strike_at_every_request(Fault::CutRequest).await;
}

#[tokio::test]
async fn a_cut_before_any_reply_is_reported_truly() {
    strike_at_every_request(Fault::CutReply).await;
}

#[tokio::test]
async fn a_stall_before_any_request_is_reported_truly() {
    strike_at_every_request(Fault::StallRequest).await;
}

#[tokio::test]
async fn a_stall_before_any_reply_is_reported_truly() {
    strike_at_every_request(Fault::StallReply).await;
}
