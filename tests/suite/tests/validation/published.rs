//! Published models.

use std::path::PathBuf;

use netconf_codegen::configure;
use netconf_runtime::__private::engine::{
    Base, JsonScope, Pattern, Scalar, Value, default_values, parse, validate_value,
};
use netconf_runtime::{Schema, Tree, Validator, fill_defaults, trim_defaults};
use netconf_suite::random::Random;

fn models(folder: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("NETCONF_SHARED").expect("NETCONF_SHARED is set"))
        .join("models")
        .join(folder)
}

#[test]
#[ignore = "needs ../shared"]
fn openconfig_pattern_tests_get_their_verdicts() {
    let builder = configure().search_dir(models("openconfig")).search_dir(models("ietf"));
    let table = builder.all_modules_in(models("openconfig-patterns")).to_table().unwrap();
    let schema = Schema::from_table(&table.text).unwrap();
    let (mut count, mut wrong) = (0, Vec::new());
    for module in schema.modules.iter().filter(|module| module.name.ends_with("-types-test")) {
        let text =
            std::fs::read_to_string(models("openconfig-patterns").join(format!("{}.yang", module.name)))
                .unwrap();
        let mut leaf = None;
        for line in text.lines().map(str::trim) {
            if let Some(rest) = line.strip_prefix("leaf ") {
                leaf = schema.root().find(module, rest.trim_end_matches([' ', '{']));
            }
            let Some(case) = line.strip_prefix("pt:pattern-test-") else { continue };
            let (verdict, quoted) = case.split_once(' ').unwrap();
            let value = quoted[1..].split(quoted.chars().next().unwrap()).next().unwrap();
            let leaf = leaf.expect(line);
            let is_read = parse(leaf.ty().unwrap(), value.into(), &JsonScope(leaf.module));
            let as_text = validate_value(leaf, &Scalar::from(Value::String(value.into()))).is_ok();
            assert_eq!(is_read.is_ok_and(|read| validate_value(leaf, &read).is_ok()), as_text, "{line}");
            if as_text != (verdict == "pass") {
                wrong.push(format!("{leaf:?} {line}"));
            }
            count += 1;
        }
    }
    println!("{count} values");
    assert!(wrong.is_empty() && count > 300, "{count} values: {wrong:#?}");
}

fn faults(schema: &'static Schema, compiled: &mut std::collections::HashSet<&'static str>) -> Vec<String> {
    let mut faults = Vec::new();
    let leafrefs = schema.types.iter().filter_map(|ty| ty.leafref.as_ref()).map(|leafref| &leafref.path);
    let musts = schema.nodes.iter().flat_map(|node| &node.musts).map(|must| &must.condition);
    let whens = schema.nodes.iter().flat_map(|node| &node.whens).map(|when| &when.condition);
    for expression in leafrefs.chain(musts).chain(whens) {
        faults.extend(expression.parsed().err().map(|cause| format!("{}: {cause}", expression.text)));
    }
    for ty in &schema.types {
        let Base::String { patterns, .. } = &ty.base else { continue };
        let new = patterns.iter().map(|pattern| pattern.expression).filter(|it| compiled.insert(it));
        let fails = |it: &&str| [true, false].iter().any(|ascii| Pattern::compile(it, *ascii).is_none());
        faults.extend(new.filter(fails).map(|it| format!("pattern {it}")));
    }
    for node in &schema.nodes {
        for default in default_values(node) {
            let checked = default.and_then(|value| validate_value(node, &value).map_err(|it| it.to_string()));
            faults.extend(checked.err().map(|cause| format!("default of {node:?}: {cause}")));
        }
    }
    faults
}

/// Each module is loaded alone, as some exclude one another and some lack their imports.
fn all_is_usable(folder: &str, least: usize) {
    let (mut loaded, mut found, mut compiled) = (0, std::collections::BTreeSet::new(), Default::default());
    let mut folders = vec![models(folder)];
    let mut names = std::collections::BTreeSet::new();
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            match path.extension().is_some_and(|it| it == "yang") {
                true => drop(names.insert(path.file_stem().unwrap().to_string_lossy().into_owned())),
                false => folders.extend(path.is_dir().then_some(path)),
            }
        }
    }
    let builder = || configure().search_dir(models(folder)).search_dir(models("ietf"));
    let together = builder().all_modules_in(models(folder)).to_table();
    let tables = match together {
        Ok(table) => vec![table],
        Err(_) => names.iter().filter_map(|name| builder().module(name).to_table().ok()).collect(),
    };
    let mut modules = std::collections::BTreeSet::new();
    for table in tables {
        let schema = Schema::from_table(&table.text).unwrap();
        modules.extend(schema.modules.iter().map(|module| module.name));
        found.extend(faults(schema, &mut compiled));
        let mut tree = Tree::new(schema);
        Random::new(loaded).with_state().entries(2).density(0.45).fill(&mut tree);
        let cut_short = |it: &netconf_runtime::Violation| it.error_tag().as_str() == "resource-denied";
        found.extend(
            Validator::new()
                .with_state()
                .validate(&tree)
                .err()
                .into_iter()
                .flatten()
                .filter(cut_short)
                .map(|it| it.to_string()),
        );
        fill_defaults(&mut tree).unwrap();
        trim_defaults(&mut tree);
        loaded += 1;
    }
    println!("{folder}: {} modules, {} patterns", modules.len(), compiled.len());
    assert!(found.is_empty() && modules.len() >= least, "{} modules: {found:#?}", modules.len());
}

#[test]
#[ignore = "needs ../shared"]
fn every_expression_pattern_and_default_of_the_ietf_is_usable() {
    all_is_usable("ietf", 200);
}

#[test]
#[ignore = "needs ../shared"]
fn every_expression_pattern_and_default_of_openconfig_is_usable() {
    all_is_usable("openconfig", 176);
}

#[test]
#[ignore = "needs ../shared"]
fn every_expression_pattern_and_default_of_sr_linux_is_usable() {
    all_is_usable("srlinux", 322);
}
