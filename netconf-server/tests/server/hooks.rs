//! The program's own code, and what a test can do to a server.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use netconf_runtime::Datastore::Running;
use netconf_runtime::Edit;
use netconf_runtime::protocol::ErrorTag::*;
use netconf_runtime::protocol::{ErrorType, RpcError, Severity};
use netconf_server::{Mishap, Refusal, Server};
use netconf_server_models::acme::ports::port::{Counters, Reset, reset};
use netconf_server_models::acme::rpc::{Ping, ping};
use netconf_server_models::{acme as model, rfc6241};

use crate::client::*;

#[tokio::test]
async fn three_lines_give_a_typed_device() {
    let server = Server::new::<model::Root>();
    let device = server.connect().await.unwrap();
    device
        .edit_config(Running, Edit::new().merge(model::root().ports().port("p").mtu(), 9000))
        .await
        .unwrap();

    assert_eq!(server.running::<model::Root>().unwrap().ports.port.get("p").unwrap().mtu, Some(9000));
    assert_eq!(server.calls().iter().map(|call| &*call.operation).collect::<Vec<_>>(), ["edit-config"]);
    assert!(server.running::<rfc6241::Root>().is_err());
}

#[tokio::test]
async fn a_handler_gets_valid_input_and_fails_only_its_own_call() {
    let builder = builder().on_rpc(|ping: Ping, requester| async move {
        assert_eq!(requester.user(), "local");
        match &*ping.host {
            "panic" => panic!("a bug in the handler"),
            "far" => Err(Refusal::new(ResourceDenied, "no route \0")),
            _ => Ok(ping::Output { received: ping.count }),
        }
    });
    let (_server, device) = start(builder).await;
    for (input, tag) in [
        ("<host>panic</host>", OperationFailed),
        ("<host>far</host>", ResourceDenied),
        ("", MissingElement),
        ("<host>h</host><count>11</count>", InvalidValue),
        ("<host>h</host><ttl/>", UnknownElement),
    ] {
        device.refused(&format!(r#"<ping xmlns="urn:acme">{input}</ping>"#), tag).await;
    }
    assert_eq!(device.0.call(Ping::new("h")).await.unwrap().received, Some(3));
    for unhandled in [r#"<reboot xmlns="urn:acme"/>"#, "<frobnicate/>"] {
        device.refused(unhandled, OperationNotSupported).await;
    }
}

#[tokio::test]
async fn an_action_runs_on_a_node_that_exists() {
    let builder = builder().on_action(model::root().ports().port(..), |name, reset: Reset, _| async move {
        Ok(reset::Output { done: Some(format!("{name} {:?}", reset.delay)) })
    });
    let (_server, device) = start(builder).await;
    let port = model::root().ports().port("p");
    assert_eq!(device.0.call_on(&port, Reset::default()).await.unwrap_err().rpc_errors()[0].tag, DataMissing);
    device.edit("running", "<ports><port><name>p</name></port></ports>").await;
    assert_eq!(device.0.call_on(&port, Reset::default()).await.unwrap().done.as_deref(), Some("p Some(5)"));
}

#[tokio::test]
async fn a_provider_is_asked_only_when_a_read_needs_it() {
    let asked = Arc::new(AtomicU32::new(0));
    let count = asked.clone();
    let builder = builder()
        .provide(model::root().system().uptime(), move || Ok(count.fetch_add(1, Relaxed)))
        .provide(model::root().ports().port("p").counters(), || Ok(Counters { packets: Some(7) }))
        .provide(model::root().vlans(), || panic!("a bug in the provider"));
    let (_server, device) = start(builder).await;
    device
        .edit("running", &(hostname("h") + "<ports><port><name>p</name><mtu>900</mtu></port></ports>"))
        .await;
    assert_eq!(
        device.get("<ports/>").await,
        "<ports><port><name>p</name><mtu>900</mtu><counters><packets>7</packets></counters></port></ports>"
    );
    assert_eq!(device.get("<system><hostname/></system>").await, hostname("h"));
    device.config("running").await;
    assert_eq!(device.get("<system/>").await, "<system><hostname>h</hostname><uptime>0</uptime></system>");
    assert_eq!(asked.load(Relaxed), 1);
    device.refused("<get/>", OperationFailed).await;
}

#[tokio::test]
async fn a_provider_with_a_wildcard_is_asked_for_each_entry_that_is_read() {
    let builder = builder().provide_each(model::root().ports().port(..).counters().packets(), |name| {
        name.parse::<u64>().map_err(Refusal::failed)
    });
    let (_server, device) = start(builder).await;
    device.edit("running", "<ports><port><name>1</name></port><port><name>2</name></port></ports>").await;
    let counted =
        |name| format!("<port><name>{name}</name><counters><packets>{name}</packets></counters></port>");
    assert_eq!(device.get("<ports/>").await, format!("<ports>{}{}</ports>", counted(1), counted(2)));
    device.edit("running", "<ports><port><name>broken</name></port></ports>").await;
    device.refused("<get/>", OperationFailed).await;
    assert_eq!(
        device.get("<ports><port><name>2</name></port></ports>").await,
        format!("<ports>{}</ports>", counted(2))
    );
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_hangs_holds_up_only_its_own_session() {
    let (server, device) = start(builder().on_rpc(|_: Ping, _| std::future::pending())).await;
    let (other, lock) = (Client::of(&server).await, "<lock><target><running/></target></lock>");
    device.ok(lock).await;
    assert!(device.0.with_timeout(Duration::from_secs(1)).call(Ping::new("h")).await.is_err());
    other.refused(lock, LockDenied).await;
    drop(device);
    tokio::time::sleep(Duration::from_secs(130)).await;
    other.ok(lock).await;
}

#[tokio::test]
async fn commit_hooks_see_each_diff_and_may_refuse_it() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let builder = builder()
        .on_commit(move |commit| {
            let mut config: model::Root = commit.before()?;
            commit.diff().apply(&mut config)?;
            log.lock()
                .unwrap()
                .push((config.system.hostname.clone().unwrap_or_default(), commit.is_rollback()));
            Ok(())
        })
        .on_commit(|commit| match commit.after::<model::Root>()?.system.hostname.as_deref() {
            Some("bad") => Err(Refusal::failed("no").at(model::root().system().hostname())),
            Some("panic") => panic!("a bug in the hook"),
            _ => Ok(()),
        });
    let (_server, device) = start(builder).await;
    device.edit("running", &hostname("a")).await;
    let error = device.edit_refused("running", &hostname("bad"), OperationFailed).await;
    assert_eq!(error.path_in(model::schema()), Some(model::root().system().hostname().into()));
    device.edit("candidate", &hostname("trial")).await;
    device.ok("<commit><confirmed/></commit>").await;
    device.ok("<cancel-commit/>").await;
    let expected = [("a", false), ("bad", false), ("a", true), ("trial", false), ("a", true)];
    assert_eq!(*seen.lock().unwrap(), expected.map(|(name, is_rollback)| (name.to_owned(), is_rollback)));
    device.edit_refused("running", &hostname("panic"), OperationFailed).await;
    assert_eq!(device.config("running").await, hostname("a"));
}

#[tokio::test]
async fn a_test_injects_errors_delays_and_disconnects() {
    let (server, device) = start(builder().stopped_clock(SystemTime::now()).record_calls(true)).await;
    server.inject("commit", Mishap::Pass);
    server.inject("commit", Mishap::Refuse(Refusal::new(InUse, "busy")));
    device.ok("<commit/>").await;
    device.refused("<commit/>", InUse).await;

    server.inject("*", Mishap::Delay(Duration::from_secs(60)));
    let edit = edit_xml("running", "", &hostname("late"));
    tokio::join!(device.ok(&edit), async {
        eventually(async || server.calls().len() == 3).await;
        assert_eq!(Client::of(&server).await.config("running").await, "");
        server.advance_clock(Duration::from_secs(60)).await;
    });

    for (mishap, expected) in [(Mishap::Disconnect, "late"), (Mishap::LoseReply, "done")] {
        server.inject_always("edit-config", mishap);
        let error = Client::of(&server)
            .await
            .0
            .call_raw(&edit_xml("running", "", &hostname("done")))
            .await
            .unwrap_err();
        assert!(error.rpc_errors().is_empty());
        assert_eq!(device.config("running").await, hostname(expected));
        server.clear_injections();
    }
    server.disconnect_all().await;
    eventually(async || device.0.is_closed()).await;
}

#[tokio::test]
async fn a_refusal_of_the_programs_has_what_its_tag_needs() {
    let (server, device) = start(builder()).await;
    let warning = RpcError::new(ErrorType::Application, InUse).with_severity(Severity::Warning);
    for (refusal, tag) in [
        (Refusal::new(LockDenied, "the console has it"), LockDenied),
        (Refusal::new(MalformedMessage, "no"), MalformedMessage),
        (Refusal::new(BadElement, "no").at(model::root().system().hostname()), BadElement),
        (warning.into(), InUse),
    ] {
        server.inject("commit", Mishap::Refuse(refusal));
        device.refused("<commit/>", tag).await;
    }
}

#[test]
fn the_public_types_cross_threads_and_errors_have_their_cause() {
    use netconf_server::{Builder, Call, ConfigChange, Error, Limits, Requester};
    fn is_shared<T: Send + Sync + std::fmt::Debug>() {}
    is_shared::<(Server, Builder, Call, ConfigChange<'_>, Error, Limits, Mishap, Refusal, Requester)>();

    let error = builder().config_file("no-such-file").build().unwrap_err();
    assert!(matches!(error, Error::Io { cause, .. } if cause.kind() == std::io::ErrorKind::NotFound));
}
