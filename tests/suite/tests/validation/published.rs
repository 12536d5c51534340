//! Published models.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use netconf_codegen::configure;
use netconf_runtime::filter::XPathFilter;
use netconf_runtime::schema::Node;
use netconf_runtime::{Schema, Tree, Validator, fill_defaults, trim_defaults};
use netconf_suite::random::Random;
use netconf_syntax::pattern;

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
    for module in schema.modules().iter().filter(|module| module.name().ends_with("-types-test")) {
        let text =
            std::fs::read_to_string(models("openconfig-patterns").join(format!("{}.yang", module.name())))
                .unwrap();
        let mut leaf = None;
        for line in text.lines().map(str::trim) {
            if let Some(rest) = line.strip_prefix("leaf ") {
                leaf =
                    schema.root().child(&format!("{}:{}", module.name(), rest.trim_end_matches([' ', '{'])));
            }
            let Some(case) = line.strip_prefix("pt:pattern-test-") else { continue };
            let (verdict, quoted) = case.split_once(' ').unwrap();
            let value = quoted[1..].split(quoted.chars().next().unwrap()).next().unwrap();
            let leaf = leaf.expect(line);
            if leaf.canonical(value).is_ok() != (verdict == "pass") {
                wrong.push(format!("{leaf:?} {line}"));
            }
            count += 1;
        }
    }
    println!("{count} values");
    assert!(wrong.is_empty() && count > 300, "{count} values: {wrong:#?}");
}

fn push_faults(node: &'static Node, compiled: &mut HashSet<&'static str>, faults: &mut BTreeSet<String>) {
    let types = node.ty().into_iter().flat_map(|ty| ty.members().iter().copied().chain([ty]));
    for expression in types.clone().filter_map(|ty| ty.leafref()).chain(node.musts()).chain(node.whens()) {
        faults.extend(XPathFilter::new(&expression, node.schema()).err().map(|cause| cause.to_string()));
    }
    let new = types.flat_map(|ty| ty.patterns()).map(|(pattern, _)| pattern).filter(|it| compiled.insert(it));
    let fails = |it: &&str| [true, false].iter().any(|ascii| pattern::compile(it, *ascii).is_none());
    faults.extend(new.filter(fails).map(|it| format!("pattern {it}")));
    for default in node.defaults() {
        faults.extend(node.canonical(default).err().map(|cause| format!("default of {node:?}: {cause}")));
    }
    node.children().iter().chain(node.operations()).for_each(|child| push_faults(child, compiled, faults));
}

/// Each module is loaded alone, as some exclude one another and some lack their imports.
fn all_is_usable(folder: &str, least: usize) {
    let (mut loaded, mut found, mut compiled) = (0, BTreeSet::new(), Default::default());
    let mut folders = vec![models(folder)];
    let mut names = BTreeSet::new();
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
    let mut modules = BTreeSet::new();
    for table in tables {
        let schema = Schema::from_table(&table.text).unwrap();
        modules.extend(schema.modules().iter().map(|module| module.name()));
        push_faults(schema.root(), &mut compiled, &mut found);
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
