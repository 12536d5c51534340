//! RFC 5277, 6470, 8639 and 8641.

use std::time::{Duration, SystemTime};

use netconf_runtime::client::Notifications;
use netconf_runtime::protocol::ErrorTag::*;
use netconf_server::Server;
use netconf_server_models::acme as model;

use crate::client::*;

const LEGACY: &str = r#"xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0""#;
const DYNAMIC: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications" xmlns:a="urn:acme"
    xmlns:yp="urn:ietf:params:xml:ns:yang:ietf-yang-push" xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores""#;
const SECOND: Duration = Duration::from_secs(1);

pub struct Events(Notifications);

impl Events {
    pub async fn next(&mut self) -> String {
        self.0
            .next_within(PATIENCE)
            .await
            .unwrap()
            .expect("the session is open")
            .as_xml()
            .replace(" xmlns=\"urn:acme\"", "")
    }
}

pub async fn subscribe(device: &Client, parameters: &str) -> Events {
    let events = Events(device.0.notifications());
    device.ok(&format!("<create-subscription {LEGACY}>{parameters}</create-subscription>")).await;
    events
}

fn dynamic(operation: &str, parameters: &str) -> String {
    format!("<{operation}-subscription {DYNAMIC}>{parameters}</{operation}-subscription>")
}

async fn establish(device: &Client, parameters: &str) -> (Events, String) {
    let events = Events(device.0.notifications());
    (events, format!("<id>{}</id>", inside(&device.call(&dynamic("establish", parameters)).await, "id")))
}

/// Its clock stands at 2001-09-09T01:46:40Z.
async fn stopped() -> (Server, Client) {
    start(builder().stopped_clock(SystemTime::UNIX_EPOCH + 1_000_000_000 * SECOND)).await
}

fn alarm(server: &Server, severity: &str, text: &str) {
    let alarm =
        model::notification::Alarm { severity: Some(severity.parse().unwrap()), text: Some(text.into()) };
    server.notify(&alarm).unwrap();
}

#[tokio::test]
async fn filters_choose_events_while_calls_go_on() {
    for filter in [
        r#"<filter type="subtree"><alarm xmlns="urn:acme"><severity>major</severity></alarm></filter>"#,
        r#"<filter type="xpath" xmlns:a="urn:acme" select="/a:alarm[a:severity='major']"/>"#,
    ] {
        let (server, device) = stopped().await;
        let mut events = subscribe(&device, filter).await;
        device.edit("running", &hostname("h")).await;
        alarm(&server, "minor", "no");
        alarm(&server, "major", "a<b");
        let expected = "<eventTime>2001-09-09T01:46:40Z</eventTime><alarm><severity>major</severity><text>a&lt;b</text></alarm>";
        assert_eq!(inside(&events.next().await, "notification"), expected);
        device.refused(&format!("<create-subscription {LEGACY}/>"), OperationFailed).await;
    }
}

#[tokio::test]
async fn a_replay_gives_the_past_and_then_the_present_until_its_stop() {
    let (server, device) = stopped().await;
    for text in ["early", "wanted"] {
        server.advance_clock(SECOND).await;
        alarm(&server, "minor", text);
    }
    let [start, stop] =
        ["<startTime>2001-09-09T01:46:42Z</startTime>", "<stopTime>2001-09-09T01:46:50Z</stopTime>"];
    for (parameters, tag) in [
        (stop.into(), MissingElement),
        (start.replace("2001", "2002"), BadElement),
        (start.to_owned() + &stop.replace("2001", "2000"), BadElement),
    ] {
        device
            .refused(&format!("<create-subscription {LEGACY}>{parameters}</create-subscription>"), tag)
            .await;
    }
    let mut events = subscribe(&device, &[start, stop].concat()).await;
    alarm(&server, "minor", "live");
    server.advance_clock(8 * SECOND).await;
    for expected in ["wanted", "<replayComplete", "live", "<notificationComplete"] {
        assert!(events.next().await.contains(expected), "{expected}");
    }
    subscribe(&device, "").await;
}

#[tokio::test]
async fn the_base_events_tell_of_sessions_changes_and_commits() {
    let (server, watcher) = stopped().await;
    let mut events = subscribe(&watcher, "").await;
    let device = Client::of(&server).await;
    device.edit("candidate", "<ports><port><name>p</name></port></ports>").await;
    device.ok("<commit><confirmed/></commit>").await;
    server.advance_clock(600 * SECOND).await;
    watcher.ok("<kill-session><session-id>2</session-id></kill-session>").await;

    let who = "<username>local</username><session-id>2</session-id>";
    let edit = |operation| {
        format!(
            r#"<datastore>running</datastore><edit><target xmlns:a="urn:acme">/a:ports/a:port[a:name='p']</target><operation>{operation}</operation></edit>"#
        )
    };
    for (name, content) in [
        ("netconf-session-start", who.into()),
        ("netconf-config-change", format!("<changed-by>{who}</changed-by>{}", edit("create"))),
        (
            "netconf-confirmed-commit",
            format!("{who}<confirm-event>start</confirm-event><timeout>600</timeout>"),
        ),
        ("netconf-config-change", format!("<changed-by><server/></changed-by>{}", edit("delete"))),
        ("netconf-confirmed-commit", "<confirm-event>timeout</confirm-event>".into()),
        (
            "netconf-session-end",
            format!("{who}<killed-by>1</killed-by><termination-reason>killed</termination-reason>"),
        ),
    ] {
        assert_eq!(inside(&events.next().await, name), content);
    }
}

#[tokio::test]
async fn a_dynamic_subscription_is_modified_deleted_and_killed() {
    let (server, device) = stopped().await;
    let filters = format!(
        "<filters {DYNAMIC}><stream-filter><name>f</name><stream-xpath-filter>/a:alarm[a:text='b']</stream-xpath-filter></stream-filter></filters>"
    );
    device.edit("running", &filters).await;
    let only_a = "<stream>NETCONF</stream><stream-xpath-filter>/a:alarm[a:text='a']</stream-xpath-filter>";
    let (mut events, id) = establish(&device, only_a).await;
    for wanted in ["a", "b"] {
        ["a", "b"].into_iter().for_each(|text| alarm(&server, "minor", text));
        assert_eq!(inside(&events.next().await, "text"), wanted);
        // Drains what the old filter has yet to turn down.
        eventually(async || inside(&device.xpath("/subscriptions").await, "excluded-event-records") != "0")
            .await;
        device.ok(&dynamic("modify", &format!("{id}<stream-filter-name>f</stream-filter-name>"))).await;
    }
    let other = Client::of(&server).await;
    let error = other.refused(&dynamic("delete", &id), InvalidValue).await;
    assert_eq!(error.app_tag.as_deref(), Some("ietf-subscribed-notifications:no-such-subscription"));
    other.ok(&dynamic("kill", &id)).await;
    assert!(inside(&events.next().await, "subscription-terminated").starts_with(&id));
    let (_, id) = establish(&device, only_a).await;
    device.ok(&dynamic("delete", &id)).await;
    assert_eq!(device.xpath("/subscriptions").await, "");
}

#[tokio::test]
async fn periodic_updates_fall_on_the_anchor() {
    let (server, device) = stopped().await;
    let periodic = |period| {
        format!(
            "<yp:datastore>ds:running</yp:datastore><yp:datastore-xpath-filter>/a:system</yp:datastore-xpath-filter>
             <yp:periodic><yp:period>{period}</yp:period><yp:anchor-time>2001-09-09T01:00:03Z</yp:anchor-time></yp:periodic>"
        )
    };
    let error = device.refused(&dynamic("establish", &periodic(1)), InvalidValue).await;
    assert_eq!(
        (error.app_tag.as_deref(), inside(&error.info.other[0], "period-hint")),
        (Some("ietf-yang-push:period-unsupported"), "10")
    );
    let (mut events, _) = establish(&device, &periodic(1000)).await;
    for (name, wait, time) in [("a", 3, "01:46:43"), ("b", 10, "01:46:53")] {
        device.edit("running", &hostname(name)).await;
        server.advance_clock((wait - 1) * SECOND).await;
        server.advance_clock(SECOND).await;
        let update = events.next().await;
        assert_eq!(
            (inside(&update, "datastore-contents"), &inside(&update, "eventTime")[11..19]),
            (&*hostname(name), time)
        );
    }
}

#[tokio::test]
async fn on_change_updates_are_patches_and_are_dampened() {
    let (server, device) = stopped().await;
    let rule =
        |how, name| format!("<filter><rule {how}><name>{name}</name><action>deny</action></rule></filter>");
    device.edit("running", &(hostname("a") + &rule("", "x/y") + &rule("", "z"))).await;
    let on_change = "<yp:datastore>ds:running</yp:datastore><yp:on-change><yp:dampening-period>100</yp:dampening-period></yp:on-change>";
    let (mut events, id) = establish(&device, on_change).await;
    assert_eq!(inside(&events.next().await, "datastore-contents"), device.config("running").await);

    device.edit("running", &hostname("b")).await;
    device.edit("running", &(hostname("c") + &rule(r#"yang:insert="last""#, "x/y") + "<logging/>")).await;
    server.advance_clock(SECOND).await;
    let patch = events.next().await;
    assert!(patch.contains("<operation>replace</operation><target>/acme:system/hostname</target><value><hostname>c</hostname></value>"), "{patch}");
    assert!(
        patch
            .contains("<operation>create</operation><target>/acme:logging</target><value><logging/></value>"),
        "{patch}"
    );
    assert!(
        patch.contains("<operation>move</operation><target>/acme:filter/rule=x%2Fy</target><point>/acme:filter/rule=z</point><where>after</where>")
            || patch.contains("<operation>move</operation><target>/acme:filter/rule=z</target><where>first</where>"),
        "{patch}"
    );

    server.advance_clock(SECOND).await;
    device.edit("running", r#"<logging nc:operation="delete"/>"#).await;
    let expected = "<patch-id>1</patch-id><edit><edit-id>edit1</edit-id><operation>delete</operation><target>/acme:logging</target></edit>";
    assert_eq!(inside(&events.next().await, "yang-patch"), expected);
    device.ok(&format!("<yp:resync-subscription {DYNAMIC}>{id}</yp:resync-subscription>")).await;
    assert_eq!(inside(&events.next().await, "datastore-contents"), device.config("running").await);
}

#[tokio::test]
async fn on_change_follows_state_too() {
    let (server, device) = stopped().await;
    let on_change = r#"<yp:datastore>ds:operational</yp:datastore><yp:datastore-subtree-filter><system xmlns="urn:acme"/></yp:datastore-subtree-filter>
        <yp:on-change><yp:sync-on-start>false</yp:sync-on-start><yp:excluded-change>create</yp:excluded-change></yp:on-change>"#;
    let (mut events, _) = establish(&device, on_change).await;
    for uptime in [1, 2] {
        let mut state = model::Root::default();
        state.system.uptime = Some(uptime);
        server.set_state(&state).unwrap();
    }
    assert_eq!(inside(&events.next().await, "value"), "<uptime>2</uptime>");
}

fn on_change(terms: &str) -> String {
    format!("<yp:datastore>ds:running</yp:datastore><yp:on-change>{terms}</yp:on-change>")
}

fn resync(id: &str) -> String {
    format!("<yp:resync-subscription {DYNAMIC}>{id}</yp:resync-subscription>")
}

#[tokio::test]
async fn patch_ids_start_again_after_a_resync_which_needs_sync_on_start() {
    let (_server, device) = stopped().await;
    let (mut events, id) = establish(&device, &on_change("")).await;
    for round in 0..2 {
        assert!(events.next().await.contains("<push-update"));
        for patch in ["0", "1"] {
            device.edit("running", &hostname(&format!("{round}-{patch}"))).await;
            assert_eq!(inside(&events.next().await, "patch-id"), patch);
        }
        device.ok(&resync(&id)).await;
    }
    let (_, id) = establish(&device, &on_change("<yp:sync-on-start>false</yp:sync-on-start>")).await;
    let error = device.refused(&resync(&id), OperationNotSupported).await;
    assert_eq!(error.app_tag.as_deref(), Some("ietf-yang-push:on-change-sync-unsupported"));
}

/// RFC 8641 §3.3, step 4.
#[tokio::test]
async fn changes_that_cancel_out_during_dampening_are_told_by_the_last() {
    let (server, device) = stopped().await;
    let vlan =
        |how, id, name| format!(r#"<vlans><vlan nc:operation="{how}"><id>{id}</id>{name}</vlan></vlans>"#);
    device.edit("running", &(hostname("up") + &vlan("create", 1, "<name>a</name>"))).await;
    let (mut events, _) =
        establish(&device, &on_change("<yp:dampening-period>100</yp:dampening-period>")).await;
    events.next().await;
    for config in [
        hostname("down") + &vlan("delete", 1, "") + &vlan("create", 2, ""),
        vlan("create", 1, "<name>b</name>") + &vlan("merge", 2, "<name>c</name>"),
        hostname("up") + &vlan("delete", 2, ""),
    ] {
        device.edit("running", &config).await;
    }
    server.advance_clock(SECOND).await;
    let patch = events.next().await;
    let edits: Vec<_> =
        patch.split("</edit-id>").skip(1).filter_map(|it| it.split("</edit>").next()).collect();
    assert_eq!(
        edits,
        [
            "<operation>replace</operation><target>/acme:system/hostname</target><value><hostname>up</hostname></value>",
            "<operation>create</operation><target>/acme:vlans/vlan=1</target><value><vlan><id>1</id><name>b</name></vlan></value>",
            "<operation>delete</operation><target>/acme:vlans/vlan=2</target>",
        ]
    );
}
