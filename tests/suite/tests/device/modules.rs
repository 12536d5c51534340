//! The sources of a device's modules, and values from modules that the model lacks.

use netconf_runtime::client::Difference;
use netconf_runtime::{Filter, json, xml};
use netconf_suite::{ietf, kinds};

use crate::events::LIBRARY;
use crate::scripted::{assert_has, capture_inside, scripted, sent};

const MONITORING: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring";
const YL: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-yang-library'";
const REFUSAL: &str = "<rpc-error><error-tag>access-denied</error-tag></rpc-error>";

fn schemas(entries: &[[&str; 4]]) -> String {
    let entry = |[name, version, format, namespace]: &[&str; 4]| {
        format!(
            "<schema><identifier>\n{name}\n</identifier><version>{version}</version><format>{format}</format>\
             <namespace>{namespace}</namespace><location>NETCONF</location></schema>"
        )
    };
    let entries: String = entries.iter().map(entry).collect();
    format!("<data><netconf-state><schemas>{entries}</schemas></netconf-state></data>")
}

// RFC 6022 §2.1.3.
#[tokio::test]
async fn the_list_of_schemas_completes_the_hello() {
    let list = schemas(&[
        ["a", "2020-01-01", "yang", "urn:a"],
        ["a-part", "", "yang", "urn:a"],
        ["ietf-ip", "2013-01-01", "yang", "urn:ip"],
        ["ietf-ip", "2014-06-16", "ncm:yang", "urn:ip"],
        ["ietf-ip", "2014-06-16", "yin", "urn:ip"],
        ["c", "1.0", "xsd", "urn:c"],
    ]);
    let hello = [MONITORING, "urn:a?module=a&revision=2020-01-01&features=fast"];
    let (device, mut requests) = scripted(&hello, &[&list, &list]).await;
    let modules = device.modules().await.unwrap();
    assert_has(&sent(&mut requests).await, &[MONITORING, "<schemas/>"]);
    let found: Vec<_> =
        modules.iter().map(|it| (&*it.name, it.revision.as_deref().unwrap(), it.is_implemented)).collect();
    assert_eq!(
        found,
        [("a", "2020-01-01", true), ("ietf-ip", "2013-01-01", false), ("ietf-ip", "2014-06-16", true)]
    );
    assert_eq!(modules[0].features, ["fast"]);
    assert_eq!(modules[0].submodules, [("a-part".to_owned(), None)]);
    // The list says nothing of features, so none is known to be missing.
    let differences = device.compare_model(ietf::schema()).await.unwrap();
    assert!(
        differences
            .iter()
            .all(|it| matches!(it, Difference::MissingModule { module } if module != "ietf-ip"))
    );
}

#[tokio::test]
async fn a_refused_source_is_reported_beside_the_modules_of_the_others() {
    let (device, _requests) = scripted(&[MONITORING, "urn:a?module=a"], &[REFUSAL; 2]).await;
    assert_eq!(device.modules().await.unwrap().len(), 1);
    assert!(device.module_list().await.unwrap().schemas_error.is_some());

    let list = schemas(&[["b", "", "yang", "urn:b"]]);
    let (device, _requests) = scripted(&[MONITORING, LIBRARY], &[REFUSAL, "<data/>", &list].repeat(2)).await;
    let found = device.module_list().await.unwrap();
    assert!(found.modules[0].name == "b" && found.library_error.is_some());
    assert!(device.modules().await.is_err());
}

// RFC 8808 §3 adds a datastore.
#[tokio::test]
async fn only_a_fault_in_a_module_spoils_the_library() {
    let library = |revision| {
        format!(
            "<data><yang-library {YL}><module-set><name>all</name><module><name>a</name>\
             <revision><![CDATA[2020-01-01]]></revision>{revision}</module></module-set>\
             <datastore><name>undeclared:factory-default</name></datastore></yang-library></data>"
        )
    };
    let (device, _requests) =
        scripted(&[LIBRARY], &[&library(""), &library("<revision>2021-01-01</revision>")]).await;
    assert_eq!(device.modules().await.unwrap()[0].name, "a");
    assert!(device.modules().await.is_err());
}

#[tokio::test]
#[ignore = "needs ../shared/captures"]
async fn the_library_of_netopeer2_is_read_whole() {
    let library = capture_inside("netopeer2/yang-library.xml");
    let (device, _requests) = scripted(&[LIBRARY, MONITORING], &[&library]).await;
    let modules = device.modules().await.unwrap();
    assert_eq!(modules.iter().filter(|it| it.is_implemented).count(), library.matches("<module>").count());
    assert_eq!(
        modules.iter().filter(|it| !it.is_implemented).count(),
        library.matches("<import-only-module>").count()
    );
}

#[tokio::test]
async fn values_of_unknown_modules_are_left_out_of_json_and_named() {
    let data = |values: &str, route: &str| {
        format!(
            "<values xmlns='urn:example:kinds' xmlns:o='urn:other'><u8>1</u8>{values}</values>\
             <routes xmlns='urn:example:kinds' xmlns:o='urn:other'>{route}\
             <route><prefix>10.0.0.0/8</prefix><colour>red</colour></route></routes>"
        )
    };
    let foreign = data(
        "<colour>o:teal</colour><where>/o:top</where><data><o:thing/></data>",
        "<route><prefix>10.0.0.0/8</prefix><colour>o:teal</colour></route>",
    );
    let (device, _requests) = scripted(&[], &[&format!("<data>{foreign}</data>")]).await;
    let mut tree = device.get(Filter::all().untyped(kinds::schema())).await.unwrap().strict().unwrap();
    assert!(json::to_string(&tree).is_err());
    let faults = json::leave_out_foreign(&mut tree);
    let paths: Vec<_> = faults.iter().map(|fault| format!("{:#}", fault.path())).collect();
    assert_eq!(paths[..3], ["/values/colour", "/values/where", "/values/data"]);
    assert!(paths.len() == 4 && paths[3].starts_with("/routes/route["), "{paths:?}");
    assert!(faults.iter().all(|fault| fault.message().contains("urn:other")), "{faults:?}");
    let rest = xml::tree_from_slice(kinds::schema(), data("", "").as_bytes()).unwrap();
    assert_eq!(json::to_string(&tree).unwrap(), json::to_string(&rest).unwrap());
}
