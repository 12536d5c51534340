//! Reads a module with all that it includes and imports.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::encoding::{is_guessed, to_yang};
use super::index::{Entry, Index, pick};
use super::sources::{File, Sources, Stmt};
use super::statement::{FileId, Keyword, MAX_DEPTH, Reader, StatementId};
use super::{built_in, grammar};
use crate::error::Diagnostic;

pub struct Importer<'a> {
    pub sources: Sources,
    index: &'a Index,
    pins: &'a BTreeMap<String, String>,
    /// By path, or by name for a built-in module.
    done: HashMap<PathBuf, Result<FileId, Diagnostic>>,
    /// The chain of imports that is being read.
    open: Vec<(PathBuf, String)>,
}

impl<'a> Importer<'a> {
    pub fn new(index: &'a Index, pins: &'a BTreeMap<String, String>) -> Self {
        Self { sources: Sources::default(), index, pins, done: HashMap::new(), open: Vec::new() }
    }

    /// A fault of the name itself comes back without a place.
    pub fn module(&mut self, name: &str, revision: Option<&str>) -> Result<FileId, Diagnostic> {
        let revision = revision.or(self.pins.get(name).map(String::as_str));
        let entries = self.index.named(name, false);
        let entry = pick(&entries, revision);
        if entry.is_none() && built_in::text(name, revision).is_none() {
            return Err(Diagnostic::new(self.index.missing(name, revision, false)));
        }
        let key = entry.map_or_else(|| name.into(), |entry| entry.path.clone());
        if let Some(known) = self.done.get(&key) {
            return known.clone();
        }
        if let Some(start) = self.open.iter().position(|(open, _)| *open == key) {
            let chain: Vec<&str> = self.open[start..].iter().map(|(_, name)| name.as_str()).collect();
            return Err(Diagnostic::new(format!("circular import: {} -> {name}", chain.join(" -> "))));
        }
        if self.open.len() >= MAX_DEPTH {
            return Err(Diagnostic::new(format!("imports are nested more than {MAX_DEPTH} deep")));
        }
        self.open.push((key.clone(), name.to_owned()));
        let superseded = entry.zip(pick(&entries, None)).is_some_and(|(a, b)| a.path != b.path);
        let result = self.read_module(name, entry.map(|entry| entry.path.as_path()), superseded);
        self.open.pop();
        self.done.insert(key, result.clone());
        result
    }

    fn read_module(
        &mut self,
        name: &str,
        path: Option<&Path>,
        superseded: bool,
    ) -> Result<FileId, Diagnostic> {
        let module = self.read_file(name, path, None)?;
        // YANG 1.0 lets a submodule include what its module does not.
        let mut parts = vec![module];
        let mut by_name = HashMap::from([(self.sources.files[module].name.clone(), module)]);
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            next += 1;
            for include in self.ids(part, Keyword::Include) {
                let include = self.sources.get(include);
                let Some(known) = by_name.get(include.text()).map(|&known| &self.sources.files[known]) else {
                    let entry = self.submodule(include, superseded)?;
                    let submodule = self.read_file(name, Some(&entry.path), Some(module))?;
                    by_name.insert(self.sources.files[submodule].name.clone(), submodule);
                    parts.push(submodule);
                    continue;
                };
                // RFC 7950 §7.1.6.
                if include.child_text(Keyword::RevisionDate).is_some_and(|date| Some(date) != known.revision)
                {
                    let message =
                        format!("another revision of \"{}\" is included already, and is used", known.name);
                    let warning = include.diagnostic(message);
                    self.sources.files[part].warnings.push(warning);
                }
            }
        }
        for &part in &parts {
            self.link(part)?;
        }
        self.sources.files[module].parts = parts.clone();
        self.define(module);
        for part in parts {
            self.classify_extensions(part);
            let root = self.sources.root(part);
            let mut warnings = Vec::new();
            grammar::check(root, root.says_yang_1_1(), &mut warnings)?;
            self.sources.files[part].warnings.append(&mut warnings);
        }
        Ok(module)
    }

    fn ids(&self, file: FileId, keyword: Keyword) -> Vec<StatementId> {
        self.sources.root(file).all(keyword).map(|statement| statement.id).collect()
    }

    fn submodule(&self, include: Stmt, superseded: bool) -> Result<&'a Entry, Diagnostic> {
        let name = include.text();
        let dated = include.child(Keyword::RevisionDate).map(Stmt::text);
        let revision = dated.or(self.pins.get(name).map(String::as_str));
        let mut entries = self.index.named(name, true);
        if revision.is_none() && superseded {
            // An older module goes with the submodules of its own release: beside it, and no newer.
            let module = &self.sources.files[include.module()];
            let folder = module.path.as_deref().and_then(Path::parent);
            let beside = |entry: &&Entry| entry.path.parent() == folder;
            let no_newer = |entry: &&Entry| entry.revision() <= module.revision.as_deref();
            for fits in [&beside as &dyn Fn(&&Entry) -> bool, &no_newer] {
                if entries.iter().any(fits) {
                    entries.retain(fits);
                }
            }
        }
        pick(&entries, revision).ok_or_else(|| include.diagnostic(self.index.missing(name, revision, true)))
    }

    /// Reads module `name`, or a submodule of it when there is an `owner`.
    fn read_file(
        &mut self,
        name: &str,
        path: Option<&Path>,
        owner: Option<FileId>,
    ) -> Result<FileId, Diagnostic> {
        let place = |line, message| Diagnostic::at(path.map(Path::to_owned), line, message);
        let bytes = match path {
            Some(path) => fs::read(path)
                .map_err(|cause| place(None, format!("cannot read: {cause}")).caused_by(cause))?,
            None => built_in::text(name, None).unwrap_or_default().into(),
        };
        let text = to_yang(&bytes).map_err(|(line, cause)| place(Some(line), cause))?;
        let (id, root) = (self.sources.files.len(), self.sources.statements.len());
        let mut reader = Reader::new(&text);
        reader
            .read(id, false, &mut self.sources.statements)
            .map_err(|(line, cause)| place(Some(line), cause))?;
        if is_guessed(&bytes) {
            use Keyword::{Default, Enum, Must, Namespace, Pattern, When};
            let in_doubt = self.sources.statements[root..].iter().filter(|statement| {
                matches!(statement.keyword, Default | Enum | Must | Namespace | Pattern | When)
                    && !statement.argument.is_ascii()
            });
            reader.warnings.extend(in_doubt.map(|statement| {
                (
                    statement.line,
                    format!("the file is not UTF-8; this is read as {:?}, as in Latin-1", statement.argument),
                )
            }));
        }
        let statement = self.sources.get(root);
        let file = File {
            path: path.map(Path::to_owned),
            name: statement.argument.clone(),
            revision: statement.all(Keyword::Revision).map(|revision| revision.argument.clone()).max(),
            root,
            module: owner.unwrap_or(id),
            warnings: reader.warnings.into_iter().map(|(line, cause)| place(Some(line), cause)).collect(),
            ..File::default()
        };
        self.sources.files.push(file);
        match self.sources.get(root).child(Keyword::BelongsTo) {
            Some(other) if owner.is_some() && other.text() != name => {
                Err(other
                    .diagnostic(format!("it belongs to \"{}\", but \"{name}\" includes it", other.text())))
            }
            _ => Ok(id),
        }
    }

    /// Reads a file's imports, and gives it its prefixes.
    fn link(&mut self, file: FileId) -> Result<(), Diagnostic> {
        let root = self.sources.root(file);
        let own = root.child(Keyword::BelongsTo).unwrap_or(root).child_text(Keyword::Prefix);
        let mut prefixes: Vec<_> = own.map(|prefix| (prefix, root.module())).into_iter().collect();
        let mut by_prefix: BTreeMap<_, _> = prefixes.iter().cloned().collect();
        for id in self.ids(file, Keyword::Import) {
            let import = self.sources.get(id);
            let (name, revision) = (import.argument.clone(), import.child_text(Keyword::RevisionDate));
            let imported = self.module(&name, revision.as_deref());
            let import = self.sources.get(id);
            let imported = imported.map_err(|fault| {
                if fault.file.is_some() { fault } else { import.diagnostic(fault.message) }
            })?;
            let Some(prefix) = import.child(Keyword::Prefix) else { continue };
            if *by_prefix.entry(prefix.argument.clone()).or_insert(imported) != imported {
                return Err(prefix.diagnostic(format!("{prefix} already means another module")));
            }
            prefixes.push((prefix.argument.clone(), imported));
        }
        self.sources.files[file].prefixes = prefixes;
        self.sources.files[file].by_prefix = by_prefix;
        Ok(())
    }

    fn define(&mut self, module: FileId) {
        let mut definitions = HashMap::<_, Vec<StatementId>>::new();
        let mut warnings = Vec::new();
        for statement in self.sources.body(module) {
            if statement.keyword.is_definition() {
                let named = definitions.entry(statement.argument.clone()).or_default();
                if named.iter().any(|&id| self.sources.get(id).keyword == statement.keyword) {
                    warnings.push(
                        statement.diagnostic(format!("{statement} is defined twice; the first is used")),
                    );
                } else {
                    named.push(statement.id);
                }
            }
        }
        self.sources.files[module].definitions = definitions;
        self.sources.files[module].warnings.append(&mut warnings);
    }

    /// Gives the extensions that we act on their keywords, and reports those that nobody defines.
    fn classify_extensions(&mut self, file: FileId) {
        let (mut unknown, mut misplaced) = (Vec::new(), Vec::new());
        for id in self.sources.files[file].root..self.sources.statements.len() {
            let statement = self.sources.get(id);
            if statement.file != file {
                break;
            }
            let Some(name) = statement.extension.as_deref() else { continue };
            let Ok(definition) = statement.resolve(Keyword::Extension, name) else {
                if !unknown.iter().any(|(known, _)| known == name) {
                    let warning =
                        statement.diagnostic(format!("extension \"{name}\" is not defined, and is ignored"));
                    unknown.push((name.to_owned(), warning));
                }
                continue;
            };
            let top = statement.parent == Some(self.sources.files[file].root);
            let keyword = match (&*self.sources.files[definition.module()].name, definition.text()) {
                ("ietf-yang-structure-ext", "structure") if top => Keyword::Structure,
                ("ietf-yang-structure-ext", "augment-structure") if top => Keyword::AugmentStructure,
                ("ietf-restconf", "yang-data") if top => Keyword::YangData,
                ("ietf-yang-metadata", "annotation") if top => Keyword::Annotation,
                ("ietf-netconf-acm", "default-deny-all") => Keyword::DenyAll,
                ("ietf-netconf-acm", "default-deny-write") => Keyword::DenyWrite,
                ("ietf-yang-schema-mount", "mount-point") => Keyword::MountPoint,
                ("openconfig-extensions", "posix-pattern") => Keyword::PosixPattern,
                ("srl_nokia-extensions", "generated-class-name")
                    if matches!(statement.text(), "SecretKey" | "PasswordHash") =>
                {
                    Keyword::Secret
                }
                ("ietf-yang-structure-ext", _) | ("ietf-yang-metadata", "annotation") => {
                    let message = format!("{statement} is not at the top of its module, and is ignored");
                    misplaced.push(statement.diagnostic(message));
                    continue;
                }
                ("srl_nokia-extensions", "if-feature") => Keyword::MustIfFeature,
                _ => continue,
            };
            self.sources.statements[id].keyword = keyword;
        }
        self.sources.files[file]
            .warnings
            .extend(unknown.into_iter().map(|(_, warning)| warning).chain(misplaced));
    }
}
