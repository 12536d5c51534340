//! Values that are the same in several spellings (RFC 6991, RFC 7950 §9.12, RFC 8341 §3.5.2).

use netconf_runtime::{DataErrorKind, Edit, InstanceId, Typed, XPath, diff, json, validate, xml};
use netconf_suite::spellings::neighbours::Neighbour;
use netconf_suite::spellings::{Root, root};

fn read(top: &str, members: &str) -> Root {
    json::from_slice(format!(r#"{{"spellings:{top}":{{{members}}}}}"#).as_bytes()).unwrap()
}

fn site_in_xml(content: &str) -> Root {
    let top = r#"<site xmlns="urn:example:spellings" xmlns:s="urn:example:spellings">"#;
    xml::from_slice(format!("{top}{content}</site>").as_bytes()).unwrap()
}

/// Enough of them for the list to have an index.
fn neighbours(hardware: impl Fn(u8) -> String) -> Root {
    let mut data = Root::default();
    (0xa0..0xb0).for_each(|octet| _ = data.neighbours.neighbour.insert(Neighbour::new(hardware(octet))));
    data
}

#[test]
fn a_union_s_text_is_the_number_that_xml_makes_of_it() {
    let device = site_in_xml("<label>10</label><switch>true</switch><acl><label>100</label></acl>");
    assert_eq!(read("site", r#""label":"10","switch":"true","acl":[{"label":"100"}]"#), device);
    let padded = read("site", r#""label":"+10","switch":"true","acl":[{"label":"0100"}]"#);
    assert_eq!(diff(&device, &padded).to_string(), "");
    assert!(!diff(&site_in_xml("<label>a</label>"), &site_in_xml("<label>A</label>")).is_empty());
}

#[test]
fn other_host_bits_in_a_prefix_leaf_are_a_change() {
    let [old, new] = [0, 1].map(|host| site_in_xml(&format!("<network>10.0.0.{host}/8</network>")));
    assert_eq!(diff(&old, &new).to_string(), "~ /site/network: 10.0.0.0/8 -> 10.0.0.1/8\n");
}

#[test]
fn a_diff_names_an_entry_as_the_old_tree_spells_it() {
    let (old, mut new) = (neighbours(|it| format!("{it:X}")), neighbours(|it| format!("{it:x}")));
    assert!(diff(&old, &new).is_empty());
    new.neighbours.neighbour.remove("a1");
    new.neighbours.neighbour.get_mut("ac").unwrap().domain = Some("x".into());
    let lines =
        "- /neighbours/neighbour[hardware='A1']\n+ /neighbours/neighbour[hardware='AC']/domain: \"x\"\n";
    assert_eq!(diff(&old, &new).to_string(), lines);
}

#[test]
fn an_edit_finds_an_entry_in_either_case() {
    let mut data = neighbours(|it| format!("{it:X}"));
    let entry = |hardware: &str| root().neighbours().neighbour(hardware);
    let edit =
        Edit::new().delete(entry("a1")).merge(entry("ab").domain(), "x").merge(entry("ff").domain(), "y");
    edit.apply_in_place(&mut data).unwrap();
    let list = &data.neighbours.neighbour;
    assert_eq!((list.len(), list.get("AB").unwrap().domain.as_deref()), (16, Some("x")));
    assert!(list.get("A1").is_none() && list.get("ff").is_some());
    let path = |text| InstanceId::parse(Root::schema(), text).unwrap();
    assert!(path("/site/server[.='A.example']").starts_with(path("/site/server[.='a.example']")));
    assert_ne!(path("/site/acl[label='A']"), path("/site/acl[label='a']"));
}

#[test]
fn only_the_keys_whose_type_says_so_ignore_case() {
    let disks = |id: &str, note: &str| {
        let disk =
            |id: &str, note: &str| format!(r#"{{"id":"{id}-7dec-11d0-a765-00a0c91e6bf6","note":"{note}"}}"#);
        let text =
            format!(r#"{{"spellings:site":{{"disk":[{},{}]}}}}"#, disk("f81d4fae", "a"), disk(id, note));
        json::from_slice::<Root>(text.as_bytes()).map(drop).map_err(|error| error.kind())
    };
    assert_eq!(disks("F81D4FAE", "a"), Err(DataErrorKind::Duplicate));
    assert_eq!(disks("f81d4fae", "A"), Ok(()));
}

#[test]
fn keys_unique_and_leafrefs_ignore_case() {
    let mut data = neighbours(|it| format!("{it:X}"));
    data.neighbours.gateway = Some("ab".into());
    data.neighbours.neighbour.get_mut("A0").unwrap().domain = Some("a.example".into());
    validate(&data).unwrap();
    data.neighbours.neighbour.get_mut("A1").unwrap().domain = Some("A.Example".into());
    assert!(validate(&data).unwrap_err().to_string().contains("the same domain"));
    data.neighbours.neighbour.remove("A1");
    data.neighbours.neighbour.insert(Neighbour::new("a2"));
    assert!(validate(&data).unwrap_err().to_string().contains("more than once"));
}

#[test]
fn a_path_of_nacm_names_modules_as_an_instance_identifier_does() {
    for (in_json, in_xml) in [
        ("/spellings:site/acl[label='a']", "/sp:site/sp:acl[sp:label='a']"),
        ("/spellings:site/acl[label=$USER]/note", "/sp:site/sp:acl[sp:label=$USER]/sp:note"),
        ("/spellings:site/disk/small", "/sp:site/sp:disk/sp:small"),
        ("/spellings:site/acl/*", "/sp:site/sp:acl/*"),
        ("/", "/"),
    ] {
        let from_xml = site_in_xml(&format!("<guarded>{}</guarded>", in_xml.replace("sp:", "s:")));
        let from_json = read("site", &format!(r#""guarded":"{in_json}""#));
        assert_eq!(from_xml, from_json);
        let mut built = Root::default();
        built.site.guarded = Some(XPath::new(in_json));
        assert!(diff(&from_xml, &built).is_empty());
        for data in [from_xml, from_json, built] {
            assert!(xml::to_string(&data).unwrap().contains(&format!(">{in_xml}<")), "{in_xml}");
            assert!(json::to_string(&data).unwrap().contains(&format!("\"{in_json}\"")), "{in_json}");
        }
    }
}
