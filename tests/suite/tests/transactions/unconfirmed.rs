//! Devices without confirmed commit.

use netconf_runtime::Datastore::Running;
use netconf_runtime::client::{Outcome, Step};
use netconf_runtime::{Edit, Error, xml};
use netconf_suite::ietf;
use netconf_suite::lab_device::root;

use crate::proxy::{Fault, Proxy};
use crate::{assert_free, connect, generation, generation_of, lab, running};

const TARGETS: [&str; 2] = ["--target=running", "--target=candidate"];

#[tokio::test]
async fn the_user_opts_in_and_a_checkpoint_stands_in_for_the_trial() {
    for target in TARGETS {
        let lab = lab().netconfd_option(target).start();
        let ((device, log), observer) =
            (Proxy::hiding("confirmed-commit").connect(&lab).await, connect(&lab).await);
        let refusal = device.transaction().edit(generation(1)).await.unwrap_err();
        assert!(matches!(refusal.cause(), Error::NoConfirmedCommit) && log.take().is_empty());

        let change = |number| device.transaction().allow_unconfirmed().edit(generation(number));
        assert_eq!(change(1).commit().await.unwrap().outcome, Outcome::Committed);
        let before = running(&observer).await;

        // It changes a value, adds an entry, and adds a top-level node of another model.
        let ports: ietf::Root = xml::from_slice(&netconf_suite::interfaces(1)).unwrap();
        let more = Edit::new().merge(root().lab().rule("new").note(), "n");
        let on_trial = change(2).edit(more).edit(&ports).await.unwrap();
        assert_eq!((generation_of(&observer).await, on_trial.time_left()), (Some(2), None));
        assert_eq!(on_trial.roll_back().await.unwrap().outcome, Outcome::RolledBack, "{target}");
        assert_eq!(running(&observer).await, before);
        assert!(observer.get_config(Running, ietf::root().interfaces()).await.unwrap().interface.is_empty());

        let error = change(3).edit(Edit::new().delete(root().lab().debug())).await.unwrap_err();
        assert_eq!(error.outcome(), Outcome::NotApplied, "{error}");
        drop(change(4).await.unwrap());
        assert_eq!(running(&device).await, before);
        assert_free(&observer).await;
    }
}

#[tokio::test]
async fn a_lost_connection_is_reported_with_the_checkpoint() {
    let lab = lab().netconfd_option(TARGETS[0]).start();
    connect(&lab).await.transaction().allow_unconfirmed().edit(generation(1)).commit().await.unwrap();
    // Its requests are lock, get-config, edit-config and the check's.
    for (fault, step, outcome, number) in [
        ((2, Fault::CutReply), Step::Commit, Outcome::Unknown, 2),
        ((3, Fault::CutRequest), Step::Check, Outcome::NotRolledBack, 3),
    ] {
        let (device, _) = Proxy { fault: Some(fault), ..Proxy::default() }.connect(&lab).await;
        let check = async |session: netconf_runtime::Session| session.get(root().lab()).await.map(drop);
        let error =
            device.transaction().allow_unconfirmed().edit(generation(number)).check(check).await.unwrap_err();
        assert_eq!((error.step(), error.outcome()), (step, outcome));
        assert!(error.checkpoint().unwrap().as_xml().contains(&format!("<level>{}<", number - 1)));
        let observer = connect(&lab).await;
        assert_free(&observer).await;
        assert_eq!(generation_of(&observer).await, Some(number));
    }
}
