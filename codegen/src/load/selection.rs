//! The modules that a request asks for, less those of a whole folder that cannot load.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use netconf_syntax::message::suggestion;

use super::catalog::Catalog;
use super::imports::Importer;
use super::index::{Index, pick};
use super::sources::{Sources, Stmt};
use super::statement::{FileId, Keyword};
use super::{Fault, Request, built_in, in_order};
use crate::error::{Diagnostic, Error};
use crate::schema::{Skipped, Text};

#[derive(Default)]
pub struct Selection {
    named: Vec<FileId>,
    /// Those that are asked for only by their folder.
    optional: Vec<FileId>,
    pub skipped_modules: Vec<Skipped>,
    pub skipped: Vec<Diagnostic>,
}

impl Selection {
    pub fn read(request: &Request) -> Result<(Sources, Self), Error> {
        let index = Index::new(request)?;
        let mut errors = Vec::new();
        let pins = pins(request, &index, &mut errors);
        let mut importer = Importer::new(&index, &pins);
        let mut selection = Self::default();
        let mut names: Vec<&str> = request.modules.iter().map(|module| split(module).0).collect();
        names.sort_unstable();
        names.dedup();
        for name in &names {
            match importer.module(name, None) {
                Ok(module) => selection.named.push(module),
                Err(cause) => errors.push(cause),
            }
        }
        let optional: BTreeSet<&str> =
            index.wanted().map(|name| &**name).chain(request.optional.iter().map(String::as_str)).collect();
        for name in optional.into_iter().filter(|name| names.binary_search(name).is_err()) {
            match importer.module(name, None) {
                Ok(module) => selection.optional.push(module),
                Err(cause) => {
                    let namespace = index.named(name, false).first().and_then(|entry| entry.namespace());
                    selection.leave_out(name, namespace, cause);
                }
            }
        }
        if !errors.is_empty() {
            return Err(Error::new(in_order(errors)));
        }
        selection.check_any_left()?;
        Ok((importer.sources, selection))
    }

    pub fn modules(&self) -> Vec<FileId> {
        [&self.named[..], &self.optional[..]].concat()
    }

    /// Leaves out the modules that the faults concern, or fails if one of them was asked for by name.
    pub fn skip(
        &mut self,
        sources: &Sources,
        needs: &HashMap<FileId, Vec<FileId>>,
        faults: Vec<Fault>,
    ) -> Result<(), Error> {
        let concerns = concerns(sources, needs, &faults);
        let causes = |module: FileId| concerns[module].iter().map(|fault| fault.cause.clone());
        let fatal: Vec<Diagnostic> = self.named.iter().flat_map(|&module| causes(module)).collect();
        if !fatal.is_empty() {
            return Err(Error::new(in_order(fatal)));
        }
        let before = self.optional.len();
        for module in std::mem::take(&mut self.optional) {
            match causes(module).next() {
                Some(cause) => {
                    let namespace = sources.root(module).child_text(Keyword::Namespace);
                    self.leave_out(&sources.files[module].name, namespace, cause);
                }
                None => self.optional.push(module),
            }
        }
        if self.optional.len() == before {
            return Err(Error::new(in_order(faults.into_iter().map(|fault| fault.cause).collect())));
        }
        self.check_any_left()
    }

    fn leave_out(&mut self, name: &str, namespace: Option<Text>, cause: Diagnostic) {
        // The advice names folders, which generated code must not depend on.
        let brief = cause.message.split("; ").next().unwrap_or_default().into();
        let namespace = namespace.unwrap_or_default();
        self.skipped_modules.push(Skipped { name: name.into(), namespace, cause: brief });
        let message = format!("module \"{name}\" is skipped: {}", cause.message);
        self.skipped.push(Diagnostic { message, ..cause });
    }

    fn check_any_left(&self) -> Result<(), Error> {
        if self.named.is_empty() && self.optional.is_empty() && !self.skipped.is_empty() {
            return Err(Error::new(in_order(self.skipped.clone())));
        }
        Ok(())
    }
}

/// By module: the faults that concern it, in their order.
fn concerns<'f>(
    sources: &Sources,
    needs: &HashMap<FileId, Vec<FileId>>,
    faults: &'f [Fault],
) -> Vec<Vec<&'f Fault>> {
    let count = sources.files.len();
    let (mut needed_by, mut imported_by) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (module, file) in sources.files.iter().enumerate() {
        needs.get(&module).into_iter().flatten().for_each(|&needed| needed_by[needed].push(module));
        let imports = file.parts.iter().flat_map(|&part| &sources.files[part].prefixes);
        imports.for_each(|&(_, import)| imported_by[import].push(module));
    }
    let (mut concerns, mut users) = (vec![Vec::new(); count], HashMap::new());
    for fault in faults {
        // A module's fault is that of all that need its nodes, or of all that import it if it has none.
        let used_by = if needs.contains_key(&fault.module) { &needed_by } else { &imported_by };
        let users = users.entry(fault.module).or_insert_with(|| reach(fault.module, used_by));
        users.iter().for_each(|&user| concerns[user].push(fault));
    }
    concerns
}

fn reach(start: FileId, next: &[Vec<FileId>]) -> HashSet<FileId> {
    let (mut seen, mut pending) = (HashSet::from([start]), vec![start]);
    while let Some(id) = pending.pop() {
        pending.extend(next[id].iter().filter(|&&id| seen.insert(id)));
    }
    seen
}

fn split(module: &str) -> (&str, Option<&str>) {
    module.split_once('@').map_or((module, None), |(name, revision)| (name, Some(revision)))
}

/// The revisions that the request fixes, in either of its two ways.
fn pins(request: &Request, index: &Index, errors: &mut Vec<Diagnostic>) -> BTreeMap<String, String> {
    let mut pins = request.revisions.clone();
    for (name, revision) in request.modules.iter().map(|module| split(module)) {
        let Some(revision) = revision else { continue };
        if let Some(other) = pins.insert(name.into(), revision.into()).filter(|other| other != revision) {
            let (first, second) = (revision.min(&other), revision.max(&other));
            errors.push(Diagnostic::new(format!(
                "module \"{name}\" is asked for at both {first} and {second}"
            )));
        }
    }
    for (name, revision) in &pins {
        let exists = |submodule| pick(&index.named(name, submodule), Some(revision)).is_some();
        if !exists(false) && !exists(true) && built_in::text(name, Some(revision)).is_none() {
            let submodule = !index.named(name, true).is_empty();
            errors.push(Diagnostic::new(index.missing(name, Some(revision), submodule)));
        }
    }
    pins
}

/// Checks that each selected feature exists and can be enabled.
pub fn check_features(request: &Request, catalog: &Catalog, selection: &Selection) -> Result<(), Error> {
    let sources = catalog.sources;
    let name_of = |&module: &FileId| &*sources.files[module].name;
    let mut errors = Vec::new();
    let is_skipped = |name: &str| selection.skipped_modules.iter().any(|module| &*module.name == name);
    for (name, features) in request.features.iter().filter(|(name, _)| !is_skipped(name)) {
        let Some(&module) = catalog.chosen.iter().find(|module| name_of(module) == name) else {
            let hint = suggestion(name, catalog.chosen.iter().map(name_of));
            errors.push(Diagnostic::new(format!(
                "features are selected for \"{name}\", which is not loaded{hint}"
            )));
            continue;
        };
        for feature in features {
            match sources.definition(module, Keyword::Feature, feature) {
                Some(found) if catalog.features.enabled(found)? => {}
                Some(found) => {
                    let needs: Vec<_> = found.all(Keyword::IfFeature).map(|s| s.to_string()).collect();
                    errors.push(
                        found.diagnostic(format!("{found} is selected, but needs {}", needs.join(" and "))),
                    );
                }
                None => {
                    let hint =
                        suggestion(feature, sources.definitions(module, Keyword::Feature).map(Stmt::text));
                    errors.push(
                        sources
                            .root(module)
                            .diagnostic(format!("\"{name}\" has no feature \"{feature}\"{hint}")),
                    );
                }
            }
        }
    }
    if errors.is_empty() { Ok(()) } else { Err(Error::new(errors)) }
}
