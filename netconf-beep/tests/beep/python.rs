//! Both roles against `tests/peer.py`, which checks every frame and holds the other half of each script.

use std::net::IpAddr;
use std::process::Stdio;

use netconf_beep::xmlconf::{self, Calls, WriteOption};
use netconf_beep::{Agent, Beep, Error, Manager};
use netconf_beep_router as model;
use netconf_runtime::Datastore::Running;
use netconf_runtime::Session;
use netconf_runtime::protocol::ErrorTag;
use netconf_server::UserName;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};
use tokio::sync::Notify;

use crate::setup::{Certificates, bind, has_password, listen, many_interfaces};

/// Our side in TLS, the peer's, and whether the peer listens.
const SETTINGS: [(&str, &str, bool); 4] = [
    ("none", "none", true),
    ("server", "client", false),
    ("client", "server", false),
    ("client", "server", true),
];

fn peer(arguments: [&str; 3], all: &Certificates, port: u16) -> Child {
    let mut command = Command::new("python3");
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peer.py")).args(arguments);
    command.arg(all.folder()).arg(port.to_string()).stdout(Stdio::piped()).kill_on_drop(true).spawn().unwrap()
}

async fn address_of(peer: &mut Child) -> String {
    let port = BufReader::new(peer.stdout.as_mut().unwrap()).lines().next_line().await.unwrap().unwrap();
    format!("127.0.0.1:{port}")
}

#[tokio::test]
async fn it_manages_our_agent() {
    let all = Certificates::new();
    for protocol in ["netconf", "xmlconf"] {
        for (ours, theirs, peer_listens) in SETTINGS {
            let calls = Calls::default();
            let server = crate::example::router(calls.clone()).admin("ann").build().unwrap();
            let agent = match ours {
                "server" => Agent::new(server, all.server("device")).unwrap(),
                "client" => Agent::as_tls_client(server, all.client_of("manager")),
                _ => Agent::without_tls(server, "ann"),
            };
            let agent = agent.passwords(has_password).xmlconf(calls);
            let listener = listen(agent.clone()).await;
            let port = if peer_listens { 0 } else { listener.address().port() };
            let mut peer = peer(["manager", protocol, theirs], &all, port);
            if peer_listens {
                agent.call(address_of(&mut peer).await).await.unwrap();
            }
            assert!(peer.wait().await.unwrap().success(), "{protocol} {theirs} {peer_listens}");
        }
    }
}

async fn manage_it(protocol: &str, script: impl AsyncFn(Beep)) {
    let all = Certificates::new();
    for (ours, theirs, peer_listens) in SETTINGS {
        let devices = all.server("manager").clients_of(all.read("ca.pem"), UserName::CommonName);
        let manager = match ours {
            "server" => Manager::as_tls_server(devices, "device").unwrap().password("ann", "s3cret"),
            "client" => Manager::new(all.client_of("device")).password("ann", "s3cret"),
            _ => Manager::without_tls(),
        };
        let (listener, address) = bind().await;
        let mut peer = peer(["agent", protocol, theirs], &all, if peer_listens { 0 } else { address.port() });
        script(match peer_listens {
            true => manager.connect(address_of(&mut peer).await),
            false => manager.answer(listener.accept().await.unwrap().0),
        })
        .await;
        assert!(peer.wait().await.unwrap().success(), "{theirs} {peer_listens}");
    }
}

#[tokio::test]
async fn we_manage_it_by_netconf() {
    manage_it("netconf", async |beep| {
        let device = Session::over(beep).await.unwrap();
        assert_eq!(device.id(), 7);
        assert_eq!(*device.get_config(Running, model::root()).await.unwrap(), many_interfaces());
        device.edit_config(Running, &many_interfaces()).await.unwrap();
        assert!(device.lock(Running).await.unwrap_err().has_tag(ErrorTag::LockDenied));
        assert!(device.unlock(Running).await.unwrap_err().to_string().contains("537: not you"));
        device.close().await.unwrap();
    })
    .await;
}

#[tokio::test]
async fn we_manage_it_by_xmlconf() {
    manage_it("xmlconf", async |beep| {
        let device = xmlconf::Session::over(beep).await.unwrap();
        assert_eq!(device.get_config(Running, model::root()).await.unwrap().data, many_interfaces());
        device.edit_config(Running, &many_interfaces(), WriteOption::Overwrite).await.unwrap();

        let has_begun = Notify::new();
        let ping = device.call(model::rpc::Ping::new(IpAddr::from([192, 0, 2, 1]))).on_progress(|progress| {
            assert_eq!(progress.amount.as_deref(), Some("45Kb"));
            has_begun.notify_one();
        });
        let Err(Error::Device(errors)) = ping.abort_on(has_begun.notified()).await else {
            panic!("not aborted")
        };
        assert_eq!(
            (&errors[0].tag, errors[0].message.as_deref()),
            (&ErrorTag::InvalidValue, Some("stopped"))
        );
        assert!(errors[0].info.other[0].contains(">12<"));

        device.open_notifications(None).await.unwrap();
        for expected in ["<29>first", "<29>second", "<29>third"] {
            assert_eq!(device.next_notification().await.unwrap(), expected);
        }
        device.close_notifications().await.unwrap();
        device.close().await.unwrap();
    })
    .await;
}
