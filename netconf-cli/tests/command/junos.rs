//! Junos's spelling of data, and data in a namespace that the model does not expect.

use netconf_runtime::Datastore::Running;
use netconf_runtime::transport::Process;
use netconf_runtime::{Error, Filter, InstanceId, Reply, Schema, Session, Tree, json, xml};
use serde_json::{Value, json};

use crate::{Desk, SAMPLES};

const JUNOS: &str = "http://xml.juniper.net/netconf/junos/1.0";
const XNM: &str = "xmlns='http://xml.juniper.net/xnm/1.1/xnm'";
const PREFIX: &str = "xmlns:junos='http://xml.juniper.net/junos/21.4R0/junos'";
const JCMD: &str = "xmlns:jcmd='http://yang.juniper.net/junos/jcmd'";

/// With the modules in `junos/yang`, and this in `saved.xml`.
fn desk(saved: &str) -> Desk {
    let desk = Desk::new();
    desk.shell(&format!("cp -r '{SAMPLES}/junos' .")).exits(0);
    desk.write("saved.xml", saved);
    desk
}

fn schema() -> &'static Schema {
    let table = netconf_codegen::configure().all_modules_in(format!("{SAMPLES}/junos/yang")).to_table();
    Schema::from_table(&table.unwrap().text).unwrap()
}

/// The options for a device that serves `saved.xml`.
fn device(capability: &str) -> String {
    format!("-p junos/yang --command 'python3 junos/device.py saved.xml {capability}'")
}

async fn session(desk: &Desk, capability: &str) -> Session {
    let arguments = [desk.path("junos/device.py"), desk.path("saved.xml"), capability.into()];
    Session::over(Process::new("python3", arguments)).await.unwrap()
}

async fn read(saved: &str, capability: &str) -> Reply<Tree> {
    let desk = desk(saved);
    session(&desk, capability).await.get_config(Running, Filter::all().untyped(schema())).await.unwrap()
}

async fn call(rpc: &str, answer: &str) -> Result<Reply<Tree>, Error> {
    let desk = desk(answer);
    session(&desk, JUNOS).await.call_untyped(schema(), &format!("<{rpc}/>")).await
}

fn configuration(attributes: &str, site: &str) -> String {
    format!("<configuration {attributes}><site>{site}</site></configuration>")
}

fn site_of(tree: &Tree) -> Value {
    let all: Value = serde_json::from_str(&json::to_string(tree).unwrap()).unwrap();
    all["junos-conf-root:configuration"]["junos-conf-site:site"].clone()
}

/// The text of an output, without its elements.
fn text_of(output: &Tree) -> String {
    xml::to_string(output).unwrap().split(['<', '>']).step_by(2).collect()
}

#[tokio::test]
async fn a_saved_file_and_a_reply_are_read_alike_in_each_namespace() {
    let site = "<junos:comment>/* ask first */</junos:comment><label>\nZ&#195;&#188;rich\n</label>\
                <filter><address>a</address><exact/></filter><filter><address>a</address><upto>/28</upto></filter>";
    let expected = json!({"label": "Zürich", "filter": [
        {"address": "a", "choice-ident": "exact", "choice-value": ""},
        {"address": "a", "choice-ident": "upto", "choice-value": "/28"},
    ]});
    for namespace in [
        "",
        XNM,
        "xmlns='http://yang.juniper.net/junos/conf/root'",
        "xmlns='http://yang.juniper.net/yang/1.1/jc/configuration/junos-es/17.3R2.10'",
    ] {
        let data = configuration(&format!("{namespace} {PREFIX} junos:commit-user='ann'"), site);
        let saved = format!("<rpc-reply>{data}<cli><banner/></cli></rpc-reply>");
        assert_eq!(site_of(&xml::tree_from_slice(schema(), saved.as_bytes()).unwrap()), expected);
        assert_eq!(site_of(&read(&data, JUNOS).await.strict().unwrap()), expected);
    }
}

#[test]
fn a_banner_keeps_its_last_line_break() {
    let tree = xml::tree_from_slice(schema(), configuration("", "<label> one\ntwo\n</label>").as_bytes());
    assert_eq!(site_of(&tree.unwrap()), json!({"label": " one\ntwo\n"}));
}

#[tokio::test]
async fn large_and_streamed_replies_are_read_as_small_ones_are() {
    let terms: String = (0..12_000).map(|at| format!("<term><name>\n{at}\n</name></term>")).collect();
    let filter = format!("<filter><address>a</address><upto>/28</upto>{terms}</filter>");
    let whole = site_of(&read(&configuration(XNM, &filter), JUNOS).await.strict().unwrap());
    assert_eq!(whole["filter"][0]["term"][11_999], json!({"name": "11999"}));

    let desk =
        desk(&configuration(XNM, "<filter><address>a</address><exact/><term><name>t</name></term></filter>"));
    let device = session(&desk, JUNOS).await;
    let terms =
        InstanceId::parse(schema(), "/junos-conf-root:configuration/junos-conf-site:site/filter/term");
    let mut parts =
        device.get_config(Running, Filter::all().untyped(schema())).split_at(terms.unwrap()).await.unwrap();
    let part = parts.next().await.unwrap().unwrap().strict().unwrap();
    let entry = json!({"address": "a", "choice-ident": "exact", "choice-value": "", "term": [{"name": "t"}]});
    assert_eq!(site_of(&part), json!({"filter": [entry]}));
}

#[test]
fn what_a_saved_file_loses_is_warned_of_but_a_typo_is_an_error() {
    let site =
        "<junos:comment>/* x */</junos:comment><undocumented><knob/><label>north</label></undocumented>";
    let desk = desk(&configuration(PREFIX, site));
    let converted = desk.run("convert -p junos/yang saved.xml --to yaml").exits(0).prints("north");
    desk.write("same.yaml", &converted.says("/site/knob: it is undocumented").says("a comment").out);
    desk.run(format!("plan --check {} same.yaml", device(""))).exits(0);

    desk.write("typo.xml", configuration(XNM, "<lable>north</lable>"));
    desk.run("convert -p junos/yang typo.xml --to yaml").exits(1).says("did you mean \"label\"");
    desk.write(
        "failed.xml",
        format!("<rpc-reply><error {XNM}><message>denied</message></error></rpc-reply>"),
    );
    desk.run("convert -p junos/yang failed.xml --to yaml").exits(1).says("denied");
}

#[tokio::test]
async fn a_deactivated_statement_never_passes_for_an_active_one() {
    for attribute in ["inactive='inactive'".into(), format!("{JCMD} jcmd:active='false'")] {
        let saved = configuration("", &format!("<label>north</label><tag {attribute}>off</tag>"));
        let reply = read(&saved, JUNOS).await;
        assert_eq!(site_of(&reply)["tag"], json!(["off"]));
        let [annotation] = reply.annotations() else { panic!("{reply:?}") };
        assert!(annotation.is_deactivation());
        assert_eq!(format!("{:#}", annotation.path()), "/configuration/site/tag[.='off']");

        let desk = desk(&saved);
        let converted = desk.run("convert -p junos/yang saved.xml --to yaml").exits(0);
        assert!(!converted.says("tag[.='off']: it is deactivated").out.contains("off"));
        desk.run(format!("get-config --to yaml {}", device(JUNOS))).exits(0).says("tag[.='off'] is inactive");
        for command in ["plan", "edit"] {
            desk.run(format!("{command} {} saved.xml", device(JUNOS))).exits(2).says("it is deactivated");
        }
    }
    let annotated = json!({"junos-conf-root:configuration": {"junos-conf-site:site":
        {"label": "north", "@label": {"junos-configuration-metadata:active": false}}}});
    let error = json::tree_from_slice(schema(), annotated.to_string().as_bytes()).unwrap_err();
    assert!(error.message().contains("deactivated"), "{error}");
}

#[test]
fn an_edit_goes_to_junos_in_its_own_spelling() {
    let desk = desk("");
    let site = "<label operation='delete'>old</label><tag y:insert='before' y:value='b'>a</tag>\
        <filter active='active'><address>a</address><upto>/28</upto>\
        <term y:insert='after' y:key=\"[name='t]1']\"><name>t2</name></term></filter>";
    desk.write(
        "edit.xml",
        configuration("xmlns:y='urn:ietf:params:xml:ns:yang:1'", &site.replace("[name", "[s:name"))
            .replace("<site>", "<site xmlns:s='http://yang.juniper.net/junos/conf/site'>"),
    );
    let sent = |capability| {
        desk.write("requests.log", "");
        desk.run(format!("edit --no-commit {} edit.xml", device(capability))).exits(0);
        // Which prefixes are declared does not matter.
        let words: Vec<_> = desk
            .read("requests.log")
            .replace('>', " >")
            .replace("/ >", " />")
            .split(' ')
            .filter(|word| !word.starts_with("xmlns:"))
            .map(|word| word.replace('"', "'"))
            .collect();
        words.join(" ").replace(" >", ">").replace(" />", "/>")
    };
    let native = "<configuration><site><label nc:operation='delete'/><tag insert='before' name='b'>a</tag>\
        <filter active='active'><address>a</address><upto>/28</upto><term insert='after' name='t]1'><name>t2</name>";
    assert!(sent(JUNOS).contains(native), "{}", sent(JUNOS));
    assert!(sent("").contains("<choice-ident>upto</choice-ident><choice-value>/28</choice-value>"));
}

#[tokio::test]
async fn each_routing_engine_has_its_result() {
    let engines = |result: &dyn Fn(&str) -> String| {
        let item = |name| {
            format!(
                "<multi-routing-engine-item><re-name>\n{name}\n</re-name>{}</multi-routing-engine-item>",
                result(name)
            )
        };
        format!(
            "<multi-routing-engine-results>{}</multi-routing-engine-results>",
            ["re0", "re1"].map(item).concat()
        )
    };
    let each = |reply: &Reply<Tree>| -> Vec<String> {
        reply.routing_engines().iter().map(|(name, result)| format!("{name}: {}", text_of(result))).collect()
    };
    let answer = engines(&|name| format!("<site-information><label>on {name}</label></site-information>"));
    let reply = call("get-site-information", &answer).await.unwrap();
    assert_eq!(each(&reply), ["re0: on re0", "re1: on re1"]);
    assert_eq!(text_of(&reply), "on re0");
    assert!(reply.readable().unwrap_err().to_string().contains("\"re1\" has a result too"));

    // This output has the wrapper in its model.
    let reply =
        call("restart-site", &engines(&|name| format!("<output>{name}</output><output>up</output>"))).await;
    assert_eq!(each(reply.as_ref().unwrap()), ["re0: re0\nup", "re1: re1\nup"]);
    assert!(text_of(&reply.unwrap().strict().unwrap()).contains("re1"));
}

#[tokio::test]
async fn a_reply_of_which_nothing_is_read_is_no_empty_result() {
    for answer in [
        "<other-information/>",
        "plain text",
        "<site-information xmlns='urn:odd'><label/></site-information>",
    ] {
        let result = call("get-site-information", answer).await;
        assert!(matches!(result, Err(Error::InvalidReply(_))), "{answer}: {result:?}");
    }
    let error = call("get-site-information", "<output>\nnot running\n</output>").await.unwrap_err();
    assert!(error.to_string().contains("\"not running\""), "{error}");
    for answer in ["", "<ok/>", "<site-information/><cli><banner/></cli>"] {
        assert_eq!(text_of(&call("get-site-information", answer).await.unwrap().strict().unwrap()), "");
    }
}

#[test]
fn a_plan_stops_at_a_namespace_that_no_module_of_the_device_has() {
    let desk = desk(&configuration("", "<label xmlns='urn:other'>north</label><tag>a</tag>"));
    desk.write("intended.xml", configuration("", "<tag>a</tag>"));
    let plan = |capability| desk.run(format!("plan --check {} intended.xml", device(capability)));
    for capability in ["", "urn:other?module=junos-conf-site"] {
        assert_ne!(plan(capability).says("not \"urn:other\"").code, 0);
    }
    plan("urn:other?module=other").exits(0);

    let module = "<module><name>other</name><revision/><namespace>urn:other</namespace></module>";
    let library = "urn:ietf:params:xml:ns:yang:ietf-yang-library";
    desk.write("library.xml", format!("<modules-state xmlns='{library}'>{module}</modules-state>"));
    plan("urn:ietf:params:netconf:capability:yang-library:1.0").exits(0);
}

#[tokio::test]
async fn a_device_may_leave_the_prefix_of_an_identity_undeclared() {
    let data = configuration("", "<role>site:edge</role>");
    assert_eq!(site_of(&read(&data, "").await.strict().unwrap()), json!({"role": "junos-conf-site:edge"}));
    assert!(xml::tree_from_slice(schema(), data.as_bytes()).is_err());
    assert!(read(&data.replace("site:", "other:"), "").await.readable().is_err());
}

#[test]
#[ignore = "needs the published models and captures"]
fn a_saved_configuration_converts_and_needs_no_change() {
    let shared = std::env::var("NETCONF_SHARED").expect("NETCONF_SHARED names the folder");
    let desk = desk(
        &std::fs::read_to_string(format!("{shared}/captures/junos/saved-configuration-leaf.xml")).unwrap(),
    );
    let modules = "root system chassis interfaces snmp forwarding-options routing-options protocols \
                   policy-options routing-instances switch-options vlans";
    let modules: String = modules.split(' ').map(|name| format!(" -m junos-qfx-conf-{name}")).collect();
    let model = format!("-p {shared}/models/junos/common -p {shared}/models/junos/conf{modules}");
    let converted = desk.run(format!("convert {model} saved.xml -o same.yaml")).exits(0);
    assert_eq!(
        converted.says("grpc/clear-text").says("grpc/skip-authentication").err.matches("left out").count(),
        2
    );
    assert!(desk.read("same.yaml").contains("choice-ident: prefix-length-range"));
    desk.run(format!("plan --check {model} --command 'python3 junos/device.py saved.xml {JUNOS}' same.yaml"))
        .exits(0);
}
