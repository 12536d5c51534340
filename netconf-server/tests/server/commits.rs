//! Locks, sessions and confirmed commits (RFC 6241 §7.5 to §7.9 and §8.4, RFC 5717).

use std::time::{Duration, SystemTime};

use netconf_runtime::protocol::ErrorTag::*;
use netconf_server::Server;

use crate::client::*;

pub fn lock(store: &str) -> String {
    format!("<lock><target><{store}/></target></lock>")
}

pub fn unlock(store: &str) -> String {
    format!("<unlock><target><{store}/></target></unlock>")
}

async fn two_clients() -> (Server, Client, Client) {
    let (server, first) = start(builder().stopped_clock(SystemTime::now())).await;
    first.edit("running", &hostname("old")).await;
    let second = Client::of(&server).await;
    (server, first, second)
}

pub async fn try_out(device: &Client, name: &str, parameters: &str) {
    device.edit("candidate", &hostname(name)).await;
    device.ok(&format!("<commit><confirmed/>{parameters}</commit>")).await;
    assert_eq!(device.config("running").await, hostname(name));
}

#[tokio::test]
async fn a_lock_keeps_other_sessions_out() {
    let (_server, first, second) = two_clients().await;
    first.ok(&lock("running")).await;
    assert_eq!(second.refused(&lock("running"), LockDenied).await.info.session_id, Some(first.0.id()));
    first.refused(&lock("running"), LockDenied).await;
    second.edit_refused("running", &hostname("b"), InUse).await;
    second.refused("<commit/>", InUse).await;
    second.refused(&unlock("running"), LockDenied).await;
    first.edit("running", &hostname("a")).await;
    first.0.close().await.unwrap();
    second.refused(&unlock("running"), OperationFailed).await;
    second.ok(&lock("running")).await;
}

#[tokio::test]
async fn the_candidate_loses_its_changes_with_its_lock() {
    let (_server, first, second) = two_clients().await;
    second.edit("candidate", &hostname("b")).await;
    first.refused(&lock("candidate"), LockDenied).await;
    first.ok("<discard-changes/>").await;
    first.ok(&lock("candidate")).await;
    first.edit("candidate", &hostname("a")).await;
    second.refused("<discard-changes/>", InUse).await;
    first.ok(&unlock("candidate")).await;
    assert_eq!(second.config("candidate").await, hostname("old"));
}

#[tokio::test]
async fn kill_session_undoes_all_that_the_session_holds() {
    let (_server, first, second) = two_clients().await;
    let kill = |id| format!("<kill-session><session-id>{id}</session-id></kill-session>");
    first.ok(&lock("candidate")).await;
    try_out(&first, "trial", "").await;
    first.edit("candidate", &hostname("more")).await;
    second.refused(&kill(second.0.id()), InvalidValue).await;
    second.ok(&kill(first.0.id())).await;
    assert_eq!(
        [second.config("running").await, second.config("candidate").await],
        [hostname("old"), hostname("old")]
    );
    second.ok(&lock("candidate")).await;
    eventually(async || first.0.is_closed()).await;
    second.refused(&kill(first.0.id()), InvalidValue).await;
}

#[tokio::test]
async fn a_confirmed_commit_times_out_to_what_was_before_the_first() {
    let (server, device, other) = two_clients().await;
    try_out(&device, "one", "").await;
    other.refused("<commit/>", InUse).await;
    other.refused("<cancel-commit/>", InUse).await;
    other.refused(&lock("running"), LockDenied).await;
    server.advance_clock(Duration::from_secs(599)).await;
    try_out(&device, "two", "<confirm-timeout>30</confirm-timeout>").await;
    server.advance_clock(Duration::from_secs(29)).await;
    assert_eq!(device.config("running").await, hostname("two"));
    server.advance_clock(Duration::from_secs(1)).await;
    assert_eq!(device.config("running").await, hostname("old"));
    device.refused("<cancel-commit/>", OperationFailed).await;
}

#[tokio::test(start_paused = true)]
async fn the_timeout_runs_by_itself_on_a_clock_that_is_not_stopped() {
    let (_server, device) = start(builder()).await;
    try_out(&device, "trial", "<confirm-timeout>5</confirm-timeout>").await;
    tokio::time::sleep(Duration::from_secs(6)).await;
    assert_eq!(device.config("running").await, "");
}

#[tokio::test]
async fn a_confirmed_commit_is_confirmed_cancelled_or_dropped() {
    let (server, device, other) = two_clients().await;
    try_out(&device, "cancelled", "").await;
    device.ok("<cancel-commit/>").await;
    assert_eq!(device.config("running").await, hostname("old"));
    device.refused("<commit><confirm-timeout>5</confirm-timeout></commit>", MissingElement).await;
    device.refused("<commit><confirmed/><confirm-timeout>0</confirm-timeout></commit>", InvalidValue).await;

    try_out(&device, "kept", "").await;
    device.ok("<commit/>").await;
    server.advance_clock(Duration::from_secs(9999)).await;
    try_out(&device, "dropped", "").await;
    drop(device);
    eventually(async || other.config("running").await == hostname("kept")).await;
}

#[tokio::test]
async fn a_persisted_commit_outlives_its_session() {
    let (server, device, other) = two_clients().await;
    try_out(&device, "trial", "<persist>token</persist>").await;
    device.refused("<commit/>", InUse).await;
    device.0.close().await.unwrap();
    other.refused("<commit><persist-id>guess</persist-id></commit>", InvalidValue).await;
    other.ok("<commit><persist-id>token</persist-id></commit>").await;
    server.advance_clock(Duration::from_secs(9999)).await;
    try_out(&other, "again", "<persist>2</persist>").await;
    Client::of(&server).await.ok("<cancel-commit><persist-id>2</persist-id></cancel-commit>").await;
    assert_eq!(other.config("running").await, hostname("trial"));
}

#[tokio::test]
async fn a_token_does_not_open_another_sessions_lock() {
    let (_server, device, other) = two_clients().await;
    device.ok(&lock("running")).await;
    try_out(&device, "trial", "<persist>token</persist>").await;
    for operation in ["commit", "cancel-commit"] {
        other.refused(&format!("<{operation}><persist-id>token</persist-id></{operation}>"), InUse).await;
    }
    other.refused("<cancel-commit><persist-id>guess</persist-id></cancel-commit>", InvalidValue).await;
    assert_eq!(other.config("running").await, hostname("trial"));
}

#[tokio::test]
async fn startup_is_locked_validated_and_kept_from_what_is_not_confirmed() {
    let (server, device) = start(builder().startup(true)).await;
    let copy =
        |from| format!("<copy-config><target><startup/></target><source><{from}/></source></copy-config>");
    let delete = "<delete-config><target><startup/></target></delete-config>".into();
    let (writes, other) =
        ([copy("running"), copy("candidate"), copy("config"), delete], Client::of(&server).await);
    device.ok(&lock("startup")).await;
    for write in &writes {
        other.refused(write, InUse).await;
        device.ok(write).await;
    }
    device.ok(&unlock("startup")).await;
    device.ok("<validate><source><startup/></source></validate>").await;
    try_out(&device, "trial", "").await;
    for write in &writes {
        device.refused(write, InUse).await;
    }
    assert_eq!(device.config("startup").await, "");
}

#[tokio::test]
async fn a_partial_lock_guards_its_nodes_only() {
    let (_server, first, second) = two_clients().await;
    let namespace = r#"xmlns="urn:ietf:params:xml:ns:netconf:partial-lock:1.0" xmlns:a="urn:acme""#;
    let partial = |select| format!("<partial-lock {namespace}><select>{select}</select></partial-lock>");
    let mtu = |name| format!("<ports><port><name>{name}</name><mtu>900</mtu></port></ports>");
    first.edit("running", "<ports><port><name>p</name></port><port><name>q</name></port></ports>").await;
    let reply = first.call(&partial("/a:ports/a:port[a:name='p']")).await;
    assert_eq!(inside(&reply, "locked-node"), "/a:ports/a:port[a:name='p']");

    assert_eq!(second.edit_refused("running", &mtu("p"), InUse).await.app_tag.as_deref(), Some("locked"));
    second.edit_refused("running", r#"<ports nc:operation="delete"/>"#, InUse).await;
    second.edit("running", &mtu("q")).await;
    second.edit("candidate", &mtu("p")).await;
    second.refused("<commit/>", InUse).await;
    second.refused(&partial("/a:ports"), LockDenied).await;
    second.refused(&lock("running"), LockDenied).await;
    assert_eq!(
        second.refused(&partial("/a:vlans/a:vlan"), OperationFailed).await.app_tag.as_deref(),
        Some("no-matches")
    );
    second.refused(&partial("1 + 1"), InvalidValue).await;
    assert_eq!(inside(&second.xpath("//partial-lock").await, "locked-by-session"), first.0.id().to_string());

    let release = |reply: &str| {
        format!(
            "<partial-unlock {namespace}><lock-id>{}</lock-id></partial-unlock>",
            inside(reply, "lock-id")
        )
    };
    second.refused(&release(&reply), InvalidValue).await;
    first.ok(&release(&reply)).await;
    second.ok("<commit/>").await;

    for select in ["/", "/a:ports"] {
        let reply = first.call(&partial(select)).await;
        first.edit("running", r#"<ports nc:operation="delete"/>"#).await;
        second.edit_refused("running", &mtu("p"), InUse).await;
        first.edit("running", &mtu("p")).await;
        first.ok(&release(&reply)).await;
    }
}
