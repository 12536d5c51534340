use std::time::{Duration, SystemTime};

use netconf_lab::Lab;
use netconf_runtime::Datastore::{Candidate, Operational, Running};
use netconf_runtime::client::{ChangeKind, ChangeType, Update};
use netconf_runtime::ietf::notification::{NetconfConfigChange, NetconfSessionStart, ReplayComplete};
use netconf_runtime::ietf::notification::{NotificationComplete, SubscriptionTerminated};
use netconf_runtime::{Error, Filter, xml};
use netconf_suite::kinds::{self, notification::Alarm, rule::Hit};
use netconf_suite::{ietf, lab_device};

use crate::scripted::{THEN, assert_has, scripted, sent};
use crate::{connect, interfaces};

pub const LIBRARY: &str = ":yang-library:1.1?revision=2019-01-04&content-id=1";
pub const SN: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications'";
pub const YP: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-yang-push'";
const ALARM: &str = "<alarm xmlns='urn:example:kinds'><text>hot</text></alarm>";

#[tokio::test]
async fn events_are_filtered_by_kind_and_interleave_with_calls() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    let mut events = device.create_subscription().of::<NetconfConfigChange>().await.unwrap();
    let _unreported = connect(&lab).await;
    device.edit_config(Candidate, &interfaces(1)).await.unwrap();
    device.commit().await.unwrap();
    let event = events.next_within(Duration::from_secs(20)).await.unwrap().unwrap();
    let change = event.typed::<NetconfConfigChange>().unwrap().unwrap();
    assert!(change.time().is_some() && change.parent().is_root());
    assert!(change.edit[0].target.as_ref().unwrap().starts_with(ietf::root().interfaces()), "{change:?}");
}

// RFC 5277 §3.3.
#[tokio::test]
async fn a_replay_ends_at_its_stop_time() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    let now = SystemTime::now();
    let replay = device.create_subscription().replay_from(now - Duration::from_secs(600));
    let mut events = replay.until(now + Duration::from_secs(1)).await.unwrap();
    assert_eq!(events.next_of::<NetconfSessionStart>().await.unwrap().unwrap().session_id, Some(device.id()));
    assert!(events.next_of::<ReplayComplete>().await.unwrap().is_some());
    assert!(events.next_of::<NotificationComplete>().await.unwrap().is_some());
    assert!(events.next().await.unwrap().is_none());
}

#[tokio::test]
async fn one_stream_has_top_level_nested_and_unknown_events() {
    let hit = "<rule xmlns='urn:example:kinds'><name>r</name><hit><count>7</count><extra/></hit></rule>";
    let answer = ["<ok/>", ALARM, hit, "<event xmlns='urn:other'><card>1</card></event>"].join(THEN);
    let (device, mut requests) = scripted(&[":notification:1.0"], &[&answer]).await;
    let mut events = device.create_subscription().stream("all").of::<Alarm>().of::<Hit>().await.unwrap();
    assert_has(
        &sent(&mut requests).await,
        &["<stream>all<", "<alarm xmlns='urn:example:kinds'/><rule ", "<hit/></rule>"],
    );

    let event = events.next().await.unwrap().unwrap();
    assert!(event.typed::<Hit>().unwrap().is_none());
    assert_eq!(event.typed::<Alarm>().unwrap().unwrap().text.as_deref(), Some("hot"));
    assert_eq!(event.time().unwrap().as_str(), "2007-07-08T00:01:00Z");

    let event = events.next().await.unwrap().unwrap();
    let hit = event.typed::<Hit>().unwrap().unwrap();
    assert_eq!((hit.count, hit.findings().len()), (Some(7), 1));
    assert_eq!(*hit.parent(), kinds::root().rule("r"));
    let untyped = event.untyped(kinds::schema()).unwrap().unwrap().into_inner();
    assert!(xml::to_string(&untyped).unwrap().contains("<count>7<"));

    let event = events.next().await.unwrap().unwrap();
    assert!(event.untyped(kinds::schema()).unwrap().is_none());
    assert_eq!((event.namespace(), event.name()), (Some("urn:other".into()), Some("event")));
    assert!(event.as_xml().contains("<card>1<"));
}

// RFC 5277 §1.3 and §3.3.2.
#[tokio::test]
async fn without_interleave_calls_wait_for_the_subscription_to_complete() {
    let complete =
        format!("<data/>{THEN}<notificationComplete xmlns='urn:ietf:params:xml:ns:netmod:notification'/>");
    let (device, _requests) = scripted(&[":notification:1.0"], &["<ok/>", &complete, "<data/>"]).await;
    let mut events = device.create_subscription().await.unwrap();
    assert!(device.get(Filter::all()).await.unwrap_err().to_string().contains(":interleave"));
    device.without_capability_checks().get(Filter::all()).await.unwrap();
    while events.next().await.unwrap().is_some() {}
    device.get(Filter::all()).await.unwrap();
}

// RFC 8640 appendix A.
#[tokio::test]
async fn a_dynamic_subscription_is_modified_terminated_or_deleted_on_drop() {
    let terminated = |id| {
        format!(
            "<subscription-terminated {SN}><id>{id}</id><reason>stream-unavailable</reason></subscription-terminated>"
        )
    };
    let first = [format!("<id {SN}>22</id>"), terminated(99), ALARM.into()].join(THEN);
    let second = ["<ok/>".into(), terminated(22)].join(THEN);
    let (device, mut requests) =
        scripted(&[LIBRARY], &[&first, &second, &format!("<id {SN}>23</id>"), "<ok/>"]).await;
    let mut events = device.establish_subscription().filter(Filter::xpath("/a")).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<stream-xpath-filter>/a<", "<stream>NETCONF<"]);
    assert!(events.next().await.unwrap().unwrap().typed::<Alarm>().unwrap().is_some());
    events.set_filter(Filter::xpath("/b")).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<modify-subscription ", "<id>22</id><stream-xpath-filter>/b<"]);
    assert_eq!(events.next_of::<SubscriptionTerminated>().await.unwrap().unwrap().id, Some(22));
    assert!(events.next().await.unwrap().is_none());
    drop(events);

    drop(device.establish_subscription().await.unwrap());
    assert_has(&sent(&mut requests).await, &["<establish-subscription "]);
    assert_has(&sent(&mut requests).await, &["<delete-subscription ", "<id>23<"]);
}

fn contents(id: u32, xml: &str) -> String {
    format!("<push-update {YP}><id>{id}</id><datastore-contents>{xml}</datastore-contents></push-update>")
}

pub fn patch(edits: &[(&str, &str, &str)]) -> String {
    let edit = |(id, (operation, target, rest)): (usize, &(&str, &str, &str))| {
        format!(
            "<edit><edit-id>{id}</edit-id><operation>{operation}</operation><target>{target}</target>{rest}</edit>"
        )
    };
    let edits: String = edits.iter().enumerate().map(edit).collect();
    format!(
        "<push-change-update {YP}><id>1</id><datastore-changes><yang-patch><patch-id>0</patch-id>{edits}\
         </yang-patch></datastore-changes></push-change-update>"
    )
}

// RFC 8641 §3.7, figures 1 and 2.
#[tokio::test]
async fn pushed_state_has_the_type_of_its_path() {
    const IF: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-interfaces'";
    let state = format!(
        "<interfaces-state {IF}><interface><name>e/0</name><speed>10</speed></interface></interfaces-state>"
    );
    let target = "/ietf-interfaces:interfaces-state/interface=e%2F0/speed";
    let change = patch(&[("replace", target, &format!("<value><speed {IF}>20</speed></value>"))]);
    let answer =
        [format!("<id {SN}>1</id>"), contents(2, ""), ALARM.into(), contents(1, &state), change].join(THEN);
    let (device, mut requests) = scripted(&[LIBRARY], &[&answer, "<ok/>", "<ok/>"]).await;
    let speed = ietf::root().interfaces_state().interface(..).speed();
    let mut updates = device.push(Operational, speed).every(Duration::from_secs(5)).await.unwrap();
    assert_has(
        &sent(&mut requests).await,
        &[">ds:operational<", "<datastore-subtree-filter ", "<period>500<"],
    );

    let Some(Update::Contents { data, .. }) = updates.next().await.unwrap() else { panic!() };
    assert_eq!(*data, [("e/0".to_owned(), 10)]);
    let Some(Update::Changes { changes, .. }) = updates.next().await.unwrap() else { panic!() };
    assert_eq!(changes[0].kind(), ChangeKind::Replace);
    assert_eq!(*changes[0].path().unwrap(), ietf::root().interfaces_state().interface("e/0").speed());
    assert_eq!(**changes[0].value().unwrap(), [("e/0".to_owned(), 20)]);
    let mut copy: ietf::Root = xml::from_slice(state.as_bytes()).unwrap();
    changes[0].apply(&mut copy).unwrap();
    assert_eq!(copy, xml::from_slice(state.replace(">10<", ">20<").as_bytes()).unwrap());

    updates.set_period(Duration::from_secs(1)).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<id>1<", ">ds:operational<", "<period>100<"]);
    updates.delete().await.unwrap();
    assert_has(&sent(&mut requests).await, &["<delete-subscription "]);
}

// RFC 8072 §2.5.
#[tokio::test]
async fn changes_keep_a_local_tree_up_to_date() {
    let lab = |xml: &str| format!("<lab xmlns='urn:example:lab'>{xml}</lab>");
    let value =
        |name: &str, xml: &str| format!("<value><{name} xmlns='urn:example:lab'>{xml}</{name}></value>");
    let before = lab(
        "<level>1</level><server>a</server><server>b</server><port><slot>1</slot><kind>fibre</kind></port>\
        <rule><name>x,y</name><note>old</note><drop/></rule>",
    );
    let after = lab(
        "<server>b</server><server>c</server><server>a</server><debug/><rule><name>x,y</name><rate>5</rate></rule>",
    );
    let changes = patch(&[
        ("delete", "/lab:lab/level", ""),
        ("delete", "/lab:lab/port=1,lab%3Afibre", ""),
        ("delete", "/lab:lab/rule=absent/note", ""),
        ("create", "/lab:lab/debug", &value("debug", "")),
        ("replace", "/lab:lab/rule=x%2Cy", &value("rule", "<name>x,y</name><rate>5</rate>")),
        ("move", "/lab:lab/server=b", "<where>first</where>"),
        (
            "insert",
            "/lab:lab/server=c",
            &format!("<point>/lab:lab/server=a</point><where>before</where>{}", value("server", "c")),
        ),
        ("create", "/lab:lab/other:unknown", "<value><unknown xmlns='urn:other'/></value>"),
    ]);
    let bad_key = patch(&[("delete", "/lab:lab/port=x,lab%3Afibre", "")]);
    let answer = [format!("<id {SN}>1</id>"), contents(1, &before), bad_key, changes].join(THEN);
    let (device, mut requests) = scripted(&[LIBRARY], &[&answer, "<ok/>"]).await;
    let push = device.push(Running, Filter::all().untyped(lab_device::schema()));
    let mut updates = push.dampening(Duration::from_secs(1)).exclude(ChangeType::Move).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<dampening-period>100<", "<excluded-change>move<"]);

    let Some(Update::Contents { data, .. }) = updates.next().await.unwrap() else { panic!() };
    let (mut tree, mut typed) =
        (data.into_inner(), xml::from_slice::<lab_device::Root>(before.as_bytes()).unwrap());
    assert!(matches!(updates.next().await, Err(Error::InvalidReply(_))));
    let Some(Update::Changes { changes, .. }) = updates.next().await.unwrap() else { panic!() };
    for change in &changes {
        change.apply(&mut tree).and(change.apply(&mut typed)).unwrap();
    }
    assert_eq!(tree, xml::tree_from_slice(lab_device::schema(), after.as_bytes()).unwrap());
    assert_eq!(typed, xml::from_slice(after.as_bytes()).unwrap());
    assert!(changes[7].path().is_none() && changes[7].content().is_some());
}
