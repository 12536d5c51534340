//! Edits that could change more, or less, than was asked.

use netconf_runtime::{AnyData, DataErrorKind, Edit, Insert, Typed, xml};
use netconf_suite::kinds::{self, Guest, Root, Rule};

use crate::{KINDS, NC, refused};

fn read(xml: &str) -> Result<Edit, netconf_runtime::DataError> {
    Edit::from_xml(Root::schema(), xml.as_bytes())
}

fn rules(names: &str) -> Root {
    Root { rule: names.chars().map(|name| Rule::new(name.to_string())).collect(), ..Root::default() }
}

// The order of an access list decides what it lets through.
#[test]
fn combined_moves_give_the_order_that_they_give_one_by_one_or_fail() {
    let [a, b, n] = ["a", "b", "n"].map(|name| kinds::root().rule(name));
    let changes = [
        Edit::new().insert(&a, Insert::First),
        Edit::new().insert(&a, Insert::Last),
        Edit::new().insert(&a, Insert::Before(b.clone())),
        Edit::new().insert(&b, Insert::After(a.clone())),
        Edit::new().insert(&n, Insert::After(a.clone())),
        Edit::new().remove(&a),
        Edit::new().remove(&n),
        Edit::new().merge(&a, Rule::new("a")),
        Edit::new().merge(&n, Rule::new("n")),
    ];
    let (count, mut compared) = (changes.len(), 0);
    for number in 0..count.pow(4) {
        let steps = [0, 1, 2, 3].map(|place| &changes[number / count.pow(place) % count]);
        let (mut stepwise, mut at_once) = (rules("xayb"), rules("xayb"));
        let combined = steps.iter().fold(Edit::new(), |all, step| all.then((*step).clone()));
        if steps.iter().all(|step| step.apply(&mut stepwise).is_ok()) && combined.apply(&mut at_once).is_ok()
        {
            assert_eq!(at_once, stepwise, "{steps:?} became {combined:?}");
            compared += 1;
        }
    }
    assert!(compared > count.pow(4) / 2, "{compared}");
}

#[test]
fn a_create_still_guards_when_it_is_replaced() {
    let a = kinds::root().rule("a");
    let edit = Edit::new().create(&a, Rule::new("a")).replace(&a, Rule::new("a"));
    assert_eq!(edit.apply(&mut rules("a")).unwrap_err().kind(), DataErrorKind::Exists);
}

#[test]
fn mounted_data_survives_combining() {
    let guest = |xml| Guest { mounted: Some(AnyData::from_xml(xml).unwrap()), ..Guest::new("g") };
    let path = kinds::root().guest("g");
    let built =
        Edit::new().merge(&path, guest(r#"<a xmlns="urn:a"/>"#)).merge(&path, guest(r#"<b xmlns="urn:a"/>"#));
    let written = built.to_xml().unwrap();
    assert!(written.contains(r#"<a xmlns="urn:a"/><b xmlns="urn:a"/>"#), "{written}");
    assert_eq!(Edit::new().then(read(&written).unwrap()).to_xml().unwrap(), written);
}

#[test]
fn an_edit_with_two_meanings_is_refused() {
    let yang = r#"xmlns:yang="urn:ietf:params:xml:ns:yang:1" yang:insert="after""#;
    for (attributes, more, cause) in [
        (r#"nc:operation="merge" operation="delete""#.into(), "", "two operations"),
        (r#"nc:operation="delete""#.into(), "<name>b</name>", "twice"),
        (format!(r#"{yang} yang:key="[name='b']" yang:value="[name='c']""#), "", r#"attribute "value""#),
        (format!(r#"{yang} yang:key="[1]""#), "", "each key"),
    ] {
        refused(read(&format!("<rule {KINDS} {NC} {attributes}><name>a</name>{more}</rule>")), cause);
    }
}

// RFC 6241 §7.2 has the attribute only on the elements inside.
#[test]
fn an_operation_on_config_is_refused_unless_it_changes_nothing() {
    let config = |operation| format!("<config {NC} nc:operation='{operation}'><values {KINDS}/></config>");
    refused(read(&config("replace")), "<config> takes no operation");
    assert!(read(&config("merge")).is_ok());
}

#[test]
fn an_operation_is_never_the_content_of_anyxml() {
    let text = format!(r#"<values {KINDS}><markup operation="replace"/></values>"#);
    refused(xml::from_slice::<Root>(text.as_bytes()), "operation");
    assert_eq!(read(&text).unwrap().to_xml().unwrap().matches("operation=").count(), 1);
}

#[test]
fn the_prefix_of_an_operation_steps_aside_from_the_content() {
    let text = format!(r#"<values {KINDS}><markup xmlns:nc="urn:mine">nc:word</markup></values>"#);
    let markup = xml::from_slice::<Root>(text.as_bytes()).unwrap().values.markup.clone();
    let written =
        Edit::new().create(kinds::root().values().markup(), markup.clone().unwrap()).to_xml().unwrap();
    let mut root = Root::default();
    read(&written).unwrap().apply(&mut root).unwrap();
    assert_eq!(root.values.markup, markup);
}

// RFC 6241 §7.2 gives no meaning to a node that is named twice. Ours is one mention after the other.
#[test]
fn many_mentions_of_an_entry_do_what_they_do_one_by_one() {
    let contents = [
        "",
        "<rate>1</rate>",
        "<rate>2</rate><burst>3</burst>",
        "<rate nc:operation='remove'/>",
        "<mirror>m</mirror>",
        "<accept/>",
        "<accept><log>true</log></accept>",
        "<accept nc:operation='replace'/>",
        "<accept nc:operation='remove'/>",
        "<rewrite><to>t</to></rewrite><rewrite><to nc:operation='delete'/></rewrite>",
        "<step><id>1</id></step>",
        "<step nc:operation='create'><id>2</id></step>",
        "<step nc:operation='remove'><id>1</id></step>",
    ];
    let mut outcomes = [0, 0];
    for seed in 0..1500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mention = |random: &mut fastrand::Rng| {
            let operation = ["replace", "remove", "merge"][random.usize(..30).min(2)];
            let (name, content) = (random.choice(["a", "b"]).unwrap(), random.choice(contents).unwrap());
            format!("<rule {KINDS} {NC} nc:operation='{operation}'><name>{name}</name>{content}</rule>")
        };
        let count = if seed % 25 == 0 { 80 } else { 6 };
        let mentions: Vec<String> = (0..count).map(|_| mention(&mut random)).collect();
        let (mut stepwise, mut at_once) = (rules("xa"), rules("xa"));
        let is_ok = mentions.iter().all(|mention| read(mention).unwrap().apply(&mut stepwise).is_ok());
        assert_eq!(read(&mentions.concat()).unwrap().apply(&mut at_once).is_ok(), is_ok, "seed {seed}");
        assert!(!is_ok || at_once == stepwise, "seed {seed}: {at_once:?} is not {stepwise:?}");
        outcomes[usize::from(is_ok)] += 1;
    }
    assert!(outcomes[0] > 10 && outcomes[1] > 1000, "{outcomes:?}");
}
