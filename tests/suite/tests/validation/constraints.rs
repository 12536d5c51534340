//! Each constraint, with the place and the tags that RFC 7950 gives its error.

use netconf_runtime::ViolationKind::*;
use netconf_runtime::protocol::RpcError;
use netconf_runtime::{Identity, Validator, ViolationKind, validate, xml};
use netconf_suite::{awkward, ietf, kinds, rules};

use crate::{Model, judge, places, rules};

const PORT: &str =
    "<ports><port><name>a</name><unit><id>1</id></unit></port><port><name>b</name></port></ports>";

fn routing(more: &str) -> String {
    format!("{PORT}<routing><id>1</id><area>1</area>{more}</routing>")
}

fn port(content: &str) -> String {
    format!("<ports><port><name>a</name>{content}</port></ports>")
}

#[track_caller]
fn breaks(elements: &str, kind: ViolationKind, path: &str) -> RpcError {
    let verdict = judge(elements);
    assert_eq!(places(verdict.clone()), [(kind, path.to_owned())]);
    RpcError::from(&verdict.unwrap_err()[0])
}

fn tags(error: &RpcError) -> (&str, Option<&str>) {
    (error.tag.as_str(), error.app_tag.as_deref())
}

#[test]
fn the_awkward_sample_is_valid() {
    validate(&xml::from_slice::<awkward::Root>(include_bytes!("../../samples/awkward.xml")).unwrap())
        .unwrap();
}

#[test]
fn a_range_error_reads_as_place_and_cause() {
    let text = String::from_utf8(netconf_suite::interfaces(1)).unwrap().replace("1500", "20");
    let violations = validate(&xml::from_slice::<ietf::Root>(text.as_bytes()).unwrap()).unwrap_err();
    assert_eq!(
        violations.to_string(),
        "/interfaces/interface[name='Ethernet0/0']/ipv4/mtu: 20 is outside 68..65535"
    );
}

#[test]
fn restrictions_carry_the_models_complaint() {
    let error = breaks("<values><percent>101</percent></values>", InvalidValue, "/values/percent");
    assert_eq!(tags(&error), ("invalid-value", Some("percent")));
    assert_eq!(error.message.as_deref(), Some("Not a percentage."));
    let error = breaks("<values><word>xy</word></values>", InvalidValue, "/values/word");
    assert_eq!(error.message.as_deref(), Some("Words do not start with x."));
    for (leaf, bad, good) in [
        ("ratio", "1.01", "5.5"),
        ("word", "a", "éééé"),
        ("word", "aB", "ab"),
        ("bytes", "AAAA", "AAA="),
        ("kind", "stranger", "optical"),
        ("kind", "kind", "radio"),
        ("kind", "unheard-of", "wired"),
    ] {
        breaks(&format!("<values><{leaf}>{bad}</{leaf}></values>"), InvalidValue, &format!("/values/{leaf}"));
        judge(&format!("<values><{leaf}>{good}</{leaf}></values>")).unwrap();
    }
}

#[test]
fn all_violations_are_reported_in_document_order() {
    let verdict = judge("<values><percent>200</percent><word>1</word></values><routing/>");
    let expected = [
        (InvalidValue, "/values/percent"),
        (InvalidValue, "/values/word"),
        (MissingNode, "/routing/id"),
        (TooFewElements, "/routing/area"),
    ];
    assert_eq!(verdict.clone().unwrap_err().to_string().lines().count(), 4);
    assert_eq!(places(verdict), expected.map(|(kind, path)| (kind, path.to_owned())));
}

#[test]
fn bounds_are_reported_once_on_the_list() {
    let error =
        breaks(&routing("<area>2</area><area>3</area><area>4</area>"), TooManyElements, "/routing/area");
    assert_eq!(tags(&error), ("operation-failed", Some("too-many-elements")));
    let error = breaks("<routing><id>1</id></routing>", TooFewElements, "/routing/area");
    assert_eq!(tags(&error), ("operation-failed", Some("too-few-elements")));
}

#[test]
fn unique_counts_defaults_and_skips_incomplete_entries() {
    let two = |a: &str, b: &str| {
        format!("<ports><port><name>a</name>{a}</port><port><name>b</name>{b}</port></ports>")
    };
    judge(&two("", "")).unwrap();
    judge(&two("<slot>1</slot>", "<slot>1</slot><link><lane>2</lane></link>")).unwrap();
    let same = two("<slot>1</slot><link><lane>1</lane></link>", "<slot>1</slot>");
    let error = breaks(&same, NotUnique, "/ports/port[name='b']");
    assert_eq!(tags(&error), ("operation-failed", Some("data-not-unique")));
    let leaf = |rest| {
        let start = r#"<non-unique xmlns="urn:ietf:params:xml:ns:yang:1" xmlns:r="urn:example:rules">"#;
        format!("{start}/r:ports/r:port[r:name='b']/{rest}</non-unique>")
    };
    assert_eq!(error.info.other, [leaf("r:slot"), leaf("r:link/r:lane")]);
    assert!(error.to_xml().unwrap().contains("/r:ports/r:port[r:name='b']</error-path>"));
}

#[test]
fn references_need_their_targets() {
    judge(&routing("<hop><port>a</port><unit>1</unit><area>1</area></hop><loose>z</loose>")).unwrap();
    let hop = routing("<hop><port>b</port><unit>1</unit></hop>");
    let error = breaks(&hop, MissingInstance, "/routing/hop[port='b'][unit='1']/unit");
    assert_eq!(tags(&error), ("data-missing", Some("instance-required")));

    judge(&routing("<via>a</via>")).unwrap();
    judge(&routing("<via>3</via>")).unwrap();
    breaks(&routing("<via>9</via>"), MissingInstance, "/routing/via");

    let watch = |path: &str| routing(&format!(r#"<watch xmlns:r="urn:example:rules">{path}</watch>"#));
    for there in ["/r:ports/r:port[r:name='a']/r:enabled", "/r:routing/r:area[.='1']"] {
        judge(&watch(there)).unwrap();
    }
    for missing in
        ["/r:ports/r:port[r:name='z']", "/r:routing/r:area[.='2']", "/r:clock/r:zone", "/r:clock/r:offset"]
    {
        breaks(&watch(missing), MissingInstance, "/routing/watch");
    }
    breaks(&watch("/r:ports/r:port/r:name"), InvalidValue, "/routing/watch");
}

#[test]
fn must_sees_defaults_and_implied_containers() {
    let ports: String = (0..4).map(|n| format!("<port><name>{n}</name></port>")).collect();
    let error = breaks(&format!("<ports>{ports}</ports>"), Must, "/ports");
    assert_eq!(tags(&error), ("operation-failed", Some("licence")));
    assert_eq!(tags(&breaks("<limits><low>5</low></limits>", Must, "/limits")).1, Some("must-violation"));
    breaks("<routing><id>5</id><area>1</area></routing><limits/>", Must, "/limits/high");
    judge("<clock><step>3</step></clock>").unwrap();
    breaks("<clock><step>3</step><zone>1</zone></clock>", Must, "/clock");
}

#[test]
fn when_decides_what_may_and_must_be_there() {
    let error = breaks(&port("<channel>2</channel>"), When, "/ports/port[name='a']/channel");
    assert_eq!((error.tag.as_str(), error.info.bad_element.as_deref()), ("unknown-element", Some("channel")));
    breaks(&port("<kind>radio</kind>"), MissingNode, "/ports/port[name='a']/antenna/gain");
    let radio = "<kind>radio</kind><antenna><gain>1</gain></antenna>";
    // The default of duplex is under a false `when`.
    breaks(&port(&format!("{radio}<flow>send</flow>")), When, "/ports/port[name='a']/flow");
    judge(&port("<flow>send</flow>")).unwrap();

    let error = breaks(&(port(radio) + "<clock><station>1</station></clock>"), MissingChoice, "/clock");
    assert_eq!(tags(&error), ("data-missing", Some("missing-choice")));
    assert_eq!(
        error.info.other,
        [r#"<missing-choice xmlns="urn:ietf:params:xml:ns:yang:1">band</missing-choice>"#]
    );
}

#[test]
fn state_is_valid_only_where_it_is_asked_for() {
    breaks(&port("<load>1</load>"), State, "/ports/port[name='a']/load");
    let with_state = |content| Validator::new().with_state().validate(&rules::<rules::Root>(&port(content)));
    with_state("<load>1</load>").unwrap();
    assert_eq!(with_state("<slot>1</slot><load>2</load>").unwrap_err()[0].kind(), Must);
}

#[test]
fn configuration_cannot_see_state() {
    let model =
        Model::new("leaf s { config false; type string; } leaf c { must 'count(../*) = 1'; type string; }");
    Validator::new().with_state().validate(&model.read("<s>1</s><c>1</c>")).unwrap();
}

#[test]
fn secrets_stay_out_of_messages_and_paths() {
    let root: rules::Root =
        rules("<values><password>hunter2</password><shared-secret>hunter2</shared-secret></values>");
    for validator in [Validator::new(), Validator::new().values_only()] {
        let violations = validator.validate(&root).unwrap_err();
        let errors = Vec::<RpcError>::from(violations.clone());
        assert_eq!(errors.len(), 2);
        assert!(!format!("{violations} {violations:?} {errors:?}").contains("hunter2"));
    }
}

#[test]
fn text_that_xml_cannot_carry_is_a_violation_that_can_be_sent() {
    let mut root = rules::Root::default();
    root.ports.port.insert(rules::ports::Port::new("bell\u{7}"));
    let violations = validate(&root).unwrap_err();
    assert_eq!(
        violations.to_string(),
        r"/ports/port[name='bell\u{7}']/name: the text holds U+0007, which XML cannot carry"
    );
    assert!(RpcError::from(&violations[0]).to_xml().unwrap().contains(">/r:ports/r:port</error-path>"));
}

#[test]
fn a_union_is_judged_by_its_text() {
    use rules::values::Either;
    let verdict = |either| {
        let mut root = rules::Root::default();
        root.values.either = Some(either);
        assert_eq!(validate(&root).is_ok(), Validator::new().values_only().validate(&root).is_ok());
        validate(&root).is_ok()
    };
    assert!(verdict(Either::String("3".into())) && verdict(Either::Small(200)));
    assert!(!verdict(Either::String("33".into())) && !verdict(Either::Small(20)));
}

#[test]
fn two_members_of_a_union_with_one_text_are_a_duplicate() {
    use awkward::types::FirstMatch;
    let mut root = awkward::Root::default();
    root.types.first_match.insert(FirstMatch::Int8(7));
    assert!(!root.types.first_match.insert(FirstMatch::String("7".into())));
    root.types.first_match.insert(FirstMatch::String("07".into()));
    assert_eq!(places(validate(&root)), [(Duplicate, "/types/first-match[.='7']".into())]);
}

#[test]
fn values_alone_accept_foreign_identities_and_partial_trees() {
    let mut root: rules::Root = rules("<routing><via>nowhere</via></routing>");
    root.values.kind = Some(Identity::new("acme", "urn:acme", "laser"));
    let values = Validator::new().values_only();
    values.validate(&root).unwrap();
    assert_eq!(places(validate(&root))[0], (InvalidValue, "/values/kind".into()));

    let root: rules::Root =
        rules("<values><kind>stranger</kind></values><clock><drift><ppm>9</ppm></drift></clock>");
    let expected = [(InvalidValue, "/values/kind".into()), (InvalidValue, "/clock/drift/ppm".into())];
    assert_eq!(places(values.validate(&root)), expected);
}

#[test]
fn an_xpath_value_must_be_xpath() {
    let verdict = |text: &str| {
        let mut root = kinds::Root::default();
        root.values.query = Some(text.into());
        validate(&root).is_ok()
    };
    assert!(verdict("/kinds:rule[kinds:name = $USER]") && !verdict("/kinds:rule["));
}

#[test]
fn what_was_left_out_of_the_model_is_not_judged() {
    let body = "container c {
        leaf gone { type string; }
        leaf a { must '../gone = 1'; must 'count(../*) = 9'; type string; }
        leaf b { when '../gone'; type string; }
        leaf m { when 'not(../gone)'; type string; mandatory true; }
        leaf d { when 'not(../gone)'; type string; default x; }
        leaf e { must 'not(../d)'; must '../gone or . = 1'; must '../gone and . = 1'; type string; }
    }";
    let model = Model::with(body, |builder| builder.exclude("/t:c/gone"));
    model.validate("<c><a>1</a><b>1</b><e>1</e></c>").unwrap();
    assert_eq!(places(model.validate("<c><e>2</e></c>")), [(Must, "/c/e".into())]);
}

#[test]
fn the_work_limit_is_one_violation() {
    let root: rules::Root = rules(&routing(""));
    let violations = Validator::new().work_limit(5).validate(&root).unwrap_err();
    assert_eq!((violations.len(), violations[0].error_tag().as_str()), (1, "resource-denied"));
}

#[test]
fn look_ups_take_linear_work() {
    let count = 2000;
    let port = |i| {
        format!(
            "<port><name>{i}</name><serial>{i}</serial><config><name>{i}</name></config><unit><id>0</id></unit></port>"
        )
    };
    let link = |i| {
        format!(
            "<link><id>{i}</id><port>{i}</port><unit>0</unit><serial>{i}</serial><backup>{}</backup></link>",
            (i + 1) % count
        )
    };
    let (ports, links): (String, String) = (0..count).map(|i| (port(i), link(i))).unzip();
    let text =
        crate::in_namespace("urn:example:fabric", &format!("<ports>{ports}</ports><links>{links}</links>"));
    let verdict = |text: &str| {
        let root: netconf_suite::fabric::Root = xml::from_slice(text.as_bytes()).unwrap();
        places(Validator::new().work_limit(400 * count).validate(&root))
    };
    assert_eq!(verdict(&text), []);
    let broken = text.replace("<port>1500</port><unit>0", "<port>1500</port><unit>1");
    assert_eq!(verdict(&broken), [(MissingInstance, "/links/link[id='1500']/unit".into())]);
}

#[test]
fn a_long_chain_of_whens_ends_without_overflow() {
    let link = |n: usize| format!("leaf l{n} {{ when '../l{}'; type string; default x; }}", n + 1);
    let chain = |length| {
        (0..length).map(link).collect::<String>() + &format!("leaf l{length} {{ type string; default x; }}")
    };
    Model::new(&chain(100)).validate("<l0>x</l0>").unwrap();
    assert_eq!(Model::new(&chain(1000)).validate("<l0>x</l0>").unwrap_err()[0].kind(), TooCostly);
}
