//! Users check tables in, so format 2 must keep its meaning. Never write the sample again.

use netconf_runtime::schema::Property;
use netconf_runtime::{Schema, Tree, ViolationKind, fill_defaults, validate};

#[test]
fn a_saved_table_in_format_2_keeps_its_meaning() {
    let schema = Schema::from_table(include_str!("../samples/format-2.table")).unwrap();
    let holding = |property| -> Vec<&str> {
        let containers = schema.root().children().iter();
        containers.filter(|it| it.has_below(property)).map(|it| it.name()).collect()
    };
    assert_eq!(holding(Property::Default), ["east", "west", "counters"]);
    assert_eq!(holding(Property::When), ["extra"]);
    assert_eq!(holding(Property::DefaultDenyAll), ["vault"]);

    let mut tree = Tree::new(schema);
    tree.set("/east/hold", 101).unwrap();
    let found = validate(&tree).unwrap_err();
    let mut places: Vec<String> = found.iter().map(|it| format!("{:#}", it.path())).collect();
    places.sort();
    assert_eq!(places, ["/east/hold", "/owner/name"]);
    assert!(found.iter().any(|it| it.kind() == ViolationKind::MissingNode));

    fill_defaults(&mut tree).unwrap();
    assert_eq!(tree.get::<u8>("/west/hold").unwrap(), Some(90));
}
