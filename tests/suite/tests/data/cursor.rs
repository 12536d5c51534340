//! The cursor, schema reflection, and a `Tree` by path.

use netconf_runtime::edit::{ChangeKind, changes};
use netconf_runtime::filter::{Selection, SubtreeFilter, WORK_LIMIT};
use netconf_runtime::path::Step;
use netconf_runtime::schema::{NodeKind, TypeKind};
use netconf_runtime::{Cursor, DataErrorKind, InstanceId, Schema, Tree, Typed, xml};
use netconf_suite::ietf;
use netconf_suite::random::Random;

const MODULE: &str = r#"
    container system {
        leaf name { type string; default "router"; }
        container ssh { presence "on"; }
        leaf debug { type empty; }
        leaf-list dns { type string; ordered-by user; }
        choice source {
            container dhcp { leaf retries { type uint8; } }
            leaf address { type string; }
        }
        anydata extra;
        list log { config false; leaf line { type string; } }
    }
    list route {
        key "prefix table";
        max-elements 8;
        leaf prefix { type string; }
        leaf table { type uint8; }
        leaf metric { type uint16 { range "1..100 | 1000"; } }
        leaf kind { type enumeration { enum direct; enum static { value 5; } } }
    }"#;

fn schema_of(body: &str) -> &'static Schema {
    let folder = tempfile::tempdir().unwrap();
    let module = format!("module m {{ yang-version 1.1; namespace urn:m; prefix m; {body} }}");
    std::fs::write(folder.path().join("m.yang"), module).unwrap();
    let table = netconf_codegen::configure().search_dir(folder.path()).module("m").to_table().unwrap();
    Schema::from_table(&table.text).unwrap()
}

fn tree(text: &str) -> Tree {
    static SCHEMA: std::sync::LazyLock<&Schema> = std::sync::LazyLock::new(|| schema_of(MODULE));
    xml::tree_from_slice(&SCHEMA, text.as_bytes()).unwrap()
}

fn routes() -> Tree {
    let route = |(prefix, table, metric)| {
        format!("<route><prefix>{prefix}</prefix><table>{table}</table><metric>{metric}</metric></route>")
    };
    tree(&[("a", 1, 10), ("b", 1, 20), ("a", 2, 30)].map(route).concat())
}

fn text(tree: &Tree) -> String {
    xml::to_string(tree).unwrap().replace(r#" xmlns="urn:m""#, "")
}

fn paths(cursors: impl IntoIterator<Item = Cursor<'static>>) -> Vec<String> {
    cursors.into_iter().map(|cursor| format!("{:#}", cursor.path())).collect()
}

#[test]
fn a_leaf_is_read_by_path_as_its_type_or_as_text() {
    let tree = routes();
    assert_eq!(tree.get::<u16>("/route[table='2'][prefix='a']/metric"), Ok(Some(30)));
    assert_eq!(tree.get::<u16>("/route[prefix='z'][table='2']/metric"), Ok(None));
    // A default is not stored.
    assert_eq!(tree.get::<String>("/system/name"), Ok(None));
    let route = tree.find("/m:route[prefix='b'][table='01']").unwrap().unwrap();
    assert_eq!((route.position(), route.text(), route.get::<u8>("table")), (1, None, Ok(Some(1))));
    let metric = route.find("metric").unwrap().unwrap();
    assert_eq!((metric.text().unwrap(), metric.depth()), ("20".into(), 2));
    assert_eq!(metric.parent().unwrap().path(), route.path());
    assert_eq!(metric.get::<u16>("/route[prefix='a'][table='1']/metric"), Ok(Some(10)));
}

#[test]
fn a_read_that_cannot_be_answered_is_an_error_and_never_an_absence() {
    let tree = routes();
    let error = |path: &str| tree.get::<bool>(path).unwrap_err().to_string();
    assert!(error("/system/nmae").contains(r#"did you mean "name"?"#));
    assert_eq!(
        error("/route[prefix='a']/metric"),
        "/route[prefix='a']: the path does not say which entry it means"
    );
    assert_eq!(
        error("/route[prefix='b'][table='1']/metric"),
        r#"/route[prefix='b'][table='1']/metric: "20" does not fit bool"#
    );
    assert!(error("/route[prefix='b'][table='1']").contains("has no value"));
    assert_eq!(tree.select(ietf::root().interfaces()).unwrap_err().kind(), DataErrorKind::UnknownNode);
}

#[test]
fn a_key_that_is_left_out_matches_any_value() {
    let tree = Box::leak(Box::new(routes()));
    assert_eq!(
        paths(tree.select("/route[prefix='a']/metric").unwrap()),
        ["/route[prefix='a'][table='1']/metric", "/route[prefix='a'][table='2']/metric"]
    );
    assert_eq!(paths(tree.select("/route[2]").unwrap()), ["/route[prefix='b'][table='1']"]);
    assert_eq!(paths(tree.cursor().children()), paths(tree.select("/route").unwrap()));
}

#[test]
fn writing_creates_ancestors_and_switches_cases() {
    let mut tree = tree("");
    tree.set("/system/dhcp/retries", 3).unwrap();
    tree.set("/system/address", "a<b").unwrap();
    tree.create("/system/dhcp").unwrap();
    tree.create("/system/ssh").unwrap();
    tree.create("/system/debug").unwrap();
    ["one", "two", "one"].iter().for_each(|server| tree.set("/system/dns", server).unwrap());
    tree.create("/system/dns[.='three']").unwrap();
    tree.set("/system/log[1]/line", "up").unwrap();
    tree.set("/route[prefix='a'][table='1']/kind", "static").unwrap();
    assert_eq!(
        text(&tree),
        "<system><ssh/><debug/><dns>one</dns><dns>two</dns><dns>three</dns><address>a&lt;b</address>\
         <log><line>up</line></log></system><route><prefix>a</prefix><table>1</table><kind>static</kind></route>"
    );
}

#[test]
fn a_write_that_fails_changes_nothing() {
    let mut tree = routes();
    for (path, value, cause) in [
        ("/route[prefix='new'][table='1']/metric", "-1", "outside 0..65535"),
        ("/route[prefix='a']/metric", "1", "which entry"),
        ("/route[prefix='a'][table='1']/table", "2", "a key cannot change"),
        ("/system/log[2]/line", "x", "no entry at this position"),
        ("/system", "x", "no leaf"),
        ("/system/extra", "<open>", "ends inside"),
        ("/", "x", "no value to set"),
    ] {
        let error = tree.set(path, value).unwrap_err().to_string();
        assert!(error.contains(cause), "{path}: {error}");
    }
    assert!(tree.create("/system/name").is_err() && tree.create("/route").is_err());
    assert!(tree.remove("/route/prefix").is_err() && tree.remove("/").is_err());
    assert_eq!(text(&tree), text(&routes()));
}

#[test]
fn removing_takes_every_match_and_frees_the_case() {
    let mut tree = routes();
    assert_eq!(tree.remove("/route[prefix='a']"), Ok(true));
    assert_eq!(tree.remove("/route[prefix='a']"), Ok(false));
    assert_eq!(tree.remove("/route/metric"), Ok(true));
    tree.set("/system/dhcp/retries", 3).unwrap();
    assert_eq!(tree.remove("/system/address"), Ok(false));
    assert_eq!(tree.remove("/system/dhcp/retries"), Ok(true));
    assert_eq!(text(&tree), "<route><prefix>b</prefix><table>1</table></route>");
}

#[test]
fn a_key_needs_no_quoting_in_a_step() {
    let mut tree = tree("");
    let route = tree.node().child("route").unwrap();
    let path = InstanceId::from_iter([Step::to_entry(route, ["'] \" /", "7"]).unwrap()]);
    tree.create(&path).unwrap();
    assert_eq!(tree.find(&path).unwrap().unwrap().get::<String>("prefix"), Ok(Some("'] \" /".into())));
    assert_eq!(path.to_resource(), "/m:route=%27%5D%20%22%20%2F,7");
    assert_eq!(InstanceId::parse_resource(tree.schema(), &path.to_resource()), Ok(Some(path)));
    assert!(Step::to_entry(route, ["a"]).is_err() && Step::to_entry(route, ["a", "x"]).is_err());
}

#[test]
fn a_typed_path_keeps_its_conditions() {
    let mut root = ietf::Root::default();
    for (name, enabled) in [("eth0", true), ("eth1", false)] {
        root.interfaces.interface.entry(name).enabled = Some(enabled);
    }
    let mut tree = Tree::from_data(&root);
    let down = ietf::root().interfaces().interface(..).matching(|port| port.enabled(), false);
    assert_eq!(Cursor::new(&root).select(&down).unwrap().len(), 1);
    assert_eq!(tree.remove(&down), Ok(true));
    root.interfaces.interface.remove("eth1");
    assert_eq!(tree.to_data(), Ok(root));
}

#[test]
fn structs_and_trees_show_the_same_nodes_and_each_is_found_by_its_path() {
    fn walk(cursor: &Cursor<'_>, top: &Cursor<'_>, seen: &mut Vec<(String, Option<String>)>) {
        let found = top.find(cursor.path()).unwrap().expect("a node is at its own path");
        assert!(found.node() == cursor.node() && found.has_same_value(cursor), "{cursor:?}");
        seen.push((cursor.path().to_string(), cursor.text().map(Into::into)));
        cursor.children().for_each(|child| walk(&child, top, seen));
    }
    for seed in 0..20 {
        let root: netconf_suite::kinds::Root = Random::new(seed).with_state().tree();
        let tree = xml::tree_from_slice(
            netconf_suite::kinds::Root::schema(),
            xml::to_string(&root).unwrap().as_bytes(),
        )
        .unwrap();
        let [of_structs, of_tree] = [Cursor::new(&root), tree.cursor()].map(|top| {
            let mut seen = Vec::new();
            walk(&top, &top, &mut seen);
            seen
        });
        assert_eq!(of_structs, of_tree, "seed {seed}");
    }
}

#[test]
fn an_input_is_no_struct_until_it_has_its_mandatory_nodes() {
    use netconf_runtime::ietf::rpc::KillSession;
    let mut input = Tree::of(netconf_runtime::schema::Node::of::<KillSession>());
    assert_eq!(input.to_data::<KillSession>().unwrap_err().kind(), DataErrorKind::Missing);
    input.set("session-id", 4).unwrap();
    assert_eq!(input.to_data::<KillSession>().unwrap().session_id, 4);
    assert!(input.to_data::<ietf::Root>().is_err());
}

#[test]
fn the_schema_says_what_the_module_does() {
    let root = tree("").node();
    let (system, route) = (root.child("m:system").unwrap(), root.child("route").unwrap());
    assert_eq!((route.kind(), route.elements(), route.keys().len()), (NodeKind::List, Some(0..=8), 2));
    assert_eq!((route.module().namespace(), route.module().yang_version()), ("urn:m", "1.1"));
    let address = system.child("address").unwrap();
    assert_eq!((address.parent().unwrap().kind(), address.data_parent()), (NodeKind::Case, Some(system)));
    assert!(!system.child("log").unwrap().is_config());
    assert_eq!(system.child("name").unwrap().defaults(), ["router"]);
    assert_eq!(route.child("kind").unwrap().ty().unwrap().labels(), [("direct", 0), ("static", 5)]);

    let metric = route.child("metric").unwrap();
    assert_eq!(metric.ty().unwrap().kind(), TypeKind::Integer { signed: false, bits: 16 });
    assert_eq!(metric.ty().unwrap().range(), [1..=100, 1000..=1000]);
    assert_eq!(metric.canonical("+07"), Ok("7".into()));
    assert_eq!(metric.canonical("101").unwrap_err().message(), "101 is outside 1..100 | 1000");
}

#[test]
fn changes_name_the_topmost_nodes_and_see_state() {
    let old = tree("<system><dns>a</dns><dns>b</dns><dns>c</dns><address>x</address></system>");
    let mut new =
        tree("<system><dns>c</dns><dns>a</dns><dns>b</dns><dhcp><retries>1</retries></dhcp><log/></system>");
    new.merge(&routes()).unwrap();
    new.remove("/route[table='1']").unwrap();
    let mut found: Vec<_> =
        changes(&old, &new).unwrap().into_iter().map(|it| (format!("{:#}", it.path), it.kind)).collect();
    found.sort_by(|a, b| a.0.cmp(&b.0));
    let expected = [
        ("/route[prefix='a'][table='2']", ChangeKind::Created),
        ("/system", ChangeKind::Updated),
        ("/system/address", ChangeKind::Displaced),
        ("/system/dhcp/retries", ChangeKind::Created),
        ("/system/dns[.='c']", ChangeKind::Moved),
    ];
    assert_eq!(found, expected.map(|(path, kind)| (path.to_owned(), kind)));
}

#[test]
fn a_selection_is_narrowed_and_written_with_its_keys() {
    let tree = routes();
    let filter = SubtreeFilter::new(xml::Element::parse("<route><prefix>a</prefix></route>").unwrap());
    let selection = filter.select(&tree, WORK_LIMIT).unwrap();
    let selection =
        selection.narrow(&tree.cursor(), |route, _| (route.position() > 0).then_some(Selection::BARE));
    let written = xml::Writer::new().selection(&tree.cursor(), &selection).finish().unwrap();
    assert_eq!(written, r#"<route xmlns="urn:m"><prefix>a</prefix><table>2</table></route>"#);
    assert_eq!(xml::to_string(&selection.to_tree(&tree)).unwrap(), written);
    assert!(filter.select(&tree, 2).is_err());
}

#[test]
fn the_writer_reports_what_would_not_be_xml() {
    let written = |write: fn(&mut xml::Writer) -> &mut xml::Writer| write(&mut xml::Writer::new()).finish();
    assert_eq!(
        written(|out| out.start("a").attribute("b", "\"").start("c")).unwrap(),
        r#"<a b="&quot;"><c/></a>"#
    );
    assert!(written(|out| out.start("a b")).is_err());
    assert!(written(|out| out.leaf("a", "\0")).is_err());
    assert!(written(|out| out.start("a").text("x").attribute("b", "c")).is_err());
    assert!(written(|out| out.leaf("a", 1).end()).is_err());
}

#[test]
fn translating_keeps_what_the_other_revision_can_hold_and_lists_the_rest() {
    let later = schema_of(
        "list route { key 'prefix table'; leaf prefix { type string; } leaf table { type string; } leaf metric { type enumeration { enum 10; } } }",
    );
    let mut tree = routes();
    tree.set("/system/name", "edge").unwrap();
    let translated = tree.translate(later);
    assert_eq!(translated.data.select("/route").unwrap().len(), 3);
    assert_eq!(translated.data.select("/route/metric").unwrap().len(), 1);
    let kinds: Vec<_> = translated.findings.iter().map(|finding| finding.kind()).collect();
    assert_eq!(kinds, [DataErrorKind::UnknownNode, DataErrorKind::InvalidValue, DataErrorKind::InvalidValue]);
}
