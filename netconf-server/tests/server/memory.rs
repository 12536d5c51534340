//! What one request, and all together, may take. The command's tests have the same under `ulimit`.

use std::time::Duration;

use netconf_runtime::protocol::ErrorTag::*;
use netconf_server::Server;
use tokio::io::AsyncWriteExt;

use crate::client::*;
use crate::messages::{Wire, limited, rpc};

const CONTINUE: &str = "<error-option>continue-on-error</error-option>";

/// One request of a user may weigh 6 MiB, and one user's waiting requests or replies have 1.5 MiB.
fn server() -> Server {
    limited(|limits| limits.memory = 16 << 20)
}

fn ports(count: usize, content: &str) -> String {
    let port = |at| format!("<port><name>{at}</name>{content}</port>");
    format!("<ports>{}</ports>", (0..count).map(port).collect::<String>())
}

fn validate(config: &str) -> String {
    format!("<validate><source><config>{}</config></source></validate>", acme(config))
}

#[tokio::test]
async fn a_request_that_would_take_too_much_is_refused_and_its_session_goes_on() {
    let server = server();
    let (admin, guest) = (Client::of(&server).await, Client::of_user(&server, "guest").await);
    let long = "n".repeat(1000);
    let notes = |content: String| {
        validate(&format!(r#"<system><notes xmlns:p="urn:{long}">{content}</notes></system>"#))
    };
    for request in [
        validate(&ports(10_000, "")),
        validate(&banner(&"x".repeat(1_200_000))),
        validate(&banner(&"x".repeat(2_000_000))),
        validate(&banner(&">".repeat(200_000))),
        notes("<p:a/>".repeat(2000)),
        notes(format!("<a>{}</a>", "p: ".repeat(2000))),
        validate(&format!(
            "<homes><home>{}<user>{}</user></home></homes>",
            "<note/>".repeat(100),
            long.repeat(20)
        )),
        edit_xml("running", CONTINUE, &ports(3000, "")),
        format!(r#"<get><filter type="xpath" select="a{}"/></get>"#, "|a".repeat(10_000)),
    ] {
        let error = guest.refused(&request, TooBig).await;
        assert!(error.message.unwrap().contains("bytes of memory"));
    }
    guest.ok(&validate(&ports(3000, ""))).await;
    admin.edit("running", &ports(10_000, "")).await;
}

#[tokio::test]
async fn errors_are_few_and_short_and_the_rest_of_an_edit_goes_on() {
    let (_server, device) = start(builder()).await;
    let unknown = format!("<system>{}<hostname>h</hostname></system>", "<x/>".repeat(5000));
    assert_eq!(device.errors(&edit_xml("running", CONTINUE, &unknown)).await.len(), 100);
    let dangling = ports(2000, "<vlan>1</vlan>") + &banner("b");
    assert_eq!(device.errors(&edit_xml("running", "", &dangling)).await.len(), 100);
    device.errors(&edit_xml("running", CONTINUE, &dangling)).await;
    assert_eq!(device.config("running").await, hostname("h") + &banner("b"));
    let long = format!("<system>{}</system>", format!("<{}/>", "x".repeat(50_000)).repeat(20));
    assert!(format!("{:?}", device.errors(&edit_xml("running", CONTINUE, &long)).await).len() < 200_000);
}

#[tokio::test(start_paused = true)]
async fn requests_that_never_end_keep_out_only_large_ones_of_their_kind_of_user() {
    let server = server();
    let mut hoarder = Wire::over(server.stream("guest"), "1.0", "").await;
    hoarder.0.write_all(rpc(&" ".repeat(1_400_000)).as_bytes()).await.unwrap();
    tokio::time::sleep(Duration::from_secs(1)).await;
    let (large, guest) = (validate(&banner(&"x".repeat(400_000))), Client::of_user(&server, "guest").await);
    guest.refused(&large, ResourceDenied).await;
    guest.ok("<commit/>").await;
    Client::of_user(&server, "bob").await.ok(&large).await;
    Client::of(&server).await.ok(&large).await;
    drop(hoarder);
    tokio::time::sleep(Duration::from_secs(1)).await;
    guest.ok(&large).await;
}

#[tokio::test(start_paused = true)]
async fn replies_that_nobody_reads_are_made_only_as_there_is_room() {
    let server = server();
    let admin = Client::of(&server).await;
    admin.edit("running", &banner(&"x".repeat(400_000))).await;
    let mut deaf = Vec::new();
    for _ in 0..20 {
        let (server, (near, far)) = (server.clone(), tokio::io::duplex(4096));
        tokio::spawn(async move { server.serve("guest", far).await });
        let mut wire = Wire::over(netconf_runtime::transport::Stream::new(near), "1.0", "").await;
        wire.send(&rpc("<get-config><source><running/></source></get-config>")).await;
        deaf.push(wire);
    }
    let mut begun = 0;
    for wire in &mut deaf {
        let first_byte = tokio::io::AsyncReadExt::read_u8(&mut wire.0);
        begun += usize::from(tokio::time::timeout(Duration::from_secs(1), first_byte).await.is_ok());
    }
    assert_eq!(begun, 3);
    for other in [&admin, &Client::of_user(&server, "bob").await] {
        assert!(other.config("running").await.len() > 400_000);
    }
}

#[tokio::test]
async fn subscriptions_and_partial_locks_keep_their_memory_until_they_end() {
    let server = server();
    Client::of(&server).await.edit("running", &ports(1500, "")).await;
    let subscribe = format!(
        r#"<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><filter>{}</filter></create-subscription>"#,
        "<a/>".repeat(1600)
    );
    let lock = r#"<partial-lock xmlns="urn:ietf:params:xml:ns:netconf:partial-lock:1.0"><select>//port</select></partial-lock>"#;
    for request in [&*subscribe, lock] {
        let (first, second) =
            (Client::of_user(&server, "guest").await, Client::of_user(&server, "guest").await);
        first.call(request).await;
        second.refused(request, ResourceDenied).await;
        first.ok("<close-session/>").await;
        eventually(async || second.0.call_raw(request).await.is_ok()).await;
        second.ok("<close-session/>").await;
        eventually(async || second.0.is_closed()).await;
    }
}

#[tokio::test]
async fn an_administrator_gets_a_session_when_other_users_have_all() {
    let server = limited(|limits| limits.sessions = 1);
    let _guest = Client::of_user(&server, "guest").await;
    assert!(server.connect_as("bob").await.is_err());
    let _admin = Client::of(&server).await;
    assert!(server.connect().await.is_err());
}

#[tokio::test]
async fn a_saved_configuration_opens_whatever_the_limits() {
    let dir = tempfile::tempdir().unwrap();
    let (server, device) = start(builder().state_dir(dir.path())).await;
    device.edit("running", &ports(500, "")).await;
    server.shutdown().await;
    let mut limits = netconf_server::Limits::default();
    (limits.memory, limits.admin_memory, limits.message_bytes) = (1 << 10, 1 << 10, 1 << 10);
    let (_server, device) = start(builder().state_dir(dir.path()).limits(limits)).await;
    assert_eq!(device.config("running").await, ports(500, ""));
}

#[tokio::test]
async fn filters_pay_for_large_patterns_and_for_parsing_anydata() {
    let server = limited(|limits| limits.filter_work = 400_000);
    let (admin, guest) = (Client::of(&server).await, Client::of_user(&server, "guest").await);
    let notes = format!("<system><notes><a>{}</a></notes></system>", "x".repeat(100_000));
    admin.edit("running", &(notes + &banner(&"x".repeat(30_000)))).await;
    assert!(guest.xpath("/banner[re-match(., 'x*')]").await.contains("xxx"));
    guest
        .refused(
            r#"<get><filter type="xpath" select="/banner[re-match(., '.*x.{2000}')]"/></get>"#,
            ResourceDenied,
        )
        .await;
    let filter = acme(&format!("<system>{}</system>", "<notes><b/></notes>".repeat(20)));
    guest.refused(&format!("<get><filter>{filter}</filter></get>"), ResourceDenied).await;
}

#[tokio::test]
async fn what_would_be_read_before_it_is_weighed_must_be_short() {
    let server = server();
    let mut wire = Wire::over(server.stream("guest"), "1.1", "").await;
    for message in [
        format!("<rpc-reply message-id='1'>{}</rpc-reply>", "<rpc-error/>".repeat(100_000)),
        format!("<rpc message-id='1' note='{}'><get/></rpc>", "\"".repeat(100_000)),
    ] {
        let reply = wire.ask(&message).await;
        assert!(reply.contains("malformed-message") && reply.len() < 1000, "{reply}");
    }
}
