use std::collections::HashSet;

use netconf_runtime::{LeafList, List, OrderedLeafList, xml};
use netconf_suite::ietf::interfaces::Interface;
use netconf_suite::kinds::identity::kinds::RED;
use netconf_suite::{ietf, kinds};

fn many(count: usize) -> List<Interface> {
    (0..count).map(|number| Interface::new(format!("eth{number}"))).collect()
}

#[test]
fn an_absent_container_reads_as_empty_and_equals_an_empty_one() {
    let mut root = kinds::Root::default();
    assert_eq!(root.east.timers.hold, None);
    root.east.timers.hold = Some(1);
    assert_ne!(root, kinds::Root::default());
    root.east.timers.hold = None;
    assert_eq!(root, kinds::Root::default());
    assert_eq!(xml::to_string(&root).unwrap(), "");

    root.root.r#box = Some(Box::default());
    assert_ne!(root, kinds::Root::default());
    assert_eq!(xml::to_string(&root).unwrap(), r#"<root xmlns="urn:example:kinds"><box/></root>"#);
}

#[test]
fn two_uses_of_a_grouping_are_one_type() {
    let mut root = kinds::Root::default();
    root.east.timers.mode = Some(kinds::west::timers::Mode::Fast);
    root.west.timers = root.east.timers.clone();
    assert_eq!(root.west.timers.mode, Some(kinds::east::timers::Mode::Fast));
}

#[test]
fn order_counts_only_where_the_user_orders() {
    assert_eq!(many(20), many(20).into_iter().rev().collect());
    assert_eq!(HashSet::from([many(20), many(20).into_iter().rev().collect()]).len(), 1);
    let rules = |names: [&str; 2]| List::from(names.map(kinds::Rule::new));
    assert_ne!(rules(["a", "b"]), rules(["b", "a"]));
    assert_eq!(LeafList::<u8>::from([1, 2]), LeafList::from([2, 1, 2]));
    assert_ne!(OrderedLeafList::<u8>::from([1, 2]), OrderedLeafList::from([2, 1]));
}

#[test]
fn a_list_agrees_with_a_vector_through_any_changes() {
    let (mut list, mut names) = (List::<Interface>::new(), Vec::<String>::new());
    let mut seed = 0x2545_F491_u32;
    for _ in 0..5000 {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let name = format!("eth{}", (seed >> 8) % 40);
        let position = names.iter().position(|known| *known == name);
        assert_eq!(list.position(&name), position);
        match (seed >> 24) % 6 {
            0 | 1 => assert_eq!(list.remove(&name).is_some(), position.map(|at| names.remove(at)).is_some()),
            2 => {
                list.insert_at(3, Interface::new(&name));
                names.retain(|known| *known != name);
                names.insert(3.min(names.len()), name);
            }
            // Replacing an entry whole is the one way to change a key, and the index follows.
            3 if position.is_none() && !names.is_empty() => {
                let middle = names.len() / 2;
                *list.get_mut(&names[middle]).unwrap() = Interface::new(&name);
                names[middle] = name;
            }
            _ => {
                list.entry(&name).enabled = Some(true);
                names.extend(position.is_none().then_some(name));
            }
        }
        assert!(list.iter().map(|entry| &*entry.name).eq(&names));
    }
}

#[test]
fn inserting_a_known_key_replaces_the_entry_in_its_place() {
    let mut list = many(10);
    let old = list.insert(Interface { enabled: Some(false), ..Interface::new("eth3") }).unwrap();
    assert_eq!((old.enabled, list.len(), list.at(3).unwrap().enabled), (None, 10, Some(false)));
}

#[test]
fn keys_are_found_in_any_spelling() {
    let mut root = kinds::Root::default();
    let prefix = |text: &str| text.parse::<netconf_runtime::IpNet>().unwrap();
    root.routes.route.entry((prefix("2001:DB8:0::/32"), RED));
    assert!(root.routes.route.contains((prefix("2001:db8::1/32"), RED)));
    assert!(!root.routes.route.contains((prefix("2001:db8::/33"), RED)));
}

#[test]
fn a_large_tree_is_cloned_and_dropped_on_a_small_stack() {
    let work = || {
        let root: ietf::Root = xml::from_slice(&netconf_suite::interfaces(2000)).unwrap();
        root.clone() == root
    };
    assert!(std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap());
}
