//! RFC 6241 §7.2 to §7.4 and §8, and RFC 7950 §8.

use netconf_runtime::client::WithDefaults;
use netconf_runtime::protocol::ErrorTag::*;
use netconf_server_models::acme as model;

use crate::client::*;

const CONTINUE: &str = "<error-option>continue-on-error</error-option>";

fn port(name: &str, content: &str) -> String {
    format!("<port><name>{name}</name>{content}</port>")
}

fn ports(entries: &[String]) -> String {
    format!("<ports>{}</ports>", entries.concat())
}

fn rules(names: &str) -> String {
    let rule = |name| format!("<rule><name>{name}</name><action>deny</action></rule>");
    format!("<filter>{}</filter>", names.chars().map(rule).collect::<String>())
}

#[tokio::test]
async fn each_operation_does_what_section_7_2_says() {
    let (_server, device) = start(builder()).await;
    let with = |operation, content| {
        format!(r#"<ports><port nc:operation="{operation}"><name>p</name>{content}</port></ports>"#)
    };
    device.edit_refused("running", &with("delete", ""), DataMissing).await;
    device.edit("running", &with("remove", "")).await;
    device.edit("running", &with("create", "<label>x</label>")).await;
    let error = device.edit_refused("running", &with("create", ""), DataExists).await;
    assert_eq!(error.path_in(model::schema()), Some(model::root().ports().port("p").into()));
    device.edit("running", &with("merge", "<mtu>900</mtu>")).await;
    assert_eq!(device.config("running").await, ports(&[port("p", "<label>x</label><mtu>900</mtu>")]));
    device.edit("running", &with("replace", "<mtu>800</mtu>")).await;
    assert_eq!(device.config("running").await, ports(&[port("p", "<mtu>800</mtu>")]));
    device.edit("running", &with("delete", "")).await;
    assert_eq!(device.config("running").await, "");
}

#[tokio::test]
async fn the_default_operation_can_be_none_or_replace() {
    let (_server, device) = start(builder()).await;
    let with = |default, config: &str| {
        edit_xml("running", &format!("<default-operation>{default}</default-operation>"), config)
    };
    device.edit("running", &hostname("a")).await;
    device
        .refused(&with("none", &ports(&[port("p", r#"<mtu nc:operation="merge">900</mtu>"#)])), DataMissing)
        .await;
    device.ok(&with("none", &hostname("b"))).await;
    assert_eq!(device.config("running").await, hostname("a"));
    device.ok(&with("replace", &rules("a"))).await;
    assert_eq!(device.config("running").await, rules("a"));
}

#[tokio::test]
async fn insert_places_entries() {
    let (_server, device) = start(builder()).await;
    let insert =
        |name, how| format!("<filter><rule {how}><name>{name}</name><action>deny</action></rule></filter>");
    device.edit("running", &rules("ab")).await;
    device.edit("running", &insert("c", r#"yang:insert="first""#)).await;
    device.edit("running", &insert("b", r#"yang:insert="before" yang:key="[a:name='a']""#)).await;
    assert_eq!(device.config("running").await, rules("cba"));
    let error = device
        .edit_refused("running", &insert("d", r#"yang:insert="after" yang:key="[a:name='z']""#), BadAttribute)
        .await;
    assert_eq!(error.app_tag.as_deref(), Some("missing-instance"));
}

#[tokio::test]
async fn faults_in_the_payload_have_the_tags_of_rfc_7950_section_8_3_1() {
    let (_server, device) = start(builder()).await;
    for (config, tag, element, attribute) in [
        ("<ports><port><name>p</name><mtu>5</mtu></port></ports>", InvalidValue, None, None),
        ("<ports><port><name>p</name><mtu>big</mtu></port></ports>", InvalidValue, None, None),
        ("<ports><port><mtu>900</mtu></port></ports>", MissingElement, Some("name"), None),
        ("<system><colour/></system>", UnknownElement, Some("colour"), None),
        ("<system><uptime>1</uptime></system>", UnknownElement, Some("uptime"), None),
        (
            "<system><ntp-server>n</ntp-server><manual><offset>1</offset></manual></system>",
            BadElement,
            Some("manual"),
            None,
        ),
        (
            r#"<system><hostname nc:operation="frob"/></system>"#,
            BadAttribute,
            Some("hostname"),
            Some("operation"),
        ),
        (r#"<system><hostname colour="red"/></system>"#, UnknownAttribute, Some("hostname"), Some("colour")),
        (
            "<ports><port><name>p</name><wavelength>1</wavelength></port></ports>",
            UnknownElement,
            Some("wavelength"),
            None,
        ),
    ] {
        let error = device.edit_refused("candidate", config, tag).await;
        assert_eq!(
            (error.info.bad_element.as_deref(), error.info.bad_attribute.as_deref()),
            (element, attribute),
            "{error}"
        );
        assert!(error.path.is_some(), "{error}");
    }
    let error = device.edit_refused("candidate", r#"<what xmlns="urn:other"/>"#, UnknownNamespace).await;
    assert_eq!(error.info.bad_namespace.as_deref(), Some("urn:other"));
    assert_eq!(device.config("candidate").await, "");
}

#[tokio::test]
async fn an_invalid_tree_can_be_the_candidate_and_never_running() {
    let (_server, device) = start(builder()).await;
    for (config, tag, app_tag) in [
        (ports(&[port("p", "<speed>9000</speed>")]), OperationFailed, "too-fast"),
        (ports(&[port("p", "<vlan>7</vlan>")]), DataMissing, "instance-required"),
        (
            ports(&[port("p", "<label>x</label>"), port("q", "<label>x</label>")]),
            OperationFailed,
            "data-not-unique",
        ),
    ] {
        device.edit("candidate", &config).await;
        for request in [
            edit_xml("running", "<test-option>set</test-option>", &config),
            edit_xml("candidate", "<test-option>test-only</test-option>", &config),
            "<validate><source><candidate/></source></validate>".into(),
            format!("<validate><source><config>{}</config></source></validate>", acme(&config)),
            "<copy-config><target><running/></target><source><candidate/></source></copy-config>".into(),
            "<commit/>".into(),
        ] {
            assert_eq!(device.refused(&request, tag.clone()).await.app_tag.as_deref(), Some(app_tag));
        }
        assert_eq!(
            (device.config("running").await, device.config("candidate").await),
            (String::new(), config)
        );
        device.ok("<discard-changes/>").await;
    }
    device.ok(&edit_xml("running", "<test-option>test-only</test-option>", &hostname("a"))).await;
    assert_eq!(device.config("running").await, "");
}

#[tokio::test]
async fn a_new_case_or_a_false_when_removes_nodes() {
    let (_server, device) = start(builder()).await;
    device.edit("running", "<system><ntp-server>n</ntp-server></system>").await;
    let manual = "<system><manual><offset>1</offset></manual></system>";
    device.edit("running", manual).await;
    assert_eq!(device.config("running").await, manual);
    device
        .edit("running", &ports(&[port("p", "<medium>a:fibre</medium><wavelength>1310</wavelength>")]))
        .await;
    device.edit("running", &ports(&[port("p", "<medium>a:copper</medium>")])).await;
    assert_eq!(
        device.get("<ports/>").await,
        ports(&[port("p", r#"<medium xmlns:a="urn:acme">a:copper</medium>"#)])
    );
}

#[tokio::test]
async fn continue_on_error_takes_each_entry_whole_or_not_at_all() {
    let (_server, device) = start(builder()).await;
    device.edit("running", &ports(&[port("old", "<mtu>700</mtu>")])).await;
    let edit = ports(&[
        port("a", "<vlan>7</vlan>"),
        port("text", "<label>1</label><mtu>big</mtu>"),
        port("range", "<label>2</label><mtu>5</mtu>"),
        port("old", r#"<label>3</label><mtu nc:operation="create">900</mtu>"#),
        port("must", "<label>4</label><speed>9000</speed>"),
        port("when", "<wavelength>1</wavelength>"),
        port("z", ""),
    ]) + "<vlans><vlan><id>7</id></vlan></vlans>";
    device.errors(&edit_xml("running", "", &edit)).await;
    assert_eq!(device.config("running").await, ports(&[port("old", "<mtu>700</mtu>")]));

    let errors = device.errors(&edit_xml("running", CONTINUE, &edit)).await;
    let tags: Vec<_> = errors.iter().map(|error| error.tag.clone()).collect();
    assert_eq!(tags, [InvalidValue, InvalidValue, DataExists, UnknownElement, OperationFailed]);
    assert_eq!(errors[0].path_in(model::schema()), Some(model::root().ports().port("text").mtu().into()));
    let kept = ports(&[port("old", "<mtu>700</mtu>"), port("a", "<vlan>7</vlan>"), port("z", "")]);
    assert_eq!(device.config("running").await, kept + "<vlans><vlan><id>7</id></vlan></vlans>");

    let edit = hostname("h") + r#"<vlans><vlan nc:operation="delete"><id>7</id></vlan></vlans>"#;
    device.refused(&edit_xml("running", CONTINUE, &edit), DataMissing).await;
    assert_eq!(
        device.get("<system/><vlans/>").await,
        hostname("h") + "<vlans><vlan><id>7</id></vlan></vlans>"
    );
}

#[tokio::test]
async fn configuration_is_copied_among_datastores_and_the_files_of_one_folder() {
    let (dir, outside) = (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
    let (server, device) = start(builder().startup(true).url_dir(dir.path())).await;
    let copy = |from: &str, to: &str| {
        format!("<copy-config><target>{to}</target><source>{from}</source></copy-config>")
    };
    let file = "<url>file:///back%20up.xml</url>";
    device.ok(&copy(&format!("<config>{}</config>", acme(&hostname("a"))), "<running/>")).await;
    device.ok(&copy("<running/>", file)).await;
    assert!(dir.path().join("back up.xml").is_file());
    device.ok(&copy(file, "<startup/>")).await;
    device.edit("candidate", &hostname("b")).await;
    device.ok(&format!("<edit-config><target><candidate/></target>{file}</edit-config>")).await;
    assert_eq!(
        [device.config("startup").await, device.config("candidate").await],
        [hostname("a"), hostname("a")]
    );

    device.ok(&copy("<config/>", "<candidate/>")).await;
    device.ok(&copy("<candidate/>", "<running/>")).await;
    device.ok("<lock><target><candidate/></target></lock>").await;
    assert_eq!(device.config("running").await, "");

    device.refused(&copy("<running/>", "<running/>"), InvalidValue).await;
    std::os::unix::fs::symlink(outside.path(), dir.path().join("link")).unwrap();
    let absolute = format!("file://{}", outside.path().display());
    for url in
        ["file:///../x", "file:///%2e%2e/x", "file:///link", &absolute, "ftp://127.0.0.1/x", "file:///"]
    {
        device.refused(&copy("<running/>", &format!("<url>{url}</url>")), InvalidValue).await;
    }
    Client::of_user(&server, "guest").await.refused(&copy(file, "<url>file:///x</url>"), AccessDenied).await;

    device.refused("<delete-config><target><running/></target></delete-config>", InvalidValue).await;
    for target in ["<startup/>", file] {
        device.ok(&format!("<delete-config><target>{target}</target></delete-config>")).await;
    }
    assert_eq!(device.config("startup").await, "");
    device.refused(&copy(file, "<running/>"), OperationFailed).await;
}

#[tokio::test]
async fn edit_data_writes_only_writable_datastores() {
    let (_server, device) = start(builder()).await;
    let edit = |store| {
        format!(
            "<edit-data {NMDA}><datastore>ds:{store}</datastore><config>{}</config></edit-data>",
            acme(&hostname("a"))
        )
    };
    device.ok(&edit("running")).await;
    assert_eq!(device.get_data("intended", "").await, hostname("a"));
    for store in ["intended", "operational", "startup", "nothing"] {
        device.refused(&edit(store), InvalidValue).await;
    }
}

/// RFC 6243 §2 and §4.5.2.
#[tokio::test]
async fn the_basic_mode_of_defaults_decides_what_exists() {
    let mtu = |attribute| ports(&[port("p", &format!("<mtu {attribute}>1500</mtu>"))]);
    let (set, unset) = (ports(&[port("p", "<mtu>1500</mtu>")]), ports(&[port("p", "")]));
    let [create, delete] = [mtu(r#"nc:operation="create""#), mtu(r#"nc:operation="delete""#)];

    let (_server, device) = start(builder()).await;
    device.edit("running", &create).await;
    assert_eq!(device.config("running").await, set);
    let tag = r#"xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true""#;
    device.edit("running", &mtu(tag)).await;
    assert_eq!(device.config("running").await, unset);
    device.edit_refused("running", &mtu(tag).replace("1500", "900"), InvalidValue).await;

    let (_server, device) = start(builder().with_defaults(WithDefaults::Trim)).await;
    device.edit("running", &create).await;
    assert_eq!(device.config("running").await, unset);
    device.edit_refused("running", &delete, DataMissing).await;

    let (_server, device) = start(builder().with_defaults(WithDefaults::ReportAll)).await;
    device.edit("running", &unset).await;
    device.edit_refused("running", &create, DataExists).await;
    device.edit("running", &delete).await;
    assert_eq!(device.get("<ports/>").await, set);
    assert!(builder().with_defaults(WithDefaults::ReportAllTagged).build().is_err());
}
