//! The modules and identities of a model, with the numbers that they have in the schema.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::Fault;
use super::features::Features;
use super::sources::{File, Sources, Stmt};
use super::statement::{FileId, Keyword, StatementId};
use super::views::View;
use crate::error::Diagnostic;
use crate::schema::{Identity, IdentityId, Module, ModuleId, Text, XPath};

pub struct Catalog<'a> {
    pub sources: &'a Sources,
    pub features: &'a Features<'a>,
    pub view: View,
    /// Every module that was reached, in every revision, by name, with the chosen revision first.
    pub reached: Vec<FileId>,
    /// The revision of each module that stands for it in the schema, by [`ModuleId`].
    pub chosen: Vec<FileId>,
    /// The modules that have nodes, by name.
    pub implemented: Vec<FileId>,
    pub identities: Vec<Identity>,
    /// By [`FileId`].
    module_ids: Vec<ModuleId>,
    identity_ids: HashMap<(ModuleId, Text), IdentityId>,
    warnings: RefCell<BTreeMap<StatementId, Diagnostic>>,
}

impl<'a> Catalog<'a> {
    pub fn new(
        sources: &'a Sources,
        features: &'a Features<'a>,
        asked: &[FileId],
        pins: &BTreeMap<String, String>,
    ) -> Self {
        let files = &sources.files;
        let mut reached = asked.to_vec();
        let mut seen: HashSet<FileId> = asked.iter().copied().collect();
        let mut next = 0;
        while let Some(&module) = reached.get(next) {
            next += 1;
            let imports = files[module].parts.iter().flat_map(|&part| &files[part].prefixes);
            reached.extend(imports.map(|&(_, import)| import).filter(|&import| seen.insert(import)));
        }
        let asked: HashSet<&FileId> = asked.iter().collect();
        reached.sort_by_key(|id| {
            let File { name, revision, .. } = &files[*id];
            let pinned = pins.get(&**name).is_some_and(|pin| Some(&**pin) == revision.as_deref());
            (name, !asked.contains(id), !pinned, std::cmp::Reverse(revision))
        });
        let (mut chosen, mut module_ids) = (Vec::<FileId>::new(), vec![0; files.len()]);
        for &module in &reached {
            if chosen.last().is_none_or(|&last| files[last].name != files[module].name) {
                chosen.push(module);
            }
            files[module].parts.iter().for_each(|&part| module_ids[part] = chosen.len() - 1);
        }
        let (implemented, identities, identity_ids, warnings) = Default::default();
        Self {
            sources,
            features,
            view: View::Enabled,
            reached,
            chosen,
            implemented,
            identities,
            module_ids,
            identity_ids,
            warnings,
        }
    }

    pub fn module_id(&self, file: FileId) -> ModuleId {
        self.module_ids[file]
    }

    pub fn module_name(&self, module: ModuleId) -> &'a Text {
        &self.sources.files[self.chosen[module]].name
    }

    pub fn is_implemented(&self, module: ModuleId) -> bool {
        self.implemented.binary_search_by_key(&module, |&file| self.module_id(file)).is_ok()
    }

    /// The revision of a module that has the nodes, whichever was imported.
    pub fn in_use(&self, module: FileId) -> FileId {
        self.chosen[self.module_ids[module]]
    }

    /// Warns once per statement, however often a grouping repeats it.
    pub fn warn(&self, statement: Stmt, message: impl FnOnce() -> String) {
        self.warnings.borrow_mut().entry(statement.id).or_insert_with(|| statement.diagnostic(message()));
    }

    pub fn take_warnings(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.warnings.take().into_values()
    }

    /// `None` if a feature disables the identity.
    pub fn identity(&self, definition: Stmt) -> Option<IdentityId> {
        self.identity_ids.get(&(self.module_id(definition.file), definition.argument.clone())).copied()
    }

    pub fn xpath(&self, statement: Stmt) -> XPath {
        let known = statement.prefixes_used().map(|(prefix, module)| (prefix.into(), self.module_id(module)));
        let mut prefixes: Vec<(Text, ModuleId)> = known.collect();
        prefixes.sort();
        prefixes.dedup();
        XPath { text: statement.argument.clone(), prefixes, module: self.module_id(statement.file) }
    }

    pub fn number_identities(&mut self, faults: &mut Vec<Fault>) {
        let mut definitions = Vec::new();
        for &file in &self.reached {
            for definition in self.sources.definitions(file, Keyword::Identity) {
                let (module, name) = (self.module_ids[file], definition.argument.clone());
                let key = (module, name.clone());
                match self.features.allow(definition) {
                    Ok(true) if !self.identity_ids.contains_key(&key) => {
                        self.identity_ids.insert(key, definitions.len());
                        self.identities.push(Identity {
                            module,
                            name,
                            bases: Vec::new(),
                            docs: definition.docs(),
                        });
                        definitions.push(definition);
                    }
                    Ok(_) => {}
                    Err(cause) => faults.push(Fault::of(file, cause)),
                }
            }
        }
        for (id, definition) in definitions.into_iter().enumerate() {
            for base in definition.all(Keyword::Base) {
                match self.bases(base) {
                    Ok(bases) if bases.iter().any(|&base| base == id || self.derives(base, id)) => {
                        let cause = base.diagnostic(format!("{definition} is derived from itself"));
                        faults.push(Fault::of(definition.module(), cause));
                    }
                    Ok(bases) => self.identities[id].bases.extend(bases),
                    Err(cause) => faults.push(Fault::of(definition.module(), cause)),
                }
            }
        }
    }

    /// The identity that a `base` names. A disabled one is stood in for by its own bases.
    pub fn bases(&self, base: Stmt) -> Result<Vec<IdentityId>, Diagnostic> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![base], HashSet::new());
        while let Some(base) = pending.pop() {
            let definition = base.resolve(Keyword::Identity, base.text())?;
            match self.identity(definition) {
                Some(id) => found.push(id),
                None => pending.extend(definition.all(Keyword::Base).filter(|base| seen.insert(base.id))),
            }
        }
        Ok(found)
    }

    pub fn derives(&self, identity: IdentityId, base: IdentityId) -> bool {
        let (mut pending, mut seen) = (vec![identity], HashSet::new());
        while let Some(next) = pending.pop() {
            let bases = &self.identities[next].bases;
            if bases.contains(&base) {
                return true;
            }
            pending.extend(bases.iter().filter(|&&base| seen.insert(base)));
        }
        false
    }

    pub fn modules(&self, faults: &mut Vec<Fault>) -> Vec<Module> {
        let mut namespaces = HashMap::new();
        let describe = |&id: &FileId| {
            let (file, root) = (&self.sources.files[id], self.sources.root(id));
            let namespace: Text = root.child(Keyword::Namespace).map_or("", |s| s.text().trim()).into();
            let is_implemented = self.is_implemented(self.module_id(id));
            // Only what appears in data could be mistaken for another module's.
            let in_data = |statement: Stmt| match statement.keyword {
                Keyword::Identity | Keyword::Annotation => true,
                Keyword::Uses | Keyword::Augment => is_implemented,
                keyword => keyword.is_node() && is_implemented,
            };
            if self.sources.body(id).any(in_data)
                && let Some(other) = namespaces.insert(namespace.clone(), &file.name)
            {
                let place = root.child(Keyword::Namespace).unwrap_or(root);
                faults.push(Fault::of(
                    id,
                    place.diagnostic(format!("module \"{other}\" has the same namespace")),
                ));
            }
            let mut features = Vec::new();
            for feature in self.sources.definitions(id, Keyword::Feature) {
                match self.features.enabled(feature) {
                    Ok(enabled) => features.push((feature.argument.clone(), enabled)),
                    Err(cause) => faults.push(Fault::of(id, cause)),
                }
            }
            let submodules = file.parts[1..].iter().map(|&part| &self.sources.files[part]);
            let imports = file.parts.iter().flat_map(|&part| &self.sources.files[part].prefixes);
            Module {
                name: file.name.clone(),
                namespace,
                prefix: root.child_text(Keyword::Prefix).unwrap_or_default(),
                imports: imports.map(|(prefix, module)| (prefix.clone(), self.module_id(*module))).collect(),
                revision: file.revision.clone(),
                yang_1_1: root.says_yang_1_1(),
                implemented: is_implemented,
                features,
                typedefs: self
                    .sources
                    .definitions(id, Keyword::Typedef)
                    .map(|it| it.argument.clone())
                    .collect(),
                deviated_by: Vec::new(),
                file: file.path.clone(),
                submodules: submodules
                    .filter_map(|part| Some((part.name.clone(), part.revision.clone(), part.path.clone()?)))
                    .collect(),
            }
        };
        self.chosen.iter().map(describe).collect()
    }
}
