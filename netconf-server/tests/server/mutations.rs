//! Seeded random requests.

use fastrand::Rng;
use netconf_runtime::client::{WithDefaults, WithSystem};
use netconf_runtime::{validate, xml};
use netconf_server_models::acme::Root;

use crate::client::*;

const DATA: &str = "<system><hostname>h</hostname><search>a</search><search>b</search><manual><offset>1</offset></manual></system>\
    <ports><port><name>a</name><medium xmlns:a=\"urn:acme\">a:fibre</medium><wavelength>1</wavelength><vlan>1</vlan></port>\
    <port><name>b</name><mtu>1500</mtu></port></ports><vlans><vlan><id>1</id></vlan></vlans>\
    <filter><rule><name>a</name><action>deny</action></rule></filter><logging/>";

fn children(name: &str) -> &'static [&'static str] {
    match name {
        "" => &["system", "ports", "ports", "vlans", "filter", "logging"],
        "system" => &["hostname", "search", "ntp-server", "manual", "notes"],
        "manual" => &["offset"],
        "ports" => &["port"],
        "port" => &["label", "medium", "mtu", "wavelength", "vlan", "speed"],
        "vlans" => &["vlan"],
        "filter" => &["rule"],
        "rule" => &["action"],
        "logging" => &["level"],
        _ => &[],
    }
}

/// Elements of the model. Those of an edit have attributes and values, and those of a filter few values.
fn elements(random: &mut Rng, parent: &str, is_edit: bool) -> String {
    let (names, mut xml) = (children(parent), String::new());
    for _ in 0..random.usize(..3) {
        let Some(name) = random.choice(names) else { break };
        let operation = random.choice(["merge", "replace", "create", "delete", "remove"]).unwrap();
        let attribute = match (is_edit, random.u8(..8), *name) {
            (true, 0 | 1, _) => format!(r#" nc:operation="{operation}""#),
            (true, 2, "rule") => r#" yang:insert="before" yang:key="[a:name='a']""#.into(),
            (true, 2, "search") => r#" yang:insert="first""#.into(),
            _ => String::new(),
        };
        let word = random.choice(["a", "b", "c"]).unwrap();
        let content = match (parent, *name) {
            _ if !is_edit && random.u8(..3) == 0 => String::new(),
            (_, "port" | "rule") => format!("<name>{word}</name>{}", elements(random, name, is_edit)),
            ("vlans", _) => format!("<id>{}</id>", random.u8(1..3)),
            (_, "medium") => random.choice(["a:fibre", "a:copper"]).unwrap().into(),
            (_, "action") => "deny".into(),
            (_, "hostname" | "search" | "label") => word.into(),
            _ if children(name).is_empty() => random.choice(["1", "2", "1500"]).unwrap().into(),
            _ => elements(random, name, is_edit),
        };
        xml += &format!("<{name}{attribute}>{content}</{name}>");
    }
    xml
}

fn root(text: &str) -> Root {
    xml::from_slice(acme(text).as_bytes()).unwrap()
}

#[tokio::test]
async fn no_edit_makes_running_invalid_or_is_half_done() {
    let (random, mut accepted) = (&mut Rng::with_seed(1), 0);
    for (defaults, system) in
        [(WithDefaults::Explicit, WithSystem::Explicit), (WithDefaults::ReportAll, WithSystem::ReportAll)]
    {
        let card = root("<ports><port><name>c</name><label>c</label></port></ports>");
        let (server, device) =
            start(builder().config(&root(DATA)).system(&card).with_defaults(defaults).with_system(system))
                .await;
        for _ in 0..500 {
            let continues = random.bool();
            let default = random.choice(["merge", "merge", "none"]).unwrap();
            let error = if continues { "continue" } else { "stop" };
            let options = format!(
                "<default-operation>{default}</default-operation><error-option>{error}-on-error</error-option>"
            );
            let request = edit_xml("running", &options, &elements(random, "", true));
            let before: Root = server.running().unwrap();
            match device.0.call_raw(&request).await {
                Ok(_) => accepted += 1,
                Err(error) => {
                    assert!(
                        !error.rpc_errors().is_empty() && !error.to_string().contains("failed to carry"),
                        "{request}\n{error}"
                    );
                    error.rpc_errors().iter().for_each(assert_follows_appendix_a);
                    assert!(continues || server.running::<Root>().unwrap() == before, "{request}");
                }
            }
            validate(&server.intended::<Root>().unwrap())
                .unwrap_or_else(|found| panic!("{request}\n{found}"));
        }
    }
    assert!((250..950).contains(&accepted), "{accepted}");
}

/// One server narrows its datastores by keys before it adds defaults and the system's nodes and
/// prunes. The other holds the result as plain configuration, and only filters.
#[tokio::test]
async fn narrowing_never_changes_what_a_filter_selects() {
    let card = root(
        "<system><ntp-server>1</ntp-server><search>c</search></system><ports><port><name>c</name><label>c</label></port></ports>",
    );
    let server = builder().config(&root(DATA)).system(&card).build().unwrap();
    let (device, random, mut selected) = (Client::of_user(&server, "bob").await, &mut Rng::with_seed(2), 0);
    for (defaults, system) in [("report-all", "report-all"), ("trim", "explicit"), ("explicit", "trim")] {
        let modes = format!("<with-defaults>{defaults}</with-defaults><with-system>{system}</with-system>");
        let whole =
            device.call(&format!("<get-config><source><running/></source>{modes}</get-config>")).await;
        let (_plain, reference) =
            start(builder().config(&xml::from_slice::<Root>(whole.as_bytes()).unwrap())).await;
        for _ in 0..200 {
            let filter = format!(
                "<filter type=\"subtree\" xmlns:a=\"urn:acme\">{}</filter>",
                acme(&elements(random, "", false))
            );
            let expected = reference.config_with("running", &filter).await;
            assert_eq!(
                device.config_with("running", &(filter.clone() + &modes)).await,
                expected,
                "{filter} {modes}"
            );
            selected += usize::from(!expected.is_empty());
        }
    }
    assert!(selected > 150, "{selected}");
}
