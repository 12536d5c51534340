//! Structs that are checked against a place, without a device.

use netconf_runtime::{Edit, Empty, Query, View, YangData, json, xml};
use netconf_suite::kinds::{self, path};

use crate::standalone::Vlan;

#[derive(YangData, Clone, Debug, PartialEq)]
#[yang(at = path::Rule)]
struct Rule {
    name: String,
    #[yang(path = "tag")]
    tags: Vec<String>,
    rate: Option<u32>,
    #[yang(path = "accept/log")]
    logs: Option<bool>,
    #[yang(path = "step")]
    steps: Vec<Step>,
}

#[derive(YangData, Clone, Debug, PartialEq)]
#[yang(at = path::rule::Step)]
struct Step {
    id: u8,
}

/// Its place has the same shape as `west/timers`.
#[derive(YangData, Debug, PartialEq)]
#[yang(at = path::east::Timers)]
struct Timers {
    hold: u16,
    random: Option<kinds::east::timers::Random>,
}

#[derive(YangData, Debug, PartialEq)]
#[yang(at = path::routes::Route)]
struct Traffic {
    #[yang(path = "counters/packets")]
    packets: u64,
    #[yang(path = "counters/event")]
    events: Vec<kinds::routes::route::counters::Event>,
}

#[derive(YangData, Debug, PartialEq)]
#[yang(at = path::Root)]
struct Top {
    #[yang(path = "values/vlan")]
    vlan: Option<Vlan>,
    #[yang(path = "values/nothing")]
    nothing: Option<Empty>,
    #[yang(path = "path/root/clone")]
    clone: Option<String>,
    #[yang(path = "west/timers")]
    timers: Timers,
}

fn root(text: &str) -> kinds::Root {
    netconf_runtime::serde::deserialize(serde_norway::Deserializer::from_str(text)).unwrap()
}

fn answer<Q: Query>(query: Q, data: &str) -> Result<Q::Output, String> {
    let reply = xml::to_string(&root(data)).unwrap();
    query.decode(&reply).map(|decoded| decoded.data).map_err(|error| error.to_string())
}

fn rule() -> Rule {
    Rule { name: "a".into(), tags: Vec::new(), rate: None, logs: None, steps: Vec::new() }
}

#[track_caller]
fn assert_turns(edit: Edit, before: &str, after: &str) {
    let mut data = root(before);
    edit.apply(&mut data).unwrap();
    assert_eq!(json::to_string(&data).unwrap(), json::to_string(&root(after)).unwrap(), "{edit}");
}

#[test]
fn struct_is_its_own_filter() {
    let filter = Rule::all().to_filter().to_subtree().unwrap().unwrap();
    let expected = r#"<rule xmlns="urn:example:kinds"><name/><tag/><accept><log/></accept><rate/><step><id/></step></rule>"#;
    assert_eq!(filter.as_xml(), expected);
}

#[test]
fn fields_are_found_through_containers_choices_and_lists() {
    let data = "rule: [{name: a, tag: [x], accept: {log: true}}, {name: b, step: [{id: 1}, {id: 2}]}]";
    let a = Rule { tags: vec!["x".into()], logs: Some(true), ..rule() };
    let b = Rule { name: "b".into(), steps: vec![Step { id: 1 }, Step { id: 2 }], ..rule() };
    assert_eq!(answer(kinds::root().rule("b").view::<Rule>(), data), Ok(Some(b.clone())));
    assert_eq!(answer(kinds::root().rule("c").view::<Rule>(), data), Ok(None));
    assert_eq!(answer(kinds::root().rule(..).view::<Rule>(), data).unwrap()[0], ("a".into(), a.clone()));
    assert_eq!(answer((Rule::all(), kinds::root().rule("a").tag()), data).unwrap().0, [a, b]);
}

#[test]
fn one_struct_serves_every_place_of_its_shape() {
    let data = "{values: {vlan: 7}, path: {root: {clone: c}}, east: {timers: {hold: 1}}, west: {timers: {hold: 2, random: {seed: 3}}}}";
    let east = answer(kinds::root().east().timers().view::<Timers>(), data).unwrap();
    assert_eq!(east, Some(Timers { hold: 1, random: None }));
    let top = answer(kinds::root().view::<Top>(), data).unwrap().unwrap();
    assert_eq!((&top.vlan, top.clone.as_deref(), top.timers.hold), (&Some(Vlan(7)), Some("c"), 2));
    let written =
        "{values: {vlan: 7}, path: {root: {clone: c}}, west: {timers: {hold: 2, random: {seed: 3}}}}";
    assert_turns(Edit::new().merge_view(kinds::root(), &top), "{}", written);
}

#[test]
fn absent_node_for_a_plain_field_is_an_error_with_its_path() {
    let data = "routes: {route: [{prefix: 10.0.0.0/8, colour: red, counters: {event: [{text: a}]}}]}";
    let expected = "/routes/route[prefix='10.0.0.0/8'][colour='kinds:red']/counters/packets: it is absent, and its field is not an `Option`";
    assert_eq!(answer(Traffic::all(), data), Err(expected.into()));
}

#[test]
fn merge_leaves_alone_what_is_not_set() {
    let edit = Edit::new().merge_view(kinds::root().rule("a"), &Rule { rate: Some(1), ..rule() });
    assert_turns(
        edit,
        "rule: [{name: a, tag: [x], burst: 2}]",
        "rule: [{name: a, tag: [x], rate: 1, burst: 2}]",
    );
}

#[test]
fn diff_deletes_fields_but_not_the_containers_around_them() {
    let old = Rule { tags: vec!["x".into(), "y".into()], logs: Some(true), ..rule() };
    let (new, at) = (Rule { tags: vec!["y".into()], ..rule() }, kinds::root().rule("a"));
    let before = "rule: [{name: a, tag: [x, y], accept: {log: true}}]";
    assert_turns(Edit::new().diff_view(&at, &old, &new), before, "rule: [{name: a, tag: [y], accept: {}}]");
    let other_case = Rule { rate: Some(1), ..new };
    assert_turns(
        Edit::new().diff_view(&at, &old, &other_case),
        before,
        "rule: [{name: a, tag: [y], rate: 1}]",
    );
    assert!(Edit::new().diff_view(&at, &old, &old).is_empty());
}

#[test]
fn struct_that_cannot_be_written_whole_is_an_error() {
    for (rule, cause) in [
        (Rule { name: "b".into(), ..rule() }, "the entry has another key than its path"),
        (
            Rule { rate: Some(1), logs: Some(true), ..rule() },
            r#"accept/log is set beside another case of the choice "action""#,
        ),
        (Rule { tags: vec!["x".into(); 2], ..rule() }, "a value of tag occurs twice"),
        (Rule { steps: vec![Step { id: 1 }; 2], ..rule() }, "two entries of step have the same key"),
    ] {
        let error = Edit::new().merge_view(kinds::root().rule("a"), &rule).to_xml().unwrap_err();
        assert_eq!(error.to_string(), format!("/rule[name='a']: {cause}"));
    }
}

#[test]
fn state_is_left_out() {
    #[derive(YangData)]
    #[yang(at = path::routes::Route)]
    struct Both {
        next_hop: Option<netconf_runtime::Zoned<std::net::IpAddr>>,
        #[yang(path = "counters/packets")]
        packets: u64,
    }

    let prefix: netconf_runtime::IpNet = "10.0.0.0/8".parse().unwrap();
    let route = kinds::root().routes().route((prefix, kinds::identity::kinds::RED));
    let edit = Edit::new().merge_view(&route, &Both { next_hop: "::1".parse().ok(), packets: 5 });
    assert_turns(edit, "{}", "routes: {route: [{prefix: 10.0.0.0/8, colour: red, next-hop: '::1'}]}");
    let error =
        Edit::new().merge_view(&route, &Traffic { packets: 5, events: Vec::new() }).to_xml().unwrap_err();
    assert_eq!(error.message(), "the struct holds only state, which cannot be written");
}
