//! However a valid tree is spelt, each encoding reads back as the same data, and applying it once is enough.

use netconf_runtime::Datastore::Candidate;
use netconf_runtime::client::Plan;
use netconf_runtime::schema::Node;
use netconf_runtime::{Data, Session, Tree, Typed, diff, json, validate, xml, yaml};
use netconf_suite::random::{Random, Rng, Supply};
use netconf_suite::spellings::{Root, root};
use serde_json::{Value, json};

use crate::{connect, lab_with};

const PATH: &str = "/spellings:site/acl[label='a']/note";

/// Another spelling of the same value, by RFC 7950 §9, RFC 6991 and RFC 7951.
fn respelt(leaf: &str, value: &Value, rng: &mut Rng) -> Value {
    let text = value.as_str().map_or_else(|| value.to_string(), String::from);
    let in_any_case = |rng: &mut Rng| -> String {
        text.chars().map(|c| if rng.bool() { c.to_ascii_uppercase() } else { c }).collect()
    };
    json!(match leaf {
        "label" | "vlan" | "switch" => text,
        "large" => format!("+00{text}"),
        "ratio" => format!("0{text}0"),
        "gain" => return text.strip_suffix(".0").map_or(value.clone(), |whole| whole.parse().unwrap()),
        "flags" => text.split(' ').rev().collect::<Vec<_>>().join("  "),
        "medium" => text.replace("spellings:", ""),
        "target" | "guarded" => text.replace("/acl", "/spellings:acl").replace('\'', "\""),
        "since" => text.replace("T12:30:00+00:00", "T14:00:00.0+01:30"),
        "address" => text.replace("::", ":0:0:0:0:").to_uppercase(),
        "mac" | "domain" | "engine" | "id" | "server" | "hardware" | "gateway" => in_any_case(rng),
        _ => return value.clone(),
    })
}

fn respell(name: &str, value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Object(members) => members.iter_mut().for_each(|(name, member)| respell(name, member, rng)),
        Value::Array(items) => items.iter_mut().for_each(|item| respell(name, item, rng)),
        _ if rng.u8(..4) > 0 => *value = respelt(name, value, rng),
        _ => {}
    }
}

fn respelt_json(data: &Root, rng: &mut Rng) -> String {
    let mut document: Value = serde_json::from_str(&json::to_string(data).unwrap()).unwrap();
    respell("", &mut document, rng);
    document.to_string()
}

/// Valid trees, most of which are a change of the one before.
fn trees(count: u64, random: impl Fn(u64) -> Random) -> Vec<(u64, Root)> {
    let (mut trees, mut tree) = (Vec::new(), Root::default());
    for seed in 0..count {
        let mut random = random(seed).entries(7);
        let mut next = if seed % 4 == 0 { random.tree() } else { tree.clone() };
        random.mutate(&mut next);
        if validate(&next).is_ok() {
            tree = next;
            trees.push((seed, tree.clone()));
        }
    }
    assert!(trees.len() as u64 > count / 2, "only {} of {count} trees are valid", trees.len());
    trees
}

fn supply(node: &Node, rng: &mut Rng) -> Supply {
    let mut one_of = |texts: &[&str]| Supply::Text(texts[rng.usize(..texts.len())].into());
    match node.name() {
        "target" => one_of(&[PATH, "/spellings:site/small"]),
        "guarded" => one_of(&[PATH, "/spellings:site/acl", "/spellings:site"]),
        "label" | "vlan" => {
            one_of(&["1", "100", "65535", "65536", "a", "A", "10_20", "0b1", "0x10", "1e3", "no"])
        }
        "hardware" => one_of(&["0a", "0a:0b", "ab:cd:ef", "0c", "0d", "0e", "ff"]),
        "domain" => Supply::Text(format!("host-{}.example.net", rng.u8(..))),
        "server" => {
            one_of(&["a.example", "b.example", "c.example", "1st.example", "192.0.2.1", "2001:db8::a"])
        }
        _ => Supply::Any,
    }
}

#[track_caller]
fn assert_same<T: Data>(a: &T, b: &T, seed: u64) {
    assert_eq!(diff(a, b).to_string(), "", "seed {seed}");
}

#[test]
fn every_encoding_reads_back_as_the_same_data() {
    for (seed, canonical) in trees(150, |seed| Random::new(seed).hook(supply)) {
        let text = respelt_json(&canonical, &mut Rng::with_seed(seed));
        let typed: Root = json::from_slice(text.as_bytes()).unwrap_or_else(|error| panic!("{error}: {text}"));
        assert_same(&canonical, &typed, seed);
        validate(&typed).unwrap_or_else(|violations| panic!("seed {seed}: {violations}"));
        assert_eq!(json::from_slice::<Root>(json::to_string(&typed).unwrap().as_bytes()).unwrap(), typed);
        assert_eq!(yaml::from_str::<Root>(&yaml::to_string(&typed).unwrap()).unwrap(), typed, "seed {seed}");
        assert_same(&xml::from_slice(xml::to_string(&typed).unwrap().as_bytes()).unwrap(), &typed, seed);

        let schema = Root::schema();
        let untyped = json::tree_from_slice(schema, text.as_bytes()).unwrap();
        assert_eq!(yaml::tree_from_str(schema, &yaml::to_string(&untyped).unwrap()).unwrap(), untyped);
        let by_xml: Tree =
            xml::tree_from_slice(schema, xml::to_string(&canonical).unwrap().as_bytes()).unwrap();
        assert_same(&by_xml, &untyped, seed);
    }
}

async fn plan(device: &Session, intended: &Root) -> Plan {
    device.transaction().intend_at(root().site(), intended).dry_run().await.unwrap()
}

/// netconfd keeps most spellings as they came, and takes a key in another case for another key.
#[tokio::test]
async fn after_apply_a_second_plan_is_empty() {
    let lab = lab_with("spellings", &["spellings"]).start();
    let device = connect(&lab).await;
    // netconfd refuses to delete `gain`, and takes 0.03 to be outside 0..1000.
    let supply = |node: &'static Node, rng: &mut Rng| match node.name() {
        "gain" => Supply::Skip,

        "ratio" => Supply::Text(format!("{}.{}", rng.u8(1..), rng.u8(..100))),
        _ => supply(node, rng),
    };
    for (seed, canonical) in trees(40, |seed| Random::new(seed).plain_text().hook(supply)) {
        let text = respelt_json(&canonical, &mut Rng::with_seed(seed));
        let intended: Root = json::from_slice(text.as_bytes()).unwrap();
        // Without a trial: netconfd cannot confirm an edit that deletes a leaf and adds to a leaf-list.
        let first = plan(&device, &intended).await;
        let applied = device.edit_config(Candidate, first.edit()).await;
        applied.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{first}"));
        device.commit().await.unwrap();
        assert_eq!(plan(&device, &intended).await.to_string(), "", "seed {seed}: {text}");
        assert_eq!(plan(&device, &canonical).await.to_string(), "", "seed {seed}: {text}");
    }
}
