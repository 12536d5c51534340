//! Files as devices and people save them.

use serde_json::json;

use crate::Desk;

const BOX: &str = "import kinds { prefix kinds; } feature tiny; feature loud;
    container box {
      leaf label { type string; }
      leaf kind { type identityref { base kinds:kind; } }
      leaf counters { if-feature 'not tiny'; type boolean; }
      leaf volume { if-feature loud; type uint8; }
      leaf pause { type boolean; }
      list port {
        key id;
        leaf id { type uint8; }
        leaf octets { type uint64; }
        leaf mtu { type uint16 { range 68..9000; } }
        leaf jumbo { must '../mtu > 1500'; type empty; }
        leaf label { type leafref { path /box/label; } }
      }
    }";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.module("kinds", "urn:kinds", "identity kind; identity FIBRE { base kind; }");
    desk.module("box", "urn:box", BOX);
    desk
}

#[test]
fn one_run_lists_every_fault_with_its_line() {
    let desk = desk();
    for text in [
        "<box xmlns='urn:box'>\n<colour>red</colour>\n<pause>3</pause>\n<port><id>300</id></port>\n<kind>x</kind></box>",
        "{\"box:box\": {\n\"colour\": \"red\",\n\"pause\": 3,\n\"port\": [{\"id\": 300}],\n\"kind\": \"x\"}}",
        "box:\n  colour: red\n  pause: 3\n  port: [{id: 300}]\n  kind: box:x\n",
    ] {
        let report = desk.given(text, "validate --json").exits(1).json();
        let faults = report["faults"].as_array().unwrap().iter();
        let places: Vec<_> = faults.map(|fault| json!([fault["path"], fault["line"]])).collect();
        let expected = json!([
            ["/box:box/colour", 2],
            ["/box:box/pause", 3],
            ["/box:box/port/id", 4],
            ["/box:box/kind", 5]
        ]);
        assert_eq!(json!(places), expected, "{report}");
    }
}

#[test]
fn a_lenient_read_warns_of_each_thing_that_it_leaves_out() {
    let desk = desk();
    let expected =
        json!({"box:box": {"label": "7", "kind": "kinds:FIBRE", "port": [{"id": 1, "octets": "5"}]}});
    for text in [
        r#"{"box": {"label": 7, "kind": "FIBRE", "colour": 1, "pause": 3, "port": [{"id": "1", "octets": 5}]}}"#,
        "box: {label: 7, kind: FIBRE, colour: 1, pause: 3, port: [{id: 1, octets: 5}]}",
        "<box xmlns='urn:box'><label>7</label><kind>kinds:FIBRE</kind><colour/><pause>3</pause>
         <port><id>1</id><octets>5</octets></port></box>",
    ] {
        desk.given(text, "convert --to json").exits(1).says("--lenient");
        let ran = desk.given(text, "convert --to json --lenient").exits(0);
        assert_eq!(ran.says("left out: /box/colour").says("left out: /box/pause").json(), expected);
        desk.given(text, "validate --lenient").exits(0);
        desk.write("clean.json", expected.to_string());
        desk.given(text, "diff clean.json").exits(2).says("--lenient");
        desk.given(text, "diff --lenient clean.json").exits(0);
    }
    desk.given("<box xmlns='urn:box' operation='delete'/>", "validate --lenient")
        .exits(0)
        .says("\"operation\"");
    desk.given("box: {port: [{id: 1, mtu: 1}]}", "validate --lenient").exits(1).says("68..9000");
    desk.given("", "apply --lenient").exits(2).says("unexpected argument");
}

#[test]
fn a_name_that_two_modules_have_is_told_by_its_content_or_not_at_all() {
    let desk = desk();
    desk.module("tools", "urn:tools", "container box { leaf pause { type boolean; } }");
    let convert = |text| desk.given(text, "convert --to json --lenient").exits(0);
    convert(r#"{"box": {"pause": true, "label": "a"}}"#).prints("box:box");
    assert_eq!(convert(r#"{"box": {"pause": true}}"#).says("\"box:box\" or \"tools:box\"").json(), json!({}));
}

#[test]
fn wrappers_are_read() {
    let desk = desk();
    let data = r#""box:box": {"label": "north"}"#;
    for text in [
        "<data xmlns='urn:ietf:params:xml:ns:yang:ietf-restconf'><box xmlns='urn:box'><label>north</label></box></data>"
            .into(),
        format!(r#"{{"ietf-restconf:data": {{{data}}}}}"#),
        format!(r#"{{"data": {{{data}}}}}"#),
        format!(r#"{{"jsonrpc": "2.0", "id": 0, "result": {{{data}}}}}"#),
        format!(r#"{{"result": [{{{data}}}], "id": 0, "jsonrpc": "2.0"}}"#),
        format!(r#"{{"_preamble": {{"header": {{}}}}, "_annotate": "a note", {data}}}"#),
        r#"{"box:box": {"_annotate_label": "a note", "label": "north"}}"#.into(),
    ] {
        assert_eq!(desk.given(&text, "convert --to json").exits(0).json(), json!({"box:box": {"label": "north"}}));
    }
    for (text, cause) in [
        (r#"{"jsonrpc": "2.0", "result": [{}, {}]}"#, "several documents"),
        (r#"{"jsonrpc": "2.0", "result": []}"#, "no document"),
        (r#"{"jsonrpc": "2.0", "error": {"message": "no such path"}}"#, "no such path"),
        (r#"{"data": {}, "box:box": {}}"#, "beside the wrapper"),
    ] {
        desk.given(text, "validate --lenient").exits(1).says(cause);
    }
}

#[test]
fn the_preamble_gives_the_features_unless_the_user_names_others() {
    let desk = desk();
    let saved = |features: &[&str]| {
        let preamble = json!({"header": {"enabled-yang-features": features}});
        json!({"_preamble": preamble, "box:box": {"counters": true, "volume": 1}}).to_string()
    };
    desk.given(&saved(&["box:loud", "box:newer", "other:x"]), "validate").exits(0);
    desk.given(&saved(&["box:loud", "box:tiny"]), "validate").exits(1).says("not tiny");
    desk.given(&saved(&[]), "validate").exits(1).says("\"loud\"");
    desk.given(&saved(&["box:tiny"]), "validate --features box:loud").exits(0);
}

#[test]
fn a_document_below_the_top_is_read_at_its_path() {
    let desk = desk();
    let entry = r#"{"box:port": [{"id": 1, "mtu": 100}]}"#;
    desk.given(entry, "validate").exits(1).says("at /box/port").says("--at");
    for (text, path) in [
        (entry, "/box/port"),
        (entry, "/box"),
        (entry, "box:box/port=1"),
        (r#"{"box:port": {"id": 1, "mtu": 100}}"#, "/box/port=1"),
        (r#"{"mtu": 100}"#, "\"/box/port[id='1']\""),
        (r#"{"jsonrpc": "2.0", "result": [{"id": 1, "mtu": 100}]}"#, "/box/port=1"),
        (r#"{"box:mtu": 100}"#, "/box/port=1/mtu"),
        ("<port xmlns='urn:box'><id>1</id><mtu>100</mtu></port>", "/box/port=1"),
        ("mtu: 100", "/box/port=1"),
    ] {
        let converted = desk.given(text, &format!("convert --to json --at {path}")).exits(0).json();
        assert_eq!(converted, json!({"box:box": {"port": [{"id": 1, "mtu": 100}]}}), "{text}");
        let invalid = desk.given(&text.replace("100", "67"), &format!("validate --at {path}"));
        invalid.exits(1).says("/box/port[id='1']/mtu: 67").says("given:1:");
    }
    desk.given(entry, "validate --at /box/port=2").exits(1).says("other data");
    desk.given("id: 1", "validate --at /box/port=2").exits(1).says("other data");
    desk.given("mtu: 100", "validate --at /box/port").exits(1).says("which entry");
    // What is inside the part is judged, and what points out of it is not.
    desk.given("mtu: 100\nlabel: a", "validate --at /box/port=1").exits(0);
    desk.given("mtu: 100\njumbo: true", "validate --at /box/port=1").exits(1).says("../mtu > 1500");
}

#[test]
fn a_missing_node_names_its_cause() {
    let desk = desk();
    desk.module("extra", "urn:extra", "import box { prefix b; } import paint { prefix p; } augment /b:box { leaf colour { type p:colour; } }");
    desk.module(
        "platform",
        "urn:platform",
        "import box { prefix b; } deviation /b:box/b:pause { deviate not-supported; }",
    );
    for (module, name, cause) in [
        ("box", "counters", "if-feature \"not tiny\""),
        ("box", "pause", "the module platform deviates it"),
        ("extra", "colour", "extra was skipped (cannot find module \"paint\")"),
    ] {
        desk.given(&format!(r#"{{"box:box": {{"{module}:{name}": true}}}}"#), "validate -q")
            .exits(1)
            .says(cause);
        desk.given(&format!("<box xmlns='urn:box'><{name} xmlns='urn:{module}'/></box>"), "validate -q")
            .says(cause);
    }
}

#[test]
fn a_module_without_data_can_be_left_out() {
    let desk = desk();
    desk.module(
        "routing",
        "urn:routing",
        "container routing { leaf id { type uint8; } leaf as { type uint32; mandatory true; } }",
    );
    desk.given("box: {label: a}", "validate").exits(1).says("/routing/as").says("--present");
    desk.given("box: {label: a}", "validate --present").exits(0);
    desk.given("routing: {id: 1}", "validate --present").exits(1).says("/routing/as");
    // A value that is refused is not also missed.
    assert!(!desk.given("routing: {as: x}", "validate").exits(1).err.contains("missing"));
}

#[test]
fn json_as_junos_displays_it_reads_as_its_xml() {
    let desk = Desk::new();
    desk.module(
        "junos-conf-root",
        "http://yang.juniper.net/junos/conf/root",
        "container configuration {
           leaf host-name { type string; }
           container ssh { presence on; }
           leaf-list members { type string; }
           list unit { key name; leaf name { type string; } }
           list route-filter {
             key 'address choice-ident choice-value';
             leaf address { type string; }
             leaf choice-ident { type enumeration { enum exact; enum upto; } }
             leaf choice-value { type string; }
           }
         }",
    );
    desk.write(
        "same.xml",
        "<configuration><ssh/><members>a</members><unit><name>0</name></unit>
         <route-filter><address>a</address><exact/></route-filter>
         <route-filter><address>b</address><upto>/24</upto></route-filter></configuration>",
    );
    let saved = r#"{"configuration": {
        "@": {"junos:commit-seconds": "1", "comment": "/* a note */"},
        "host-name": "old", "@host-name": {"inactive": true},
        "ssh": [null], "members": "a",
        "unit": [{"name": 0}, {"@": {"inactive": true}, "name": 1}],
        "route-filter": [{"address": "a", "exact": [null]}, {"address": "b", "upto": "/24"}]}}"#;
    let ran = desk.given(saved, "diff same.xml").exits(0).says("comment");
    ran.says("/configuration/host-name: it is deactivated").says("unit[name='1']: it is deactivated");
    desk.given(saved, "plan --command false").says("take the statement out");
    let keyless = r#"{"configuration": {"unit": [{"@": {"inactive": true}}, {"name": 77}]}}"#;
    desk.given(keyless, "convert --lenient --to yaml").exits(0).prints("77");
}
