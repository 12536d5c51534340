//! Filters, defaults, NMDA, and what the server says of itself.

use std::process::Command;

use netconf_runtime::protocol::{ErrorTag::*, Version};
use netconf_runtime::xml;
use netconf_server::Server;
use netconf_server_models::{acme as model, rfc6241};

use crate::client::*;

const PORTS: &str = "<ports><port><name>p</name><mtu>1500</mtu></port><port><name>q</name></port></ports>";

/// The content of anyxml declares its own namespace.
const STATS_INTERFACES: &str = r#"<interfaces xmlns="http://example.com/schema/1.2/stats">"#;

fn user(name: &str, kind: &str, full_name: &str, dept: u8, id: u8) -> String {
    format!(
        "<user><name>{name}</name><type>{kind}</type><full-name>{full_name}</full-name>\
         <company-info><dept>{dept}</dept><id>{id}</id></company-info></user>"
    )
}

#[tokio::test]
async fn the_examples_of_rfc_6241_section_6_4() {
    let users = |content: &str| {
        format!(r#"<top xmlns="http://example.com/schema/1.2/config"><users>{content}</users></top>"#)
    };
    let stats = |content: &str| {
        format!(
            r#"<top xmlns="http://example.com/schema/1.2/stats"><interfaces>{content}</interfaces></top>"#
        )
    };
    let fred = user("fred", "admin", "Fred F.", 2, 2);
    let all = users(
        &[
            user("root", "superuser", "Charlie R.", 1, 1),
            fred.clone(),
            user("barney", "admin", "Barney R.", 2, 3),
        ]
        .concat(),
    );
    let eth0 = r#"<interface ifName="eth0"><ifInOctets>45621</ifInOctets></interface>"#;
    let state = stats(&format!(r#"{eth0}<interface ifName="eth1"><ifInOctets>1</ifInOctets></interface>"#));
    let read = |xml: &str| xml::from_slice::<rfc6241::Root>(xml.as_bytes()).unwrap();
    let (server, device) = start(Server::builder::<rfc6241::Root>().config(&read(&all))).await;
    server.set_state(&read(&state)).unwrap();

    let everything = device.data("<get/>").await;
    assert!(everything.contains(&all) && everything.contains(eth0), "6.4.1: {everything}");
    let fred_in_brief = "<user><name>fred</name><type>admin</type><full-name>Fred F.</full-name></user>";
    for (section, filter, expected) in [
        ("6.4.2", String::new(), String::new()),
        ("6.4.3", users(""), all.clone()),
        ("6.4.3", users("<user/>"), all.clone()),
        ("6.4.4", users("<user><name/></user>"), users("<user><name>root</name></user><user><name>fred</name></user><user><name>barney</name></user>")),
        ("6.4.5", users("<user><name>fred</name></user>"), users(&fred)),
        ("6.4.6", users("<user><name>fred</name><type/><full-name/></user>"), users(fred_in_brief)),
        (
            "6.4.7",
            users(
                "<user><name>root</name><company-info/></user><user><name>fred</name><company-info><id/></company-info></user>
                 <user><name>barney</name><type>superuser</type><company-info><dept/></company-info></user>",
            ),
            users(
                "<user><name>root</name><company-info><dept>1</dept><id>1</id></company-info></user>\
                 <user><name>fred</name><company-info><id>2</id></company-info></user>",
            ),
        ),
        ("6.4.8", stats(r#"<interface ifName="eth0"/>"#), stats(eth0).replace("<interfaces>", STATS_INTERFACES)),
        ("6.2.1", r#"<top xmlns=""><users><user><name> fred </name></user></users></top>"#.into(), users(&fred)),
        ("6.2.1", r#"<top xmlns="urn:other"/>"#.into(), String::new()),
        ("6.2.5", users("<user><type>admin</type><name>fred</name></user><user><name>fred</name></user>"), users(&fred)),
        ("6.2.5", users("<user><colour>red</colour></user>"), String::new()),
    ] {
        assert_eq!(device.get(&filter).await, expected, "{section}: {filter}");
    }
}

#[tokio::test]
async fn an_xpath_filter_selects_nodes_with_their_keys() {
    let (_server, device) = start(builder()).await;
    device.edit("running", &(hostname("h") + PORTS)).await;
    assert_eq!(
        device.xpath("/a:ports/a:port[a:mtu > 1]/a:mtu").await,
        "<ports><port><name>p</name><mtu>1500</mtu></port></ports>"
    );
    assert_eq!(device.xpath("//a:hostname | //a:vlan").await, hostname("h"));
    for (attributes, tag) in [
        (r#"type="xpath" select="/a[""#, InvalidValue),
        (r#"type="xpath" select="count(/*)""#, InvalidValue),
        (r#"type="xpath" select="/nowhere:x""#, InvalidValue),
        (r#"type="xpath""#, MissingAttribute),
        (r#"type="regex""#, BadAttribute),
    ] {
        device.refused(&format!("<get><filter {attributes}/></get>"), tag).await;
    }
    device.refused(r#"<get><filter type="xpath" select="/*"><ports/></filter></get>"#, BadElement).await;
}

/// RFC 6241 §6.3.
#[tokio::test]
async fn the_top_level_elements_of_one_namespace_are_siblings() {
    let (server, device) = start(builder()).await;
    let (system, banner) = (hostname("h"), "<banner>hi</banner>");
    device.edit("running", &[&system, PORTS, banner].concat()).await;
    for device in [&device, &Client::of_user(&server, "bob").await] {
        for (filter, expected) in [
            ("<banner>hi</banner>", [&system, PORTS, banner].concat()),
            ("<banner>hi</banner><system/>", [&system, banner].concat()),
            ("<banner>other</banner><system/>", String::new()),
            (r#"<leaf xmlns="urn:other">1</leaf><system/>"#, system.clone()),
        ] {
            assert_eq!(device.get(filter).await, expected, "{filter}");
        }
    }
}

#[tokio::test]
async fn with_defaults_applies_before_the_filter() {
    let (_server, device) = start(builder()).await;
    device.edit("running", PORTS).await;
    let tagged = r#"<mtu wd:default="true" xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0">1500</mtu>"#;
    for (mode, of_p, of_q) in [
        ("explicit", Some("<mtu>1500</mtu>"), None),
        ("trim", None, None),
        ("report-all", Some("<mtu>1500</mtu>"), Some("<mtu>1500</mtu>")),
        ("report-all-tagged", Some("<mtu>1500</mtu>"), Some(tagged)),
    ] {
        let entries = [("p", of_p), ("q", of_q)].map(|(name, mtu)| {
            mtu.map_or(String::new(), |mtu| format!("<port><name>{name}</name>{mtu}</port>"))
        });
        let parameters = format!(
            r#"<filter><ports xmlns="urn:acme"><port><mtu>1500</mtu></port></ports></filter>
               <with-defaults xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults">{mode}</with-defaults>"#
        );
        let expected = format!("<ports>{}</ports>", entries.concat()).replace("<ports></ports>", "");
        assert_eq!(device.config_with("running", &parameters).await, expected, "{mode}");
    }
    device.refused("<get><with-defaults>some</with-defaults></get>", InvalidValue).await;
}

#[tokio::test]
async fn get_data_filters_by_kind_origin_and_depth() {
    let read = |xml: &str| xml::from_slice::<model::Root>(acme(xml).as_bytes()).unwrap();
    let (server, device) =
        start(builder().system(&read("<ports><port><name>mgmt</name><mtu>900</mtu></port></ports>"))).await;
    device.edit("running", "<ports><port><name>p</name></port></ports>").await;
    let counted = "<ports><port><name>p</name><counters><packets>7</packets></counters></port></ports>";
    server.set_state(&read(counted)).unwrap();
    let operational = async |more: &str| {
        device.get_data("operational", &format!("<subtree-filter><ports/></subtree-filter>{more}")).await
    };

    assert_eq!(operational("<config-filter>false</config-filter>").await, counted);
    assert_eq!(
        operational("<with-origin/>")
            .await
            .replace(r#" xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin""#, ""),
        r#"<ports><port or:origin="or:system"><name>mgmt</name><mtu>900</mtu></port><port or:origin="or:intended"><name>p</name><mtu or:origin="or:default">1500</mtu><counters><packets>7</packets></counters></port></ports>"#
    );
    let by_origin = r#"<config-filter>true</config-filter><origin-filter xmlns:o="urn:ietf:params:xml:ns:yang:ietf-origin">o:system</origin-filter>"#;
    assert_eq!(operational(by_origin).await, "<ports><port><name>mgmt</name><mtu>900</mtu></port></ports>");
    assert_eq!(operational("<max-depth>1</max-depth>").await, "<ports/>");
    assert_eq!(
        operational("<max-depth>2</max-depth>").await,
        "<ports><port><name>mgmt</name></port><port><name>p</name></port></ports>"
    );
    assert_eq!(
        device.get_data("running", "<xpath-filter>/acme:ports</xpath-filter>").await,
        "<ports><port><name>p</name></port></ports>"
    );
    device
        .refused(
            &format!("<get-data {NMDA}><datastore>ds:running</datastore><with-origin/></get-data>"),
            InvalidValue,
        )
        .await;
}

#[tokio::test]
async fn get_schema_gives_the_text_of_modules_and_submodules() {
    let (_server, device) = start(builder()).await;
    let get = |name| {
        format!(
            r#"<get-schema xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"><identifier>{name}</identifier></get-schema>"#
        )
    };
    for (name, text) in [
        ("acme-logging", include_str!("../models/yang/acme/acme-logging.yang")),
        ("ietf-netconf", include_str!("../../yang/ietf-netconf.yang")),
    ] {
        assert_eq!(
            device.data(&get(name)).await,
            text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
        );
    }
    device.refused(&get("nothing"), InvalidValue).await;
    let library = device.xpath("/yang-library/module-set/module[name='acme']").await;
    assert_eq!(
        inside(&library, "module"),
        "<name>acme</name><revision>2026-01-01</revision><namespace>urn:acme</namespace>\
         <submodule><name>acme-logging</name></submodule><feature>fast</feature>"
    );
}

/// `yanglint` checks it against the modules that the server itself gives out.
#[tokio::test]
async fn all_that_the_server_says_of_itself_is_valid() {
    let (_server, device) = start(builder()).await;
    device.ok("<lock><target><running/></target></lock>").await;
    let subscribe = r#"<establish-subscription xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications"><stream>NETCONF</stream></establish-subscription>"#;
    device.call(subscribe).await;
    let state = device.call("<get/>").await;
    for top in [
        "netconf-state",
        "global-lock",
        "yang-library",
        "modules-state",
        "streams",
        "subscription",
        "denied-operations",
    ] {
        assert_ne!(inside(&state, top), "");
    }

    let dir = tempfile::tempdir().unwrap();
    let mut yanglint = Command::new("yanglint");
    yanglint.current_dir(&dir).args(["-t", "get", "-p", "."]);
    for name in state.split("<identifier>").skip(1).filter_map(|rest| rest.split('<').next()) {
        let reply = device.call(&format!(r#"<get-schema xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"><identifier>{name}</identifier></get-schema>"#)).await;
        let text = inside(&reply, "data").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
        std::fs::write(dir.path().join(format!("{name}.yang")), &text).unwrap();
        yanglint.args(
            (!text.starts_with("submodule") && name != "ietf-yang-metadata").then(|| format!("{name}.yang")),
        );
    }
    std::fs::write(dir.path().join("state.xml"), inside(&state, "data")).unwrap();
    let output = yanglint.arg("state.xml").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[tokio::test]
async fn it_announces_only_what_it_does() {
    let (_server, device) = start(builder().candidate(false).newest_version(Version::V1_0)).await;
    let capabilities = device.0.capabilities();
    assert_eq!(device.0.version(), Version::V1_0);
    assert_eq!(
        [":candidate", ":confirmed-commit", ":startup", ":url", ":validate:1.1"]
            .map(|it| capabilities.has(it)),
        [false; 5]
    );
    let features: Vec<_> = capabilities.module("ietf-netconf").unwrap().features().collect();
    assert_eq!(features, ["writable-running", "rollback-on-error", "validate", "xpath"]);
    device.refused("<commit/>", OperationNotSupported).await;
    device.refused("<get-config><source><startup/></source></get-config>", InvalidValue).await;
    device.refused("<validate><source><url>file:///x</url></source></validate>", OperationNotSupported).await;

    let (_server, device) = start(builder().writable_running(false).url_dir(std::env::temp_dir())).await;
    assert_eq!(device.0.capabilities().get(":url").unwrap().parameter("scheme"), Some("file"));
    assert!(
        !device.0.capabilities().has(":writable-running") && !device.0.capabilities().has(":partial-lock")
    );
    device.edit_refused("running", &hostname("a"), OperationNotSupported).await;
}
