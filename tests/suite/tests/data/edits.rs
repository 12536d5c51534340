use netconf_runtime::{DataErrorKind, Edit, Insert, Tree, Typed, diff, xml};
use netconf_suite::kinds::{self, Root, Rule, rule::Action};
use netconf_suite::random::Random;
use netconf_suite::{awkward, ietf, lab_device};

use crate::{in_kinds, read_kinds};

const NC: &str = r#"xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0""#;
const YANG: &str = r#"xmlns:yang="urn:ietf:params:xml:ns:yang:1""#;

fn content(edit: &Edit) -> String {
    let xml = edit.to_xml().unwrap();
    let inner = xml.strip_prefix(r#"<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">"#).unwrap();
    inner.strip_suffix("</config>").unwrap().replace(r#" xmlns="urn:example:kinds""#, "")
}

fn rules(names: &str) -> Root {
    Root { rule: names.chars().map(|name| Rule::new(name.to_string())).collect(), ..Root::default() }
}

fn diffs_hold<T: Typed + Clone + PartialEq + std::fmt::Debug>(without_mounts: fn(&mut T)) {
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let mut old: T = random.tree();
        let mut new = if seed % 2 == 0 { random.tree() } else { old.clone() };
        random.mutate(&mut new);
        without_mounts(&mut old);
        without_mounts(&mut new);
        assert!(diff(&old, &old.clone()).is_empty(), "seed {seed}");

        let edit = diff(&old, &new);
        assert_eq!(edit.is_empty(), old == new, "seed {seed}");
        let mut changed = old.clone();
        edit.apply(&mut changed).unwrap();
        assert_eq!(changed, new, "seed {seed}:\n{edit}");
        edit.inverse(&old).unwrap().apply(&mut changed).unwrap();
        assert_eq!(changed, old, "seed {seed}");

        // The same through XML and the untyped tree. A key with both quotes has no `key` attribute.
        let untyped = |data: &T| -> Tree {
            xml::tree_from_slice(T::schema(), xml::to_string(data).unwrap().as_bytes()).unwrap()
        };
        let (mut tree, wanted) = (untyped(&old), untyped(&new));
        match edit.to_xml() {
            Ok(sent) => {
                assert_eq!(diff(&tree, &wanted).to_xml().unwrap(), sent, "seed {seed}");
                Edit::from_xml(T::schema(), sent.as_bytes()).unwrap().apply(&mut tree).unwrap();
                assert_eq!(tree, wanted, "seed {seed}: {sent}");
            }
            Err(error) => assert!(error.message().contains("both ' and \""), "seed {seed}: {error}"),
        }
    }
}

#[test]
fn applying_a_diff_gives_the_new_tree_and_its_inverse_the_old() {
    diffs_hold::<kinds::Root>(|root| root.guest.iter_mut().for_each(|guest| guest.mounted = None));
    diffs_hold::<awkward::Root>(|_| {});
    diffs_hold::<ietf::Root>(|_| {});
    diffs_hold::<lab_device::Root>(|_| {});
}

#[test]
fn a_diff_holds_only_what_changed() {
    let old = read_kinds("values", "<u8>1</u8><text>a</text><ports>1</ports><ports>2</ports>").unwrap();
    let new = read_kinds("values", "<u8>1</u8><flag>true</flag><ports>3</ports><ports>2</ports>").unwrap();
    let expected = format!(
        r#"<values><text nc:operation="delete" {NC}/><flag>true</flag><ports nc:operation="delete" {NC}>1</ports><ports>3</ports></values>"#
    );
    assert_eq!(content(&diff(&old, &new)), expected);
}

#[test]
fn a_diff_spares_what_the_model_cannot_see_in_a_container() {
    let old = read_kinds("east", "<timers><hold>1</hold></timers>").unwrap();
    assert_eq!(
        content(&diff(&old, &Root::default())),
        format!(r#"<east><timers><hold nc:operation="delete" {NC}/></timers></east>"#)
    );
}

// RFC 7950 §7.9.6.
#[test]
fn a_new_case_is_sent_alone_and_shown_with_what_it_removes() {
    let old = read_kinds("rule", "<name>r</name><rate>1</rate>").unwrap();
    let new = read_kinds("rule", "<name>r</name><accept/>").unwrap();
    let edit = diff(&old, &new);
    assert_eq!(content(&edit), "<rule><name>r</name><accept/></rule>");
    assert_eq!(edit.to_string(), "- /rule[name='r']/rate: 1\n+ /rule[name='r']/accept\n");
}

// RFC 7950 §7.8.6.
#[test]
fn reordering_takes_the_fewest_moves() {
    assert_eq!(
        content(&diff(&rules("abcde"), &rules("eabcd"))),
        format!(r#"<rule yang:insert="first" {YANG}><name>e</name></rule>"#)
    );
    assert_eq!(
        content(&diff(&rules("abcde"), &rules("bcdeaf"))),
        format!(
            r#"<rule yang:insert="after" yang:key="[k:name='e']" {YANG} xmlns:k="urn:example:kinds"><name>a</name></rule><rule><name>f</name></rule>"#
        )
    );
    assert_eq!(diff(&rules("abc"), &rules("acb")).to_string(), "> /rule[name='c'] (after rule[name='a'])\n");
}

#[test]
fn state_is_never_written() {
    let route =
        "<route><prefix>::/0</prefix><colour>red</colour><counters><packets>1</packets></counters></route>";
    let with_state = read_kinds("routes", route).unwrap();
    let mut without = with_state.clone();
    without.routes.route.iter_mut().for_each(|route| drop(route.counters.take()));
    assert!(diff(&without, &with_state).is_empty());
    assert_eq!(content(&Edit::from(&with_state)), content(&Edit::from(&without)));
    assert!(!content(&Edit::new().replace(kinds::root().routes(), &*with_state.routes)).contains("counters"));
}

#[test]
fn changes_by_path_share_their_ancestors() {
    let rule = kinds::root().rule("r");
    let edit = Edit::new()
        .merge(rule.rate(), 1)
        .remove(kinds::root().values().u8())
        .create(rule.tag().value("t"), ());
    let expected = format!(
        r#"<rule><name>r</name><rate>1</rate><tag nc:operation="create" {NC}>t</tag></rule><values><u8 nc:operation="remove" {NC}/></values>"#
    );
    assert_eq!(content(&edit), expected);
}

#[test]
fn one_edit_does_what_its_changes_do_one_by_one() {
    let [a, b] = ["a", "b"].map(|name| kinds::root().rule(name));
    let changes = [
        Edit::new().merge(a.rate(), 1),
        Edit::new().merge(a.rewrite().to(), "x"),
        Edit::new().remove(a.rate()),
        Edit::new().remove(a.rewrite().to()),
        Edit::new().remove(&a),
        Edit::new().replace(&a, Rule { tag: ["t"].into(), ..Rule::new("a") }),
        Edit::new().remove(a.tag().value("t")),
        Edit::new().merge(a.tag(), ["u"]),
        Edit::new().insert(&b, Insert::First),
    ];
    let before = Root {
        rule: [Rule { action: Some(Action::Mirror(["m"].into())), tag: ["old"].into(), ..Rule::new("a") }]
            .into(),
        ..Root::default()
    };
    // Apart from order, and from entries that only a removal below them brought back.
    let essence = |root: &Root| -> std::collections::BTreeSet<String> {
        let lines = Edit::from(root).to_string();
        lines.lines().filter(|line| !line.ends_with("/rule[name='a']")).map(String::from).collect()
    };
    for pair in changes.iter().flat_map(|first| changes.iter().map(move |second| [first, second])) {
        let (mut stepwise, mut at_once) = (before.clone(), before.clone());
        pair.iter().for_each(|edit| edit.apply(&mut stepwise).unwrap());
        // No edit can write a case only to remove it, so the case from before stays.
        let [first, second] = pair.map(|edit| edit.to_string());
        if first.starts_with('=')
            && second.starts_with('-')
            && first[1..].starts_with(second[1..].trim_end())
            && first.contains(':')
        {
            Edit::new().remove(a.mirror().value("m")).apply(&mut at_once).unwrap();
        }
        pair[0].clone().then(pair[1].clone()).apply(&mut at_once).unwrap();
        assert_eq!(essence(&at_once), essence(&stepwise), "{pair:?}");
    }
}

// RFC 6241 §7.2.
#[test]
fn a_failed_edit_says_where_and_changes_nothing() {
    let [a, b, z] = ["a", "b", "z"].map(|name| kinds::root().rule(name));
    for (edit, kind, path) in [
        (Edit::new().delete(&b).create(&a, Rule::new("a")), DataErrorKind::Exists, "/rule[name='a']"),
        (Edit::new().delete(&b).delete(a.rate()), DataErrorKind::NotFound, "/rule[name='a']/rate"),
        (Edit::new().insert(&a, Insert::After(z.clone())), DataErrorKind::BadAttribute, "/rule[name='a']"),
        (Edit::new().merge(&z, Rule::new("a")), DataErrorKind::InvalidValue, "/rule[name='z']"),
        (Edit::new().delete(a.tag()), DataErrorKind::InvalidValue, "/rule[name='a']/tag"),
    ] {
        let mut root = rules("ab");
        let error = edit.apply(&mut root).unwrap_err();
        assert_eq!((error.kind(), format!("{:#}", error.path()).as_str(), root), (kind, path, rules("ab")));
    }
}

#[test]
fn a_bad_edit_document_is_refused_with_its_cause() {
    for (rule, words) in [
        (format!(r#"<name>r</name><rate {NC} nc:operation="drop"/>"#), "must be merge, replace"),
        (
            format!(r#"<name>r</name><tag {YANG} yang:insert="first">t</tag>"#),
            r#"cannot have the attribute "insert""#,
        ),
        ("<name>r</name><rate>1</rate><accept/>".into(), "another case"),
        ("<rate>1</rate>".into(), "lacks its key"),
    ] {
        let error = Edit::from_xml(kinds::schema(), in_kinds("rule", &rule).as_bytes()).unwrap_err();
        assert!(error.message().contains(words) && error.position().is_some(), "{error}");
    }
}

#[test]
fn a_diff_shows_values_and_hides_secrets() {
    let old = read_kinds("values", "<u8>1</u8><password>hunter2</password>").unwrap();
    let new = read_kinds("values", "<u8>2</u8><password>hunter3</password><text>a\nb</text>").unwrap();
    let expected =
        "~ /values/u8: 1 -> 2\n+ /values/text: \"a\\nb\"\n~ /values/password: <secret> -> <secret>\n";
    assert_eq!(diff(&old, &new).to_string(), expected);
}
