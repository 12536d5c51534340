//! Who is let in, and with which rights.

use netconf_beep::{Agent, Listener, Manager};
use netconf_beep_router as model;
use netconf_runtime::Datastore::Running;
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{Error, Session};
use netconf_server::{Server, UserName};

use crate::raw::{NETCONF, Raw, start};
use crate::setup::{ANY_PORT, Certificates, Device, bind, has_password, listen, many_interfaces};

fn server() -> Server {
    Server::builder::<model::Root>().admin("ann").admin("manager").build().unwrap()
}

async fn edit(manager: Manager, listener: &Listener) -> Result<(), Error> {
    let device = Session::over(manager.connect(listener.address())).await?;
    device.edit_config(Running, &many_interfaces()).await?;
    device.close().await
}

#[tokio::test]
async fn a_certificate_or_a_password_decides_the_rights() {
    let all = Certificates::new();
    let tls = all.server("device").clients_of(all.read("ca.pem"), UserName::CommonName);
    let listener = listen(Agent::new(server(), tls).unwrap().passwords(has_password)).await;
    let anonymous = || Manager::new(all.client_of("device"));
    assert!(
        edit(anonymous().password("bob", "s3cret"), &listener)
            .await
            .unwrap_err()
            .has_tag(ErrorTag::AccessDenied)
    );
    edit(Manager::new(all.client("manager", "device")), &listener).await.unwrap();
    edit(anonymous().password("ann", "s3cret"), &listener).await.unwrap();
    for manager in [
        anonymous(),
        anonymous().password("ann", "guess"),
        Manager::new(all.client("stranger", "device")),
        Manager::new(all.client("manager", "device")).password("bob", "s3cret"),
    ] {
        let error = edit(manager, &listener).await.unwrap_err();
        assert!(matches!(error, Error::LoginRefused { .. }), "{error}");
    }
    let error =
        edit(Manager::new(all.client_of("other")).password("ann", "s3cret"), &listener).await.unwrap_err();
    assert!(matches!(error, Error::UntrustedCertificate { .. }), "{error}");

    let mut raw = Raw::connect(listener.address()).await;
    for profile in [NETCONF, "http://iana.org/beep/SASL/PLAIN"] {
        assert!(raw.ask(0, 1, &start(1, profile)).await.body.contains("550"));
    }
    // Its `ready` need not come with the start.
    raw.ask(0, 1, &start(1, "http://iana.org/beep/TLS")).await;
    raw.grants_windows = false;
    assert_eq!(raw.ask(1, 0, "<ready/>").await.body, "<proceed />");
}

#[tokio::test]
async fn the_example_with_tls_needs_a_certificate() {
    let all = Certificates::new();
    let [certificate, key, authority] =
        ["device.pem", "device.key", "ca.pem"].map(|file| all.folder().join(file).display().to_string());
    let listener =
        crate::example::listen(&["--tls", &certificate, &key, &authority, ANY_PORT]).await.unwrap();
    let error = edit(Manager::new(all.client("manager", "device")), &listener).await.unwrap_err();
    assert!(error.has_tag(ErrorTag::AccessDenied), "{error}");
    let error = edit(Manager::new(all.client_of("device")), &listener).await.unwrap_err();
    assert!(matches!(error, Error::LoginRefused { .. }), "{error}");
}

#[tokio::test]
async fn a_manager_that_is_the_server_of_tls_knows_its_agent_by_name() {
    let (all, (listener, address)) = (Certificates::new(), bind().await);
    for (tls, is_let_in) in [
        (all.client("device", "manager"), true),
        (all.client("manager", "manager"), false),
        (all.client_of("manager"), false),
    ] {
        let agent = Agent::as_tls_client(server(), tls).passwords(has_password);
        let manager = async {
            let tls = all.server("manager").clients_of(all.read("ca.pem"), UserName::SanDnsName);
            let manager = Manager::as_tls_server(tls, "device").unwrap().password("ann", "s3cret");
            Session::over(manager.answer(listener.accept().await.unwrap().0)).await?.close().await
        };
        let (served, managed) = tokio::join!(agent.call(address), manager);
        assert_eq!([served.is_ok(), managed.is_ok()], [is_let_in; 2], "{served:?} {managed:?}");
    }
}

#[tokio::test]
async fn nothing_goes_without_tls_but_on_loopback_and_never_a_password() {
    let (all, device) = (Certificates::new(), Device::start().await);
    let error = edit(Manager::new(all.client_of("device")), &device.listener).await.unwrap_err();
    assert!(error.to_string().contains("lacks http://iana.org/beep/TLS"), "{error}");
    let error = edit(Manager::without_tls().password("ann", "s3cret"), &device.listener).await.unwrap_err();
    assert!(matches!(error, Error::Settings(_)), "{error}");
    assert!(!format!("{:?}", Manager::without_tls().password("ann", "s3cret")).contains("s3cret"));

    // The port is the test's own, and the address is this machine's without being loopback.
    let everywhere = format!("0.0.0.0:{}", device.listener.address().port());
    let error = crate::example::listen(&["--without-tls", &everywhere]).await.unwrap_err();
    assert!(error.to_string().contains("not a loopback address"), "{error}");
    let error = Session::over(Manager::without_tls().connect(everywhere)).await.unwrap_err();
    assert!(error.to_string().contains("not a loopback address"), "{error}");
}
