//! The draft's operations, between our manager and our agent.

use std::net::IpAddr;
use std::time::Duration;

use netconf_beep::Error;
use netconf_beep::xmlconf::{Session, WriteOption};
use netconf_beep_router as model;
use netconf_runtime::Datastore::{Candidate, Running, Startup};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{Filter, xml};
use netconf_server::Mishap;
use tokio::sync::Notify;

use crate::setup::{Device, many_interfaces};

fn tag<T: std::fmt::Debug>(outcome: Result<T, Error>) -> ErrorTag {
    match outcome {
        Err(Error::Device(errors)) => errors[0].tag.clone(),
        other => panic!("expected the device's error, found {other:?}"),
    }
}

fn config(interfaces: &str) -> String {
    format!("<interfaces xmlns='urn:example:router'>{interfaces}</interfaces>")
}

fn root(interfaces: &str) -> model::Root {
    xml::from_slice(config(interfaces).as_bytes()).unwrap()
}

#[tokio::test]
async fn each_write_option_affects_what_the_draft_says() {
    let agent = Device::start().await;
    let device = Session::over(agent.beep()).await.unwrap();
    let (a, b) =
        ("<interface><name>a</name><mtu>70</mtu></interface>", "<interface><name>b</name></interface>");
    let given = "<interface><name>a</name><enabled>false</enabled></interface>";
    let merged = "<interface><name>a</name><enabled>false</enabled><mtu>70</mtu></interface>";
    for (option, expected) in [
        (WriteOption::Merge, [merged, b].concat()),
        (WriteOption::Replace, [given, b].concat()),
        (WriteOption::Overwrite, given.into()),
    ] {
        device.edit_config(Running, &root(&[a, b].concat()), WriteOption::Overwrite).await.unwrap();
        device.edit_config(Running, &root(given), option).await.unwrap();
        assert_eq!(
            device.get_config(Running, model::root()).await.unwrap().data,
            root(&expected),
            "{option:?}"
        );
    }
}

#[tokio::test]
async fn options_that_test_or_cannot_be_understood_change_nothing() {
    let agent = Device::start().await;
    let device = Session::over(agent.beep()).await.unwrap();
    let edit = |options: &str, content: &str| {
        device.call_raw(&format!("<edit-config>{options}<config>{content}</config></edit-config>"))
    };
    let port = config("<interface><name>a</name></interface>");
    let route = "<routes xmlns='urn:example:router'><route><prefix>::/0</prefix><interface>x</interface></route></routes>";
    edit("<test-option>test</test-option>", &port).await.unwrap();
    assert_eq!(tag(edit("<test-option>test-then-set</test-option>", route).await), ErrorTag::DataMissing);
    assert_eq!(tag(edit("<write-option>all</write-option>", &port).await), ErrorTag::InvalidValue);
    assert_eq!(tag(edit("<write-opton>replace</write-opton>", &port).await), ErrorTag::UnknownElement);
    assert_eq!(tag(edit("<write-option>overwrite</write-option>", "hostname a").await), ErrorTag::BadElement);
    assert_eq!(device.get_config(Candidate, model::root()).await.unwrap().data, model::Root::default());

    edit("", &port.replace('<', "&lt;")).await.unwrap();
    let text = device.call_raw("<get-config><format>text</format></get-config>").await.unwrap();
    assert!(text.as_xml().contains("&lt;name&gt;a&lt;/name&gt;"), "{text}");
}

#[tokio::test]
async fn state_comes_without_configuration_and_tells_of_sessions_and_locks() {
    let agent = Device::with(|server| server.config(&many_interfaces()).startup(true)).await;
    let (device, other) =
        (Session::over(agent.beep()).await.unwrap(), Session::over(agent.beep()).await.unwrap());
    let state = device.get_state(model::root()).await.unwrap().data;
    assert!(state.system.uptime.is_some() && state.interfaces.interface.is_empty());

    other.lock(Startup).await.unwrap();
    assert!(device.lock(None).await.unwrap_err().to_string().contains("session 2"));
    let own = Filter::subtree("<xmlconf-state xmlns='http://ietf.org/xmlconf/1.0/state'/>").unwrap();
    let own = device.get_state(own).await.unwrap().data.to_string();
    assert!(own.contains("<my-session-id>1</my-session-id>") && own.contains("base#startup"), "{own}");
    assert_eq!((own.matches(">locked<").count(), own.matches("<locked-by>2<").count()), (1, 1), "{own}");

    assert_eq!(tag(device.kill_session(1).await), ErrorTag::InvalidValue);
    device.kill_session(2).await.unwrap();
    assert!(other.next_notification().await.is_err());
    device.lock(None).await.unwrap();
    device.copy_config(Running, Startup).await.unwrap();
    device.delete_config(Startup).await.unwrap();
    device.unlock(None).await.unwrap();
    assert_eq!(tag(device.unlock(None).await), ErrorTag::OperationFailed);
}

#[tokio::test]
async fn a_commit_counts_in_minutes_and_an_unlock_loses_nothing_unasked() {
    let agent = Device::start().await;
    let device = Session::over(agent.beep()).await.unwrap();
    device.lock(Candidate).await.unwrap();
    device.edit_config(Candidate, &many_interfaces(), WriteOption::Merge).await.unwrap();
    device.validate(Candidate).await.unwrap();
    assert_eq!(tag(device.unlock(Candidate).await), ErrorTag::OperationFailed);
    device.confirmed_commit(2).await.unwrap();
    device.unlock(Candidate).await.unwrap();
    for (seconds, expected) in [(100, many_interfaces()), (21, model::Root::default())] {
        agent.server.advance_clock(Duration::from_secs(seconds)).await;
        assert_eq!(agent.server.running::<model::Root>().unwrap(), expected);
    }

    device.call_raw("<lock><candidate/><discard-changes>automatic</discard-changes></lock>").await.unwrap();
    device.edit_config(Candidate, &many_interfaces(), WriteOption::Merge).await.unwrap();
    device.unlock(Candidate).await.unwrap();
    assert_eq!(device.get_config(Candidate, model::root()).await.unwrap().data, model::Root::default());
}

#[tokio::test]
async fn an_aborted_call_reports_what_became_of_it() {
    let agent = Device::start().await;
    let device = Session::over(agent.beep()).await.unwrap();
    let (aborted, has_begun) = (ErrorTag::from("aborted"), Notify::new());
    let ping = model::rpc::Ping { count: Some(100), ..model::rpc::Ping::new(IpAddr::from([192, 0, 2, 1])) };
    let ping = device.call(ping).on_progress(|_| has_begun.notify_one()).abort_on(has_begun.notified());
    assert!(ping.await.unwrap_err().to_string().contains("aborted: stopped after"));

    // The server has the edit by the time of the first report, and cannot be stopped.
    let (hour, is_slow) = (Duration::from_secs(3600), Notify::new());
    agent.server.inject("edit-config", Mishap::Delay(hour));
    let edit = device.edit_config(Running, &many_interfaces(), WriteOption::Merge);
    let edit = edit.on_progress(|_| is_slow.notify_waiters()).abort_on(is_slow.notified());
    let waiting = async {
        is_slow.notified().await;
        let queued = device.edit_config(Running, &model::Root::default(), WriteOption::Overwrite);
        let go_on = async {
            is_slow.notified().await;
            agent.server.advance_clock(hour).await;
        };
        tokio::join!(queued.abort_on(async {}).into_future(), go_on).0
    };
    let (edit, queued) = tokio::join!(edit.into_future(), waiting);
    edit.unwrap();
    assert_eq!(tag(queued), aborted);
    assert_eq!(agent.server.running::<model::Root>().unwrap(), many_interfaces());

    agent.server.inject("get-config", Mishap::Delay(hour));
    assert_eq!(tag(device.get_config(Running, model::root()).abort_on(async {}).await), aborted);
}

#[tokio::test]
async fn a_call_whose_outcome_is_unknown_gets_no_reply() {
    let agent = Device::start().await;
    agent.server.inject("commit", Mishap::LoseReply);
    let outcome = Session::over(agent.beep()).await.unwrap().commit().await;
    assert!(matches!(outcome, Err(Error::Beep(netconf_beep::Fault::Io(_)))), "{outcome:?}");
}

#[tokio::test]
async fn notifications_are_typed_and_come_only_while_they_are_open() {
    let agent = Device::start().await;
    let device = Session::over(agent.beep()).await.unwrap();
    let link_down = |name: &str| model::notification::LinkDown { interface: Some(name.into()) };
    for wanted in ["eth1", "eth2"] {
        device.open_notifications(Some(wanted)).await.unwrap();
        ["eth0", wanted].into_iter().for_each(|name| agent.server.notify(&link_down(name)).unwrap());
        let entry = device.next_notification().await.unwrap();
        assert_eq!(
            xml::from_slice::<model::notification::LinkDown>(entry.as_bytes()).unwrap(),
            link_down(wanted)
        );
        device.close_notifications().await.unwrap();
    }
    device.close().await.unwrap();
}

#[tokio::test]
async fn unread_notifications_do_not_hold_up_the_close() {
    let agent = Device::start().await;
    let device = Session::over(agent.beep()).await.unwrap();
    device.open_notifications(None).await.unwrap();
    for _ in 0..80 {
        agent.server.notify(&model::notification::LinkDown { interface: None }).unwrap();
        // It gives the entry time to arrive.
        device.discard_changes().await.unwrap();
    }
    device.close().await.unwrap();
}
