//! RFC 8341.

use netconf_runtime::protocol::ErrorTag::*;
use netconf_server::Server;
use netconf_server_models::acme as model;

use crate::client::*;

const NACM: &str = r#"<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm">"#;
const DATA: &str = "<system><hostname>h</hostname><secret>s3</secret></system>\
    <ports><port><name>open</name></port><port><name>hidden</name><label>x</label></port></ports>";
const HIDDEN: &str = "<path>/a:ports/a:port[a:name='hidden']</path>";

/// Each rule is its action, its operations, and its target.
pub async fn with_rules(defaults: &str, rules: &[(&str, &str, &str)]) -> (Server, Client, Client) {
    let builder = builder()
        .on_action(model::root().ports().port(..), |_, _: model::ports::port::Reset, _| async {
            Ok(Default::default())
        });
    let (server, admin) = start(builder.admin("root")).await;
    let rule = |(at, (action, operations, target)): (usize, &(&str, &str, &str))| {
        format!(
            "<rule><name>{at}</name>{target}<access-operations>{operations}</access-operations><action>{action}</action></rule>"
        )
    };
    let rules: String = rules.iter().enumerate().map(rule).collect();
    let groups = "<groups><group><name>staff</name><user-name>bob</user-name></group></groups>";
    admin.edit("running", &format!("{DATA}{NACM}{defaults}{groups}<rule-list><name>l</name><group>staff</group>{rules}</rule-list></nacm>")).await;
    let bob = Client::of_user(&server, "bob").await;
    (server, admin, bob)
}

fn port(attributes: &str, name: &str, content: &str) -> String {
    format!("<ports><port {attributes}><name>{name}</name>{content}</port></ports>")
}

#[tokio::test]
async fn by_default_a_user_reads_and_an_administrator_writes() {
    let (server, admin, bob) = with_rules("", &[]).await;
    assert_eq!(bob.config("running").await, DATA.replace("<secret>s3</secret>", ""));
    for target in ["running", "candidate"] {
        bob.edit_refused(target, &hostname("b"), AccessDenied).await;
    }
    bob.ok("<lock><target><running/></target></lock>").await;
    bob.ok("<unlock><target><running/></target></unlock>").await;
    let error = bob.refused("<kill-session><session-id>1</session-id></kill-session>", AccessDenied).await;
    assert_eq!(error.path.unwrap().text, "/nc:rpc/nc:kill-session");
    bob.refused(r#"<reboot xmlns="urn:acme"/>"#, AccessDenied).await;
    admin.edit("candidate", &hostname("pending")).await;
    bob.refused("<commit/>", AccessDenied).await;
    Client::of_user(&server, "root").await.ok("<commit/>").await;
    let counters = admin.xpath("/nacm/denied-operations | /nacm/denied-data-writes").await;
    assert_eq!((inside(&counters, "denied-operations"), inside(&counters, "denied-data-writes")), ("2", "3"));

    admin.edit("running", &format!("{NACM}<enable-nacm>false</enable-nacm></nacm>")).await;
    bob.edit("running", &hostname("b")).await;
}

#[tokio::test]
async fn the_first_rule_that_matches_decides() {
    let rules = [
        ("deny", "delete", "<path>/a:ports</path>"),
        ("permit", "*", "<path>/a:ports</path>"),
        ("permit", "*", "<path>/a:homes/a:home[a:user=$USER]</path>"),
        ("deny", "exec", "<module-name>ietf-netconf</module-name><rpc-name>lock</rpc-name>"),
    ];
    let (server, _admin, bob) = with_rules("", &rules).await;
    bob.edit("running", &port("", "new", "<medium>a:fibre</medium><wavelength>1</wavelength>")).await;
    bob.edit_refused("running", &port(r#"nc:operation="delete""#, "new", ""), AccessDenied).await;
    bob.edit_refused("running", &port(r#"nc:operation="replace""#, "new", ""), AccessDenied).await;
    // §3.2.5: what a false `when` removes needs no right.
    bob.edit("candidate", &port("", "new", "<medium>a:copper</medium>")).await;
    bob.ok("<commit/>").await;
    bob.edit("running", "<homes><home><user>bob</user></home></homes>").await;
    bob.edit_refused("running", "<homes><home><user>eve</user></home></homes>", AccessDenied).await;
    bob.refused("<lock><target><running/></target></lock>", AccessDenied).await;
    Client::of_user(&server, "eve").await.edit_refused("running", &port("", "other", ""), AccessDenied).await;
}

#[tokio::test]
async fn hidden_data_cannot_be_found_through_filters() {
    let (_server, admin, bob) = with_rules("", &[("deny", "*", HIDDEN)]).await;
    assert_eq!(bob.get("<ports/>").await, "<ports><port><name>open</name></port></ports>");
    for filter in
        ["<ports><port><name>hidden</name></port></ports>", "<system><secret>s3</secret><hostname/></system>"]
    {
        assert_eq!(bob.get(filter).await, "");
    }
    for select in ["/a:system[a:secret='s3']/a:hostname", "/a:system[count(//a:port) = 2]", "/nacm"] {
        assert_eq!(bob.xpath(select).await, "");
    }
    let lock = r#"<partial-lock xmlns="urn:ietf:params:xml:ns:netconf:partial-lock:1.0"><select>//port[label]</select></partial-lock>"#;
    bob.refused(lock, OperationFailed).await;
    admin.call(&lock.replace("[label]", "[name='hidden']")).await;
    assert!(!bob.data("<get/>").await.contains("hidden"));

    let (_server, _admin, bob) =
        with_rules("<read-default>deny</read-default>", &[("permit", "read", "<path>/a:system</path>")])
            .await;
    assert_eq!(bob.data("<get/>").await, "<system><hostname>h</hostname><secret>s3</secret></system>");
}

#[tokio::test]
async fn hidden_data_cannot_be_found_through_errors() {
    let rules = [("deny", "*", HIDDEN), ("deny", "*", "<path>/a:ports/a:port[a:name='absent']</path>")];
    let (_server, _admin, bob) = with_rules("<write-default>permit</write-default>", &rules).await;
    let none = "<default-operation>none</default-operation>";
    for (options, attributes, content) in [
        ("", r#"nc:operation="create""#, ""),
        ("", r#"nc:operation="delete""#, ""),
        ("", r#"nc:operation="remove""#, ""),
        ("", "", "<label>x</label>"),
        ("", "", ""),
        (none, "", ""),
        (none, "", r#"<label nc:operation="delete"/>"#),
        ("<test-option>test-only</test-option>", "", "<label>x</label>"),
    ] {
        let there = bob
            .refused(&edit_xml("running", options, &port(attributes, "hidden", content)), AccessDenied)
            .await;
        assert_eq!(
            there,
            bob.refused(&edit_xml("running", options, &port(attributes, "absent", content)), AccessDenied)
                .await
        );
    }
    bob.edit_refused("running", "<system><secret>s3</secret></system>", AccessDenied).await;
    for (config, tag) in [
        (r#"<ports nc:operation="delete"/>"#.into(), AccessDenied),
        (port("", "open", "<label>x</label>"), OperationFailed),
    ] {
        let error = bob.edit_refused("running", &config, tag).await;
        assert!(!format!("{error:?}").contains("hidden"), "{error:?}");
    }
    let reset = |name| {
        format!(
            r#"<action xmlns="urn:ietf:params:xml:ns:yang:1">{}</action>"#,
            acme(&port("", name, "<reset/>"))
        )
    };
    bob.ok(&reset("open")).await;
    for name in ["hidden", "absent"] {
        bob.refused(&reset(name), AccessDenied).await;
    }
}

#[tokio::test]
async fn a_rule_that_cannot_be_understood_is_refused() {
    let (_server, admin, _bob) = with_rules("", &[]).await;
    let rule = "<rule-list><name>l</name><rule><name>r</name><path>//a:port</path><action>deny</action></rule></rule-list>";
    admin.edit_refused("running", &format!("{NACM}{rule}</nacm>"), InvalidValue).await;
}

#[tokio::test]
async fn unreadable_events_and_changes_are_dropped() {
    let rules = [("deny", "read", "<notification-name>alarm</notification-name>"), ("deny", "*", HIDDEN)];
    let (server, admin, bob) = with_rules("", &rules).await;
    let mut events = crate::events::subscribe(&bob, "").await;
    server.notify(&model::notification::Alarm::default()).unwrap();
    for name in ["hidden", "open"] {
        server.notify_at(model::root().ports().port(name), &model::ports::port::Flap::default()).unwrap();
    }
    assert_eq!(inside(&events.next().await, "name"), "open");
    admin.edit("running", &(port("", "hidden", "<mtu>900</mtu>") + &hostname("new"))).await;
    assert_eq!(inside(&events.next().await, "target"), "/a:system/a:hostname");
}

#[tokio::test]
async fn a_move_is_judged_on_the_entry_that_carries_insert() {
    let (_server, admin, bob) =
        with_rules("", &[("permit", "*", "<path>/a:filter/a:rule[a:name=$USER]</path>")]).await;
    let entry = |name| format!("<rule><name>{name}</name><action>deny</action></rule>");
    let list = |names: [&'static str; 2]| format!("<filter>{}</filter>", names.map(entry).concat());
    let put =
        |name, place| format!(r#"<filter><rule yang:insert="{place}"><name>{name}</name></rule></filter>"#);
    admin.edit("running", &list(["bob", "other"])).await;
    for target in ["running", "candidate"] {
        for (place, opposite, order) in
            [("last", "first", ["other", "bob"]), ("first", "last", ["bob", "other"])]
        {
            bob.edit_refused(target, &put("other", opposite), AccessDenied).await;
            bob.edit(target, &put("bob", place)).await;
            bob.ok("<commit/>").await;
            assert_eq!(admin.get("<filter/>").await, list(order));
        }
    }
    admin.edit("candidate", &put("other", "first")).await;
    bob.refused("<commit/>", AccessDenied).await;
    admin.ok("<discard-changes/>").await;

    let lock = r#"<partial-lock xmlns="urn:ietf:params:xml:ns:netconf:partial-lock:1.0"><select>//rule[name='bob']</select></partial-lock>"#;
    bob.call(lock).await;
    for (place, opposite) in [("last", "first"), ("first", "last")] {
        admin.edit_refused("running", &put("bob", place), InUse).await;
        admin.edit("running", &put("other", opposite)).await;
    }
}
