//! The worked example of the with-system draft.

use netconf_runtime::client::WithSystem;
use netconf_runtime::protocol::ErrorTag::*;
use netconf_runtime::xml;
use netconf_server::{Builder, Server};
use netconf_server_models::{acme as model, with_system::Root};

use crate::client::*;

const CLIENT: &str = include_str!("with-system/client.xml");
const SYSTEM: &str = include_str!("with-system/system.xml");
const REPLIES: [(&str, &str); 4] = [
    ("explicit", include_str!("with-system/explicit.xml")),
    ("report-all", include_str!("with-system/report-all.xml")),
    ("report-all-tagged", include_str!("with-system/report-all-tagged.xml")),
    ("trim", CLIENT),
];
const ALL: &str = r#"<filter><interfaces xmlns="http://example.com/ns/interfaces"/></filter>"#;

/// The data, its order, and each tag with its place.
fn meaning(text: &str) -> (String, Vec<String>) {
    let decoded = xml::read::<Root>(text.as_bytes()).unwrap();
    assert_eq!(decoded.findings, []);
    let tags = decoded.annotations.iter().map(|tag| format!("{} {}={}", tag.path(), tag.name(), tag.text()));
    (xml::to_string(&decoded.data).unwrap(), tags.collect())
}

fn with(mode: &str) -> String {
    format!(
        r#"<with-system xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-with-system"> {mode} </with-system>"#
    )
}

fn interface(operation: &str, name: &str) -> String {
    format!(
        r#"<interfaces xmlns="http://example.com/ns/interfaces"><interface nc:operation="{operation}"><name>{name}</name></interface></interfaces>"#
    )
}

fn example(mode: WithSystem) -> Builder {
    Server::builder::<Root>().system(&xml::from_slice::<Root>(SYSTEM.as_bytes()).unwrap()).with_system(mode)
}

#[tokio::test]
async fn every_retrieval_mode_works_in_both_basic_modes() {
    for (basic, unasked) in [(WithSystem::Explicit, REPLIES[0].1), (WithSystem::ReportAll, REPLIES[1].1)] {
        let dir = tempfile::tempdir().unwrap();
        let (_server, device) = start(example(basic).url_dir(dir.path())).await;
        device.edit("running", CLIENT).await;
        for (parameter, expected) in
            REPLIES.map(|(mode, reply)| (with(mode), reply)).into_iter().chain([(String::new(), unasked)])
        {
            device.ok(&format!("<copy-config><target><url>file:///c</url></target><source><running/></source>{parameter}</copy-config>")).await;
            for reply in [
                device.data(&format!("<get>{ALL}{parameter}</get>")).await,
                device.config_with("running", &parameter).await,
                device.config_with("candidate", &parameter).await,
                std::fs::read_to_string(dir.path().join("c")).unwrap(),
            ] {
                assert_eq!(meaning(&reply), meaning(expected), "{basic:?} {parameter}");
            }
        }
    }
}

#[tokio::test]
async fn the_mode_applies_before_the_filter() {
    let (_server, device) = start(example(WithSystem::Explicit)).await;
    let filter = r#"<filter><interfaces xmlns="http://example.com/ns/interfaces"><interface><ip-address>::1</ip-address></interface></interfaces></filter>"#;
    assert_eq!(device.config_with("running", filter).await, "");
    assert_eq!(
        device.config_with("running", &(with("report-all") + filter)).await.matches("<name>").count(),
        2
    );
}

#[tokio::test]
async fn creating_what_the_system_supplies_depends_on_the_basic_mode() {
    let (_server, device) = start(example(WithSystem::ReportAll)).await;
    device.edit("running", CLIENT).await;
    device.edit_refused("running", &interface("create", "lo0"), InvalidValue).await;
    device.edit_refused("running", &interface("create", "lo1"), DataExists).await;
    device.edit("running", &interface("delete", "lo0")).await;
    assert_eq!(meaning(&device.config("running").await), meaning(REPLIES[1].1));

    let (_server, device) = start(example(WithSystem::Explicit)).await;
    device.edit_refused("running", &interface("delete", "lo0"), DataMissing).await;
    device.edit("running", &interface("create", "lo0")).await;
    device.edit_refused("running", &interface("create", "lo0"), DataExists).await;
}

#[tokio::test]
async fn the_system_datastore_is_read_only_and_not_saved() {
    let dir = tempfile::tempdir().unwrap();
    let (_server, device) = start(example(WithSystem::ReportAll).state_dir(dir.path())).await;
    device.edit("candidate", CLIENT).await;
    device.ok("<commit/>").await;
    assert_eq!(meaning(&std::fs::read_to_string(dir.path().join("config.xml")).unwrap()), meaning(CLIENT));
    let system =
        r#"<datastore xmlns:s="urn:ietf:params:xml:ns:yang:ietf-system-datastore">s:system</datastore>"#;
    assert_eq!(
        meaning(&device.data(&format!("<get-data {NMDA}>{system}</get-data>")).await),
        meaning(SYSTEM)
    );
    device.refused(&format!("<edit-data {NMDA}>{system}<config/></edit-data>"), InvalidValue).await;
}

#[tokio::test]
async fn clients_refer_to_and_override_hardware_that_comes_and_goes() {
    let (server, device) = start(builder()).await;
    let card = "<system><ntp-server>n</ntp-server></system><vlans><vlan><id>1</id><name>factory</name></vlan></vlans>";
    let port = "<ports><port><name>p</name><vlan>1</vlan></port></ports>";
    device.edit_refused("running", port, DataMissing).await;
    server.set_system(&xml::from_slice::<model::Root>(acme(card).as_bytes()).unwrap()).await.unwrap();
    let own = format!(
        "<system><manual><offset>1</offset></manual></system>{port}<vlans><vlan><id>1</id><name>mine</name></vlan></vlans>"
    );
    device.edit("running", port).await;
    device.edit("running", &own).await;
    assert_eq!(device.get_data("intended", "").await, own);
    server.set_system(&model::Root::default()).await.unwrap();
    assert_eq!(device.config("running").await, own);
}

#[tokio::test]
async fn an_edit_removes_only_what_it_made_false() {
    let (dir, port) = (tempfile::tempdir().unwrap(), |content| {
        format!("<ports><port><name>p</name>{content}</port></ports>")
    });
    let card = |medium| {
        let xml = port(format!(r#"<medium xmlns:a="urn:acme">a:{medium}</medium>"#));
        xml::from_slice::<model::Root>(acme(&xml).as_bytes()).unwrap()
    };
    let (with, wavelength) = (
        |medium| builder().state_dir(dir.path()).system(&card(medium)),
        port("<wavelength>7</wavelength>".into()),
    );
    let (server, device) = start(with("fibre")).await;
    device.edit("running", &wavelength).await;
    server.shutdown().await;

    let (server, device) = start(with("copper")).await;
    device.edit("running", &hostname("a")).await;
    device.edit("candidate", &hostname("b")).await;
    device.ok("<validate><source><candidate/></source></validate>").await;
    device.ok("<commit/>").await;
    let config = hostname("b") + &wavelength;
    device.ok(&edit_xml("running", "<default-operation>replace</default-operation>", &config)).await;
    device.edit_refused("running", &wavelength.replace('7', "8"), UnknownElement).await;
    assert_eq!(device.config("running").await, config);
    assert!(!device.get_data("intended", "").await.contains("wavelength"));
    server.shutdown().await;

    let (_server, device) = start(with("fibre")).await;
    assert!(device.get_data("intended", "").await.contains("<wavelength>7<"));
    device.edit("running", &port("<medium>a:copper</medium>".into())).await;
    assert!(!device.config("running").await.contains("wavelength"));
}
