//! RFC 4744, between our manager and our agent.

use std::net::IpAddr;

use netconf_beep::Manager;
use netconf_beep_router as model;
use netconf_runtime::Datastore::Running;
use netconf_runtime::protocol::Version;
use netconf_runtime::{Filter, Session};
use netconf_server::Mishap;

use crate::setup::{ANY_PORT, Device, many_interfaces};

#[tokio::test]
async fn the_example_serves_typed_calls_and_transactions_in_both_versions() {
    for version in [Version::V1_0, Version::V1_1] {
        let listener = crate::example::listen(&["--without-tls", ANY_PORT]).await.unwrap();
        let beep = Manager::without_tls().connect(listener.address());
        let device = Session::options().newest_version(version).open(beep).await.unwrap();
        device.edit_config(Running, &many_interfaces()).await.unwrap();
        assert_eq!(*device.get_config(Running, model::root()).await.unwrap(), many_interfaces());

        let eth0 = model::root().interfaces().interface("eth0");
        let on_trial = device.transaction().modify(&eth0, |port| port.mtu = Some(9000)).await.unwrap();
        on_trial.confirm().await.unwrap();
        assert_eq!(*device.get_config(Running, eth0.mtu()).await.unwrap(), Some(9000));
        let ping = model::rpc::Ping { count: Some(1), ..model::rpc::Ping::new(IpAddr::from([192, 0, 2, 1])) };
        assert_eq!(device.call(ping).await.unwrap().received, Some(1));
        device.close().await.unwrap();
    }
}

#[tokio::test]
async fn calls_are_pipelined_amid_notifications() {
    let agent = Device::start().await;
    let device = Session::over(agent.beep()).await.unwrap();
    let mut events = device.create_subscription().await.unwrap();
    let mut calls = tokio::task::JoinSet::new();
    for n in 0..200 {
        let device = device.clone();
        calls.spawn(async move { device.discard_changes().await.map(drop) });
        agent.server.notify(&model::notification::LinkDown { interface: Some(format!("eth{n}")) }).unwrap();
    }
    calls.join_all().await.into_iter().for_each(Result::unwrap);
    for n in 0..200 {
        let event = events.next_of::<model::notification::LinkDown>().await.unwrap().unwrap();
        assert_eq!(event.interface, Some(format!("eth{n}")));
    }
}

#[tokio::test]
async fn monitoring_tells_the_transport_and_a_dropped_session_loses_its_lock() {
    let agent = Device::start().await;
    let (device, other) = (Session::over(agent.beep()).await.unwrap(), agent.server.connect().await.unwrap());
    device.lock(Running).await.unwrap();
    let sessions =
        other.get(Filter::subtree("<netconf-state><sessions/></netconf-state>").unwrap()).await.unwrap();
    assert!(sessions.as_xml().contains("netconf-beep<") && sessions.as_xml().contains(">127.0.0.1<"));
    let mut events = other.create_subscription().await.unwrap();
    drop(device);
    assert_eq!(events.next().await.unwrap().unwrap().name(), Some("netconf-session-end"));
    other.lock(Running).await.unwrap();
}

#[tokio::test]
async fn a_call_whose_reply_is_lost_has_an_unknown_outcome() {
    let agent = Device::start().await;
    agent.server.inject("edit-config", Mishap::LoseReply);
    let device = Session::over(agent.beep()).await.unwrap();
    assert!(device.edit_config(Running, &many_interfaces()).await.unwrap_err().outcome_is_unknown());
}

#[tokio::test]
async fn a_reply_beyond_the_limit_and_a_full_server_are_told() {
    let mut limits = netconf_server::Limits::default();
    limits.sessions = 1;
    let agent = Device::with(|server| server.config(&many_interfaces()).limits(limits)).await;
    let beep = Manager::without_tls().message_limit(10_000).connect(agent.listener.address());
    let device = Session::over(beep).await.unwrap();
    let error = Session::over(agent.beep()).await.unwrap_err().to_string();
    assert!(error.contains("limit of 1 sessions"), "{error}");
    let error = device.get_config(Running, model::root()).await.unwrap_err().to_string();
    assert!(error.contains("larger than 10000 bytes"), "{error}");
}
