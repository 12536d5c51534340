//! YAML and TOML through serde.

use netconf_runtime::serde::TreeSeed;
use netconf_runtime::{json, xml};
use netconf_suite::{awkward, ietf, kinds};
use serde::de::{DeserializeOwned, DeserializeSeed};

use crate::{AWKWARD_JSON, AWKWARD_XML, read_values, value};

/// By two libraries, which guess types differently.
fn yaml<T: DeserializeOwned>(text: &str) -> [Result<T, String>; 2] {
    [
        serde_norway::from_str(text).map_err(|error| error.to_string()),
        serde_saphyr::from_str(text).map_err(|error| error.to_string()),
    ]
}

#[test]
fn shape_is_that_of_json() {
    let root: awkward::Root = xml::from_slice(AWKWARD_XML).unwrap();
    assert_eq!(serde_json::to_value(&root).unwrap(), value(AWKWARD_JSON));
    assert_eq!(serde_json::from_str::<awkward::Root>(AWKWARD_JSON).unwrap(), root);
}

#[test]
fn awkward_data_survives_yaml_and_toml() {
    let root: awkward::Root = xml::from_slice(AWKWARD_XML).unwrap();
    assert_eq!(
        serde_norway::from_str::<awkward::Root>(&serde_norway::to_string(&root).unwrap()).unwrap(),
        root
    );
    assert_eq!(
        serde_saphyr::from_str::<awkward::Root>(&serde_saphyr::to_string(&root).unwrap()).unwrap(),
        root
    );
    for text in [toml::to_string(&root).unwrap(), toml::to_string_pretty(&root).unwrap()] {
        assert_eq!(toml::from_str::<awkward::Root>(&text).unwrap(), root);
    }
}

#[test]
fn random_trees_survive_yaml_and_toml() {
    for seed in 0..40 {
        let root: kinds::Root = crate::round_trip::random(seed).tree();
        let text = serde_norway::to_string(&root).unwrap();
        assert_eq!(serde_norway::from_str::<kinds::Root>(&text).expect(&text), root, "seed {seed}");
        let text = toml::to_string(&root).unwrap();
        assert_eq!(toml::from_str::<kinds::Root>(&text).expect(&text), root, "seed {seed}");
    }
}

#[test]
fn names_need_no_module_where_only_one_fits() {
    let expected = r#"{"ietf-interfaces:interfaces":{"interface":[
        {"name":"eth0","type":"iana-if-type:ethernetCsmacd","ietf-ip:ipv4":{"mtu":1500}}]}}"#;
    let expected: ietf::Root = json::from_slice(expected.as_bytes()).unwrap();
    let text =
        "interfaces:\n  interface:\n    - name: eth0\n      type: ethernetCsmacd\n      ipv4: {mtu: 1500}\n";
    assert_eq!(yaml(text), [Ok(expected.clone()), Ok(expected.clone())]);
    let text = "[[interfaces.interface]]\nname = 'eth0'\ntype = 'ethernetCsmacd'\nipv4.mtu = 1500\n";
    assert_eq!(toml::from_str::<ietf::Root>(text).unwrap(), expected);

    for read in yaml::<awkward::Root>("names: {}") {
        let error = read.unwrap_err();
        assert!(error.contains(r#""awkward:names""#) && error.contains(r#""awkward-more:names""#), "{error}");
    }
}

#[test]
fn plain_values_mean_what_the_model_says() {
    for (plain, members) in [
        ("u64: 18446744073709551615", r#""u64":"18446744073709551615""#),
        ("decimal: 1.10", r#""decimal":"1.1""#),
        ("decimal: 2", r#""decimal":"2""#),
        ("text: 010", r#""text":"010""#),
        ("text: 1.10", r#""text":"1.10""#),
        ("text: no", r#""text":"no""#),
        ("text: 'null'", r#""text":"null""#),
        ("mac: 00:11:22:33:44:55", r#""mac":"00:11:22:33:44:55""#),
        ("small-or-text: 5", r#""small-or-text":5"#),
        ("small-or-text: '5'", r#""small-or-text":"5""#),
        ("nothing: true", r#""nothing":[null]"#),
        ("ports:", ""),
    ] {
        let expected = read_values(members).unwrap();
        let [norway, saphyr] = yaml::<kinds::Root>(&format!("values:\n  {plain}\n"));
        assert_eq!(norway.as_ref(), Ok(&expected), "{plain}");
        assert_eq!(saphyr.as_ref(), Ok(&expected), "{plain}");
    }
}

#[test]
fn ambiguous_values_are_errors() {
    for plain in [
        "u8: 010",
        "small-or-text: 10",
        "small-or-text: 1.10",
        "text:",
        "text: null",
        "nothing:",
        "nothing: false",
        "data: {a: 1.10}",
    ] {
        for read in yaml::<kinds::Root>(&format!("values:\n  {plain}\n")) {
            read.expect_err(plain);
        }
    }
    for plain in ["text = 10", "text = 1.10", "text = false", "u8 = 1.0", "decimal = 1.005"] {
        let error =
            toml::from_str::<kinds::Root>(&format!("[values]\n{plain}")).expect_err(plain).to_string();
        assert!(error.contains("line 2") && error.contains("/values/"), "{error}");
    }
    // A float cannot tell apart the values of 18 fraction digits.
    assert!(toml::from_str::<awkward::Root>("types.gain = 0.100000000000000001").is_err());
    // It could be there and empty, or not there.
    assert!(yaml::<kinds::Root>("root:\n  box:\n").iter().all(Result::is_err));
}

#[test]
fn error_has_the_path_and_the_line() {
    for (last_line, cause) in [
        ("  rte: 1", r#"/rule[name='a']/rte: the model has no such node (did you mean "rate"?)"#),
        ("  rate: -1", "/rule[name='a']/rate: -1 is outside"),
        ("  tag: [x, x]", "/rule[name='a']/tag[.='x']: this value occurs twice"),
    ] {
        for read in yaml::<kinds::Root>(&format!("rule:\n- name: a\n{last_line}\n")) {
            let error = read.unwrap_err();
            assert!(error.contains(cause) && error.contains("line 3"), "{error}");
        }
    }
    for text in [
        "rule: [{name: a}, {name: a}]",
        "rule: [{name: a, rate: 1, accept: {}}]",
        "values: {u8: 1, u8: 2}",
        "rule: [{rate: 1}]",
    ] {
        assert!(yaml::<kinds::Root>(text).iter().all(Result::is_err), "{text}");
    }
}

#[test]
fn operation_is_one_member() {
    let ping: kinds::rpc::Ping = toml::from_str("[ping]\nhost = 'a'\nvia.anywhere = true").unwrap();
    let expected = r#"{"kinds:ping":{"host":"a","via":{"anywhere":[null]}}}"#;
    assert_eq!(serde_json::to_string(&ping).unwrap(), expected);
    let error = toml::from_str::<kinds::rpc::Ping>("ping.via.anywhere = true").unwrap_err();
    assert_eq!(error.message(), r#"/ping: it lacks the mandatory input "host""#);
}

#[test]
fn untyped_tree_is_read_with_a_seed() {
    let deserializer = serde_norway::Deserializer::from_str("values: {u8: 1}");
    let tree = TreeSeed::new(kinds::schema()).deserialize(deserializer).unwrap();
    assert_eq!(serde_norway::to_string(&tree).unwrap(), "kinds:values:\n  u8: 1\n");
}
