//! Validation, XPath, defaults and patterns.

mod constraints;
mod defaults;
mod differences;
mod generator;
mod operations;
mod patterns;
mod published;
mod verdicts;
mod xpath;

use netconf_codegen::{Builder, configure};
use netconf_runtime::{Schema, Tree, ViolationKind, Violations, xml};

use netconf_suite::yanglint::Yanglint;

/// Puts each top-level element, given without one, in a namespace.
fn in_namespace(namespace: &str, elements: &str) -> String {
    let mut depth = 0;
    let tag = |tag: &str| {
        let is_end = tag.starts_with('/');
        let (is_top, is_empty) = (depth == 0, tag.contains("/>"));
        depth += if is_end { -1 } else { i32::from(!is_empty) };
        let (name, rest) = tag.split_at(if is_top { tag.find(['/', '>', ' ']).unwrap() } else { 0 });
        if is_top { format!(r#"<{name} xmlns="{namespace}"{rest}"#) } else { format!("<{tag}") }
    };
    elements.split('<').skip(1).map(tag).collect()
}

fn rules_xml(elements: &str) -> String {
    in_namespace("urn:example:rules", elements)
}

#[track_caller]
fn rules<T: netconf_runtime::Typed>(elements: &str) -> T {
    xml::from_slice(rules_xml(elements).as_bytes()).unwrap()
}

/// The violations in configuration of the `rules` model, whose verdict `yanglint` must share.
#[track_caller]
fn judge(elements: &str) -> Result<(), Violations> {
    let verdict = netconf_runtime::validate(&rules::<netconf_suite::rules::Root>(elements));
    let theirs = Yanglint::of("rules").convert(rules_xml(elements), "config", "xml");
    assert_eq!(verdict.is_ok(), theirs.is_ok(), "{verdict:?}, but yanglint says {theirs:?}");
    verdict
}

/// The kind and short path of each violation.
fn places(verdict: Result<(), Violations>) -> Vec<(ViolationKind, String)> {
    verdict.err().into_iter().flatten().map(|it| (it.kind(), format!("{:#}", it.path()))).collect()
}

/// A module `t` that is loaded at run time.
struct Model {
    schema: &'static Schema,
    folder: tempfile::TempDir,
}

impl Model {
    fn new(body: &str) -> Self {
        Self::with(body, |builder| builder)
    }

    fn with(body: &str, options: impl FnOnce(Builder) -> Builder) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let text = format!("module t {{ yang-version 1.1; namespace urn:t; prefix t; {body} }}");
        std::fs::write(folder.path().join("t.yang"), text).unwrap();
        let table = options(configure().search_dir(&folder).module("t")).to_table().unwrap();
        // A `when` may look at the nodes that it guards, which is kept and warned of.
        assert!(table.warnings.iter().all(|it| it.message().contains("is circular")), "{:?}", table.warnings);
        Self { schema: Schema::from_table(&table.text).unwrap(), folder }
    }

    #[track_caller]
    fn read(&self, elements: &str) -> Tree {
        xml::tree_from_slice(self.schema, in_namespace("urn:t", elements).as_bytes()).unwrap()
    }

    #[track_caller]
    fn validate(&self, elements: &str) -> Result<(), Violations> {
        netconf_runtime::validate(&self.read(elements))
    }

    fn yanglint_accepts(&self, elements: &str) -> bool {
        Yanglint::in_folder(self.folder.path())
            .convert(in_namespace("urn:t", elements), "config", "xml")
            .is_ok()
    }
}
