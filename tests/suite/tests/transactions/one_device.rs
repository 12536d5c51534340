use std::time::Duration;

use netconf_runtime::Datastore::{Candidate, Running, Startup};
use netconf_runtime::client::{Outcome, Step};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{DataErrorKind, Edit, Error};
use netconf_suite::lab_device::root;

use crate::proxy::{Fault, Proxy};
use crate::{assert_free, config, connect, generation, generation_of, lab, running};

const MINUTE: Duration = Duration::from_secs(60);

// RFC 6241 appendix E.1.
#[tokio::test]
async fn a_transaction_takes_every_step_and_sends_only_the_difference() {
    let lab = lab().netconfd_option("--with-startup=true").start();
    let (device, log) = Proxy::default().connect(&lab).await;
    device
        .transaction()
        .edit(&config("<level>1</level><rule><name>r</name><drop/></rule>"))
        .commit()
        .await
        .unwrap();
    log.take();

    // It is spawned, to show that it can be.
    let (task, note) = (device.clone(), String::from("uplink"));
    let receipt = tokio::spawn(async move {
        let rule = root().lab().rule("r");
        let change = task.transaction().confirmed(MINUTE);
        let on_trial = change.modify(&rule, |rule| rule.note = Some(note)).await?;
        assert_eq!(task.get_config(Running, &rule.note()).await?.as_deref(), Some("uplink"));
        Ok::<_, Error>(on_trial.confirm().await?)
    });
    let receipt = receipt.await.unwrap().unwrap();
    assert_eq!(receipt.outcome, Outcome::Committed);
    assert_eq!(receipt.edit.to_string(), "+ /lab/rule[name='r']/note: \"uplink\"\n");
    assert_eq!(
        log.take().join(" "),
        "lock lock lock get-config get-config edit-config get-config get-config validate unlock commit \
         get-config commit get-config unlock copy-config unlock"
    );
    assert_eq!(
        device.get_config(Startup, root().lab().rule("r").note()).await.unwrap().as_deref(),
        Some("uplink")
    );

    log.take();
    let again = device.transaction().save(false).modify(root().lab(), |lab| lab.level = Some(1));
    assert_eq!(again.commit().await.unwrap().outcome, Outcome::Unchanged);
    assert_eq!(log.take().join(" "), "lock lock get-config unlock unlock");
}

#[tokio::test]
async fn a_refused_edit_a_failed_check_a_rollback_and_a_drop_leave_the_device_as_it_was() {
    let lab = lab().start();
    let (device, observer) = (connect(&lab).await, connect(&lab).await);
    device.transaction().edit(generation(1)).commit().await.unwrap();
    let change = || device.transaction().edit(generation(2));
    let assert_as_it_was = async || {
        assert_eq!(generation_of(&device).await, Some(1));
        assert_free(&observer).await;
    };

    let error = change().edit(Edit::new().delete(root().lab().debug())).await.unwrap_err();
    assert_eq!((error.step(), error.outcome()), (Step::Edit, Outcome::NotApplied));
    assert!(Error::from(error).has_tag(ErrorTag::DataMissing));
    assert_as_it_was().await;

    let check =
        async |session| if generation_of(&session).await == Some(2) { Err("no route") } else { Ok(()) };
    let error = change().check(check).await.unwrap_err();
    assert_eq!((error.step(), error.outcome()), (Step::Check, Outcome::RolledBack));
    assert!(error.to_string().ends_with("no route"));
    assert_as_it_was().await;

    assert_eq!(change().await.unwrap().roll_back().await.unwrap().outcome, Outcome::RolledBack);
    assert_as_it_was().await;
    assert_eq!(change().persist("t").await.unwrap().roll_back().await.unwrap().outcome, Outcome::RolledBack);
    assert_as_it_was().await;
    drop(change().await.unwrap());
    assert_as_it_was().await;

    let error = device.transaction().modify(root().lab().rule("typo"), |_| ()).await.unwrap_err();
    assert!(matches!(error.cause(), Error::InvalidData(error) if error.kind() == DataErrorKind::NotFound));
    assert_as_it_was().await;
}

#[tokio::test]
async fn a_transaction_may_be_dropped_during_any_request() {
    let lab = lab().start();
    let observer = connect(&lab).await;
    observer.transaction().edit(generation(1)).commit().await.unwrap();
    for request in 0..10 {
        let proxy =
            Proxy { fault: Some((request, Fault::Delay(Duration::from_millis(200)))), ..Proxy::default() };
        let (device, log) = proxy.connect(&lab).await;
        let transaction = device.transaction().modify(root().lab(), |lab| lab.level = Some(2));
        let under_way = async {
            let mut count = 0;
            while count <= request {
                tokio::time::sleep(Duration::from_millis(5)).await;
                count += log.take().len();
            }
        };
        tokio::select! { _ = transaction => {}, () = under_way => {} }
        // The next one waits for the rollback.
        device.transaction().expect(root().lab().level(), Some(1)).commit().await.unwrap();
        assert_free(&observer).await;
    }
}

#[tokio::test]
async fn other_tasks_can_read_but_not_write_during_a_trial() {
    let lab = lab().start();
    let device = connect(&lab).await;
    let on_trial = device.transaction().edit(generation(1)).await.unwrap();
    assert_eq!(generation_of(&device).await, Some(1));
    let refusal = device.with_timeout(Duration::from_millis(100)).commit().await.unwrap_err();
    assert!(matches!(refusal, Error::Timeout { .. }) && !refusal.outcome_is_unknown());
    on_trial.roll_back().await.unwrap();
    assert_eq!(generation_of(&device).await, None);
}

#[tokio::test]
async fn pending_changes_are_neither_committed_nor_discarded() {
    let lab = lab().start();
    let (device, other) = (connect(&lab).await, connect(&lab).await);
    for owner in [&other, &device] {
        owner.edit_config(Candidate, generation(7)).await.unwrap();
        let error = device.transaction().edit(generation(1)).await.unwrap_err();
        assert_eq!((error.step(), error.outcome()), (Step::Lock, Outcome::NotApplied));
        assert_eq!(*owner.get_config(Candidate, root().lab().level()).await.unwrap(), Some(7));
        assert_eq!(generation_of(owner).await, None);

        owner.commit().confirmed(MINUTE).await.unwrap();
        assert_eq!(device.transaction().edit(generation(1)).await.unwrap_err().step(), Step::Lock);
        owner.cancel_commit().await.unwrap();
        owner.discard_changes().await.unwrap();
        assert_eq!(generation_of(owner).await, None);
    }
}

// The device would take a late confirmation for a new commit, and say ok.
#[tokio::test]
async fn a_trial_that_ran_out_is_not_confirmed_and_one_that_was_extended_is() {
    let lab = lab().start();
    let (device, observer) = (connect(&lab).await, connect(&lab).await);
    let change = |number| device.transaction().confirmed(Duration::from_secs(3)).edit(generation(number));
    let on_trial = change(1).await.unwrap().extend(MINUTE).await.unwrap();
    tokio::time::sleep(Duration::from_millis(4500)).await;
    on_trial.confirm().await.unwrap();

    let on_trial = change(2).await.unwrap();
    tokio::time::sleep(Duration::from_millis(4500)).await;
    let error = on_trial.confirm().await.unwrap_err();
    assert!(matches!(error.cause(), Error::TrialExpired { .. }));
    assert_eq!(error.outcome(), Outcome::RolledBack, "{error}");
    assert_free(&observer).await;
    assert_eq!(generation_of(&observer).await, Some(1));
}

#[tokio::test]
async fn a_confirmation_that_is_answered_too_late_proves_nothing() {
    let lab = lab().start();
    let proxy = Proxy { fault: Some((9, Fault::Delay(Duration::from_secs(4)))), ..Proxy::default() };
    let (device, _) = proxy.connect(&lab).await;
    let error = device
        .transaction()
        .confirmed(Duration::from_secs(3))
        .edit(generation(1))
        .commit()
        .await
        .unwrap_err();
    assert_eq!((error.step(), error.outcome()), (Step::Confirm, Outcome::Unknown));
}

// After a commit that deletes an entry and adds to a leaf-list beside it, netconfd refuses the
// confirmation, ends the trial and keeps the change.
#[tokio::test]
async fn a_refused_confirmation_is_not_taken_for_a_rollback() {
    let lab = lab().start();
    let device = connect(&lab).await;
    device.transaction().edit(generation(1)).commit().await.unwrap();
    let error = device.transaction().intend(&config("<tag>3</tag>")).commit().await.unwrap_err();
    assert_eq!((error.step(), error.outcome()), (Step::Confirm, Outcome::Unknown));
    assert!(error.rollback_error().is_some());
}

// RFC 4741 §8.4.1.
#[tokio::test]
async fn without_cancel_commit_a_trial_is_undone_by_ending_the_session() {
    let lab = lab().start();
    let ((device, _), observer) =
        (Proxy::hiding("confirmed-commit:1.1").connect(&lab).await, connect(&lab).await);
    let on_trial = device.transaction().edit(generation(1)).await.unwrap();
    assert_eq!(on_trial.roll_back().await.unwrap().outcome, Outcome::Reverting);
    assert!(device.is_closed());
    assert_free(&observer).await;
    assert_eq!(running(&observer).await, config(""));
}

#[tokio::test]
async fn a_persistent_trial_is_confirmed_from_a_new_session() {
    let lab = lab().start();
    let (device, _) = Proxy { fault: Some((9, Fault::CutRequest)), ..Proxy::default() }.connect(&lab).await;
    let on_trial = device.transaction().persist("token").edit(generation(1)).await.unwrap();
    assert!(on_trial.session().get(root().lab()).await.is_err());
    drop(on_trial);
    let device = connect(&lab).await;
    device.commit().persist_id("token").await.unwrap();
    assert_free(&device).await;
    assert_eq!(generation_of(&device).await, Some(1));
}
