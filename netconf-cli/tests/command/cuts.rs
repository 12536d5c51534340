//! The connection to a mock of each dialect is cut at each request of a change, and of its rollback.

use std::fs;
use std::time::Duration;

use netconf_runtime::client::{Outcome, Receipt, Step, TransactionError};
use netconf_runtime::transport::Process;
use netconf_runtime::{Dialect, Error, Schema, Session, Tree, xml};

use crate::vendors::{NEW, Router};

fn intended(router: &Router) -> Tree {
    let table = netconf_codegen::configure().all_modules_in(router.desk.path("model")).to_table().unwrap();
    xml::tree_from_slice(Schema::from_table(&table.text).unwrap(), NEW.as_bytes()).unwrap()
}

async fn change(
    router: &Router,
    intended: &Tree,
    cut: &str,
    passes: bool,
) -> Result<Receipt, TransactionError> {
    for file in ["running.xml", "candidate.xml", "startup.xml", "history.json", "cut"] {
        fs::remove_file(router.desk.path(file)).ok();
    }
    let session = Session::over(Process::shell(router.line(cut))).await.unwrap();
    let check = async move |_| if passes { Ok(()) } else { Err("the check says no") };
    let result = session.transaction().intend(intended).allow_unconfirmed().check(check).commit().await;
    session.close().await.ok();
    result
}

/// Waits for what the device does by itself: at the session's end, or on Junos at the timeout.
async fn settle(router: &Router, dialect: Dialect, is_to_revert: bool) {
    if dialect == Dialect::Junos && is_to_revert {
        router.desk.shell(&router.line("expire")).exits(0);
    }
    for _ in 0..200 {
        if !(is_to_revert && router.has_change("running")) {
            break;
        }
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

async fn cut_at_every_request(dialect: Dialect) {
    let router = Router::new(dialect);
    let (intended, mut first_on_trial) = (intended(&router), None);
    for passes in [true, false] {
        let mut request = first_on_trial.unwrap_or(0);
        'requests: loop {
            for when in ["before", "after"] {
                let result = change(&router, &intended, &format!("cut-{when}={request}"), passes).await;
                let outcome =
                    result.as_ref().map_or_else(TransactionError::outcome, |receipt| receipt.outcome);
                settle(&router, dialect, outcome == Outcome::Reverting).await;
                let Ok(operation) = fs::read_to_string(router.desk.path("cut")) else {
                    assert_eq!(outcome, if passes { Outcome::Committed } else { Outcome::RolledBack });
                    break 'requests;
                };
                let case = format!("{dialect}, cut {when} request {request}, <{operation}>: {result:?}");
                match outcome {
                    Outcome::Committed | Outcome::NotRolledBack => {
                        assert!(router.has_change("running"), "{case}")
                    }
                    // Without a trial, a rollback is unknown until running has been read again.
                    Outcome::Unknown if dialect == Dialect::IosXe => assert!(request >= 3, "{case}"),
                    Outcome::Unknown => assert_eq!(operation, "commit", "{case}"),
                    _ => assert!(!router.has_change("running"), "{case}"),
                }
                match &result {
                    Ok(_) => assert_eq!(router.has_change("startup"), router.needs_saving(), "{case}"),
                    Err(error) => {
                        assert!(!matches!(error.cause(), Error::Closed { .. }), "{case}");
                        first_on_trial = first_on_trial.or((error.step() == Step::Commit).then_some(request));
                    }
                }
            }
            request += 1;
        }
        assert!(first_on_trial.is_some_and(|first| request > first + 1), "{dialect} took {request} requests");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_cut_at_any_request_is_reported_truly_in_every_dialect() {
    let runs: Vec<_> =
        Dialect::ALL.iter().map(|dialect| tokio::spawn(cut_at_every_request(*dialect))).collect();
    for run in runs {
        run.await.unwrap();
    }
}

#[tokio::test]
async fn junos_rolls_back_all_of_an_extended_trial() {
    let router = Router::new(Dialect::Junos);
    let session = Session::over(Process::shell(router.line(""))).await.unwrap();
    let change = session.transaction().confirmed(Duration::from_secs(5)).intend(&intended(&router));
    let on_trial = change.await.unwrap();
    assert!(on_trial.time_left().unwrap() > Duration::from_secs(5), "the timer counts minutes");
    let on_trial = on_trial.extend(Duration::from_secs(600)).await.unwrap();
    assert!(router.has_change("running"));
    assert_eq!(on_trial.roll_back().await.unwrap().outcome, Outcome::RolledBack);
    assert!(!router.has_change("running") && !session.is_closed());
}
