//! YANG-Push as IOS XE and netopeer2 speak it.

use std::time::{Duration, SystemTime};

use netconf_runtime::Datastore::{Operational, Running, Startup};
use netconf_runtime::client::{Update, Updates};
use netconf_runtime::{Error, Filter, Query, Schema, Tree, xml};
use netconf_suite::{ietf, lab_device};

use crate::events::{LIBRARY, SN, YP, patch};
use crate::scripted::{THEN, assert_has, capture_inside, scripted, sent, shared};

const XE: [&str; 3] = [
    ":yang-library:1.0?revision=2016-06-21&module-set-id=1",
    "urn:ietf:params:xml:ns:yang:ietf-event-notifications?module=ietf-event-notifications&revision=2016-10-27",
    "urn:ietf:params:xml:ns:yang:ietf-yang-push?module=ietf-yang-push&revision=2016-10-28",
];
const EN: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-event-notifications'";
const IF: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-interfaces'";
const ID: &str = "<subscription-id>2147483648</subscription-id>";

fn result(name: &str) -> String {
    format!("<subscription-result {EN} xmlns:notif-bis='urn:example'>notif-bis:{name}</subscription-result>")
}

fn accepted(events: &[String]) -> String {
    let reply = result("ok") + &ID.replacen('>', &format!(" {EN}>"), 1);
    [&[reply], events].concat().join(THEN)
}

fn contents(id: &str, xml: &str) -> String {
    format!("<push-update {YP}>{id}<datastore-contents-xml>{xml}</datastore-contents-xml></push-update>")
}

fn change(operation: &str, target: &str, value: &str) -> String {
    format!(
        "<push-change-update {YP}>{ID}<datastore-changes-xml>\
         <yang-patch xmlns='urn:ietf:params:xml:ns:yang:ietf-yang-patch'><patch-id>null</patch-id><edit>\
         <edit-id>edit1</edit-id><operation>{operation}</operation><target>{target}</target>{value}</edit>\
         </yang-patch></datastore-changes-xml></push-change-update>"
    )
}

fn state(speed: u32) -> String {
    format!(
        "<interfaces-state {IF}><interface><name>Gi1/0</name><speed>{speed}</speed></interface></interfaces-state>"
    )
}

/// Applies the next update, and says whether it was whole.
async fn follow(updates: &mut Updates<impl Query>, copy: &mut Tree) -> bool {
    let Some(Update::Changes { changes, is_incomplete, .. }) = updates.next().await.unwrap() else {
        panic!()
    };
    changes.iter().for_each(|change| change.apply(copy).unwrap());
    !is_incomplete
}

#[tokio::test]
async fn the_draft_gives_periodic_updates_and_is_deleted() {
    let other = contents("<subscription-id>7</subscription-id>", &state(1));
    let answers = [&*accepted(&[other, contents(ID, &state(10))]), &result("ok"), &result("ok")];
    let (device, mut requests) = scripted(&XE, &answers).await;
    let speeds = ietf::root().interfaces_state().interface(..).speed();
    let mut updates = device.push(Operational, speeds).every(Duration::from_secs(5)).await.unwrap();
    let path = "ietf-interfaces'>/if:interfaces-state/if:interface/if:speed</yp:xpath-filter>";
    assert_has(&sent(&mut requests).await, &[EN, "<stream>yp:yang-push<", path, "<yp:period>500<"]);
    let Some(Update::Contents { data, .. }) = updates.next().await.unwrap() else { panic!() };
    assert_eq!(*data, [("Gi1/0".to_owned(), 10)]);
    updates.set_period(Duration::from_secs(1)).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<modify-subscription ", EN, ID, "<yp:period>100<"]);
    updates.delete().await.unwrap();
    assert_has(&sent(&mut requests).await, &["<delete-subscription ", EN, ID]);
}

#[tokio::test]
async fn the_drafts_changes_name_no_module_and_leave_keys_to_the_target() {
    let target = "/interfaces-state/interface=Gi1%2F0";
    let events = [
        change("merge", target, &format!("<value><interface {IF}><speed>20</speed></interface></value>")),
        change("delete", target, ""),
        format!("<push-update {YP}>{ID}<datastore-contents-json>1</datastore-contents-json></push-update>"),
        format!("<subscription-terminated {EN}>{ID}</subscription-terminated>"),
    ];
    let (device, mut requests) = scripted(&XE, &[&accepted(&events)]).await;
    let filter = Filter::xpath("/if:interfaces-state/interface").untyped(ietf::schema());
    let mut updates = device.push(Operational, filter).await.unwrap();
    assert_has(&sent(&mut requests).await, &[">/if:interfaces-state/interface<", "<yp:dampening-period>0<"]);
    let tree = |xml: &str| xml::tree_from_slice(ietf::schema(), xml.as_bytes()).unwrap();
    let mut copy = tree(&state(10));
    assert!(follow(&mut updates, &mut copy).await && copy == tree(&state(20)));
    assert!(follow(&mut updates, &mut copy).await && copy == tree(""));
    assert!(matches!(updates.next().await, Err(Error::InvalidReply(_))));
    assert!(matches!(updates.next().await, Ok(Some(Update::State(_)))));
    assert!(updates.next().await.unwrap().is_none());
}

#[tokio::test]
async fn the_drafts_refusals_are_errors() {
    let answers = [&*result("error-no-such-option"), &accepted(&[]), &result("error-no-such-subscription")];
    let (device, _requests) = scripted(&XE, &answers).await;
    let app_tag = |error: Error| error.rpc_errors()[0].app_tag.clone().unwrap();
    assert_eq!(app_tag(device.push(Running, Filter::all()).await.unwrap_err()), "error-no-such-option");
    assert!(matches!(device.push(Startup, Filter::all()).await, Err(Error::InvalidData(_))));
    assert!(matches!(
        device.push(Running, Filter::subtree("<a/>").unwrap()).await,
        Err(Error::InvalidData(_))
    ));
    let updates = device.push(Running, Filter::xpath("/a")).await.unwrap();
    assert!(matches!(updates.resync().await, Err(Error::InvalidData(_))));
    assert_eq!(app_tag(updates.delete().await.unwrap_err()), "error-no-such-subscription");
}

#[tokio::test]
async fn the_draft_is_deleted_at_its_stop_time() {
    let (device, mut requests) = scripted(&XE, &[&accepted(&[]), &result("ok")]).await;
    let push = device.push(Running, Filter::xpath("/a")).until(SystemTime::now() + Duration::from_millis(50));
    let mut updates = push.await.unwrap();
    assert!(!sent(&mut requests).await.contains("stop"));
    assert!(updates.next().await.unwrap().is_none());
    assert_has(&sent(&mut requests).await, &["<delete-subscription ", ID]);
}

#[tokio::test]
async fn a_malformed_point_does_not_lose_the_update() {
    let moved = |point| {
        let place = format!("<point>{point}</point><where>after</where>");
        patch(&[("move", "/lab:lab/server[.='a/[']", &place), ("delete", "/lab:lab/level", "")])
    };
    let answer =
        [format!("<id {SN}>1</id>"), moved("/lab:lab/server[.='a/['][.='b']"), moved("/lab:lab/server[")];
    let (device, _requests) = scripted(&[LIBRARY], &[&answer.join(THEN), "<ok/>"]).await;
    let mut updates = device.push(Running, Filter::all().untyped(lab_device::schema())).await.unwrap();
    let (a, b) = ("<server>a/[</server>", "<server>b</server>");
    for (is_whole, after) in [(true, [b, a]), (false, [a, b])] {
        let mut copy = lab(lab_device::schema(), &format!("<level>1</level>{a}{b}"));
        assert_eq!(follow(&mut updates, &mut copy).await, is_whole);
        assert_eq!(copy, lab(lab_device::schema(), &after.concat()));
    }
}

fn lab(schema: &'static Schema, xml: &str) -> Tree {
    xml::tree_from_slice(schema, format!("<lab xmlns='urn:example:lab'>{xml}</lab>").as_bytes()).unwrap()
}

#[tokio::test]
#[ignore = "needs ../shared/captures"]
async fn the_updates_of_netopeer2_are_followed() {
    let model = netconf_codegen::configure()
        .search_dir(shared("captures/netopeer2"))
        .search_dir(shared("models/ietf"));
    let schema = Schema::from_table(&model.module("lab").to_table().unwrap().text).unwrap();
    let event = |name| {
        capture_inside(&format!("netopeer2/{name}.xml")).split_once("</eventTime>").unwrap().1.to_owned()
    };
    let answer = [
        format!("<id {SN}>5</id>"),
        event("push-update").replace("<id>2<", "<id>5<"),
        event("push-change-update"),
    ];
    let (device, _requests) = scripted(&[LIBRARY], &[&answer.join(THEN), "<ok/>"]).await;
    let mut updates = device.push(Operational, Filter::all().untyped(schema)).await.unwrap();
    let Some(Update::Contents { data, .. }) = updates.next().await.unwrap() else { panic!() };
    assert_eq!(xml::to_string(&data.strict().unwrap()).unwrap().matches("<v>1<").count(), 2);

    let mut copy = lab(
        schema,
        "<dns>192.0.2.1</dns><dns>192.0.2.2</dns><dns>2001:db8::1</dns><tag>z</tag><ssh/><rule><name>a</name></rule>\
         <rule><name>b</name></rule><hop><proto>udp</proto><addr>192.0.2.1</addr></hop>",
    );
    assert!(follow(&mut updates, &mut copy).await);
    let after = "<name>pushed</name><dns>192.0.2.2</dns><dns>192.0.2.77</dns><dns>2001:db8::1</dns><dns>192.0.2.1</dns>\
        <ssh><port>2022</port></ssh><rule><name>b</name></rule><rule><name>a</name></rule>\
        <rule><name>new</name><action>deny</action></rule>";
    assert_eq!(copy, lab(schema, after));
}
