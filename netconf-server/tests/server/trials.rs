//! What one user's confirmed commit or candidate may do to another's changes.

use netconf_runtime::protocol::ErrorTag::*;
use netconf_server::Server;

use crate::access::with_rules;
use crate::client::*;
use crate::commits::{lock, unlock};

const TRIAL: &str = "<commit><confirmed/></commit>";
const PERSISTED: &str = "<commit><confirmed/><persist>t</persist></commit>";

/// bob may write the banner, ports and rules, and every other user nothing.
async fn users() -> (Server, Client, Client) {
    let paths = ["banner", "ports", "filter"].map(|top| format!("<path>/a:{top}</path>"));
    with_rules("", &paths.each_ref().map(|path| ("permit", "*", &**path))).await
}

fn rules(names: &str) -> String {
    let rule = |name| format!("<rule><name>{name}</name><action>deny</action></rule>");
    format!("<filter>{}</filter>", names.chars().map(rule).collect::<String>())
}

#[tokio::test]
async fn a_user_who_changes_nothing_starts_no_trial() {
    let (server, admin, _bob) = users().await;
    for (start, end) in [
        (TRIAL, "<cancel-commit/>"),
        (TRIAL, "<close-session/>"),
        (PERSISTED, "<commit><persist-id>t</persist-id></commit>"),
        (PERSISTED, "<cancel-commit><persist-id>t</persist-id></cancel-commit>"),
    ] {
        let guest = Client::of_user(&server, "guest").await;
        admin.edit("running", &hostname("leaked")).await;
        guest.ok(start).await;
        admin.ok(&lock("running")).await;
        admin.edit("candidate", &hostname("rotated")).await;
        admin.ok("<commit/>").await;
        admin.ok(&unlock("running")).await;
        guest.ok(end).await;
        assert_eq!(admin.get("<system><hostname/></system>").await, hostname("rotated"));
    }
}

#[tokio::test]
async fn an_edit_outlasts_another_sessions_trial_even_if_it_writes_the_same() {
    let (_server, admin, bob) = users().await;
    let port = "<ports><port><name>new</name></port></ports>";
    bob.edit("candidate", &(banner("same") + port)).await;
    bob.ok(TRIAL).await;
    admin.edit("running", &(hostname("rotated") + &banner("same"))).await;
    // Without the trial there would be nothing to delete.
    let error = admin
        .edit_refused("running", &port.replace("<port>", r#"<port nc:operation="delete">"#), InUse)
        .await;
    assert_eq!(error.info.session_id, Some(bob.0.id()));
    bob.ok("<close-session/>").await;
    assert_eq!(
        admin.get("<system><hostname/></system><banner/>").await,
        hostname("rotated") + &banner("same")
    );
    assert_eq!(admin.get(port).await, "");
}

#[tokio::test]
async fn an_administrator_cancels_any_trial_and_a_token_gives_no_rights() {
    let (server, admin, bob) = users().await;
    let guest = Client::of_user(&server, "guest").await;
    for start in [TRIAL, PERSISTED] {
        bob.edit("candidate", &banner("trial")).await;
        bob.ok(start).await;
        guest.refused("<cancel-commit/>", InUse).await;
        for operation in ["commit", "cancel-commit"] {
            let tag = if start == PERSISTED { AccessDenied } else { InvalidValue };
            guest.refused(&format!("<{operation}><persist-id>t</persist-id></{operation}>"), tag).await;
        }
        admin.ok("<cancel-commit/>").await;
        assert_eq!(admin.get("<banner/>").await, "");
    }
    admin.edit("candidate", &banner("its token is lost")).await;
    admin.ok(PERSISTED).await;
    admin.ok("<close-session/>").await;
    Client::of(&server).await.ok("<cancel-commit/>").await;
}

#[tokio::test]
async fn a_changed_candidate_follows_running() {
    let (_server, admin, bob) = users().await;
    admin.edit("running", &rules("abc")).await;
    let after_b = r#"<filter><rule yang:insert="after" yang:key="[name='b']"><name>x</name><action>deny</action></rule></filter>"#;
    bob.edit(
        "candidate",
        &(banner("staged") + after_b + "<ports><port><name>open</name><mtu>900</mtu></port></ports>"),
    )
    .await;
    let deletions =
        r#"<filter><rule nc:operation="delete"><name>b</name></rule></filter><ports nc:operation="delete"/>"#;
    admin.edit("running", &(hostname("rotated") + deletions + &rules("d"))).await;
    // His change of a port went with that port.
    bob.refused("<commit/>", OperationFailed).await;
    bob.ok("<commit/>").await;
    assert_eq!(bob.config("running").await, hostname("rotated") + &rules("axcd") + &banner("staged"));

    // What a rollback takes from running does not come back with the next commit.
    bob.edit("candidate", &banner("trial")).await;
    bob.ok(TRIAL).await;
    admin.edit("candidate", &hostname("next")).await;
    bob.ok("<cancel-commit/>").await;
    admin.ok("<commit/>").await;
    assert_eq!(bob.config("running").await, hostname("next") + &rules("axcd") + &banner("staged"));
}

#[tokio::test]
async fn a_commit_does_not_succeed_without_the_changes_that_another_user_did_away_with() {
    let (server, admin, bob) = users().await;
    let guest = Client::of_user(&server, "guest").await;
    for (culprit, operations) in [(&guest, &["<discard-changes/>"][..]), (&bob, &[TRIAL, "<cancel-commit/>"])]
    {
        admin.edit("candidate", &banner("staged")).await;
        for operation in operations {
            culprit.ok(operation).await;
        }
        let message = admin.refused("<commit/>", OperationFailed).await.message.unwrap();
        assert!(message.ends_with(&format!("session {}", culprit.0.id())), "{message}");
        admin.ok("<commit/>").await;
    }
}

#[tokio::test]
async fn a_commit_or_copy_fails_if_a_rollback_took_away_what_its_edit_rested_on() {
    let copy = "<copy-config><target><running/></target><source><candidate/></source></copy-config>";
    for finish in ["<commit/>", copy] {
        let (_server, admin, bob) = users().await;
        bob.edit("candidate", &banner("same")).await;
        bob.ok(TRIAL).await;
        admin.edit("candidate", &(hostname("next") + &banner("same"))).await;
        bob.ok("<close-session/>").await;
        admin.refused(finish, OperationFailed).await;
        assert_eq!(admin.get("<banner/>").await, "");
    }
}

#[tokio::test]
async fn an_empty_trial_covers_its_own_sessions_edits_and_hides_no_other_trial() {
    let (_server, admin, bob) = users().await;
    bob.ok(TRIAL).await;
    bob.edit("running", &banner("on trial")).await;
    bob.ok("<cancel-commit/>").await;
    assert_eq!(admin.get("<banner/>").await, "");

    admin.ok(TRIAL).await;
    bob.edit("candidate", &banner("on trial")).await;
    bob.ok(PERSISTED).await;
    admin.ok("<cancel-commit/>").await;
    assert_eq!(admin.get("<banner/>").await, "");
}
