//! YANG files to a [`Schema`].
//!
//! Each step uses only those before it:
//!
//! 1. `index` finds the files, and `imports` reads those that the `selection` needs: `encoding` gives
//!    their text, `statement` parses it and `grammar` and `mistakes` check it. `sources` holds the result.
//! 2. `survey` decides which modules get nodes, given the `features`. The `catalog` numbers modules and
//!    identities, and collects the warnings.
//! 3. `expand` replaces `uses` and `augment` by their nodes, and `tree` attaches refinements and deviations.
//! 4. `layout` keeps the nodes that are enabled, each with its `properties`.
//! 5. `assemble` fills in each node, from `types`, `leaves`, `defaults` and `conditions`. Those follow
//!    expressions with `references` and `literals`.
//!
//! `views` runs steps 2 to 5 again, for the comparison of revisions.

mod assemble;
pub mod built_in;
mod catalog;
mod conditions;
mod defaults;
pub mod device;
pub mod encoding;
mod expand;
mod features;
mod grammar;
pub mod header;
mod imports;
pub mod index;
mod intervals;
mod layout;
mod leaves;
mod literals;
mod mistakes;
mod patterns;
mod properties;
mod references;
mod selection;
mod sources;
mod statement;
mod survey;
#[cfg(test)]
mod tests;
mod tree;
mod types;
pub mod views;
#[cfg(feature = "libyang")]
mod yin;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use self::catalog::Catalog;
use self::features::Features;
use self::selection::Selection;
use self::statement::FileId;
use self::survey::Survey;
use self::views::Origin;
use crate::error::{Diagnostic, Error};
use crate::schema::Schema;

/// What to load.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Searched recursively. Among files of one module and revision, the earliest folder wins.
    pub search_dirs: Vec<PathBuf>,
    /// Each is `name`, for the newest revision, or `name@revision`.
    pub modules: Vec<String>,
    /// Every module under these folders is asked for, at its newest revision unless pinned.
    /// One that cannot load is skipped with a warning. The folders are searched too.
    pub whole_dirs: Vec<PathBuf>,
    /// The revision to use wherever a module is needed without one. This does not ask for it.
    pub revisions: BTreeMap<String, String>,
    /// The features to enable, by module. A module without an entry has all of them.
    pub features: BTreeMap<String, Vec<String>>,
    /// A folder whose [`device::Record`] fills in what the rest leaves open.
    pub device_dir: Option<PathBuf>,
    /// Modules that are asked for, and skipped with a warning if they cannot load.
    pub optional: Vec<String>,
    /// As `features`, which overrides it. A module or feature that is not there is no error.
    pub reported_features: BTreeMap<String, Vec<String>>,
    /// A module without an entry in either has no feature, in place of all.
    pub has_no_other_features: bool,
}

impl Request {
    /// All that are searched, in their order.
    pub fn folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.search_dirs.iter().chain(&self.whole_dirs)
    }
}

/// The result of loading.
#[derive(Debug)]
pub struct Loaded {
    pub schema: Schema,
    /// Faults that were worked around, and modules that were skipped.
    pub warnings: Vec<Diagnostic>,
    /// Every file that the schema was read from.
    pub files: Vec<PathBuf>,
    pub origin: Origin,
}

/// An error, and the module that cannot load because of it.
struct Fault {
    module: FileId,
    cause: Diagnostic,
}

impl Fault {
    fn of(module: FileId, cause: Diagnostic) -> Self {
        Self { module, cause }
    }
}

/// Whether a file in a search folder counts, going by its name.
pub fn is_module_file(path: &Path) -> bool {
    let ends_in = |ending| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
    ends_in("yang") || (cfg!(feature = "libyang") && ends_in("yin"))
}

pub fn load(request: &Request) -> Result<Loaded, Error> {
    match &request.device_dir {
        Some(folder) => device::load(request, folder),
        None => load_modules(request),
    }
}

fn load_modules(request: &Request) -> Result<Loaded, Error> {
    let (sources, mut selection) = Selection::read(request)?;
    let mut selected = request.reported_features.clone();
    selected.extend(request.features.clone());
    for file in sources.files.iter().filter(|_| request.has_no_other_features) {
        selected.entry(file.name.to_string()).or_default();
    }
    let features = Features::new(&sources, &selected);
    let mut survey = Survey::new(&sources, &features);
    // Each round that fails skips at least one module of a whole folder, or is the last.
    loop {
        let asked = selection.modules();
        let mut catalog = Catalog::new(&sources, &features, &asked, &request.revisions);
        let mut faults = Vec::new();
        let needs = implement(&mut catalog, &mut survey, &asked, &mut faults);
        catalog.number_identities(&mut faults);
        let modules = catalog.modules(&mut faults);
        if faults.is_empty() {
            selection::check_features(request, &catalog, &selection)?;
            let tree = expand::tree(&catalog, &survey.groupings);
            match tree.and_then(|tree| assemble::schema(&catalog, modules, tree)) {
                Ok(mut schema) => {
                    schema.skipped = std::mem::take(&mut selection.skipped_modules);
                    let (warnings, files) = findings(&catalog, survey, selection);
                    schema.identities = catalog.identities;
                    let (revisions, has_negation) = (request.revisions.clone(), features.has_negation.get());
                    let origin = Origin { sources, asked, revisions, features: selected, has_negation };
                    return Ok(Loaded { schema, warnings, files, origin });
                }
                Err(found) => faults = found,
            }
        }
        selection.skip(&sources, &needs, faults)?;
    }
}

/// Settles which modules get nodes, and returns the targets of each of them.
fn implement(
    catalog: &mut Catalog,
    survey: &mut Survey,
    asked: &[FileId],
    faults: &mut Vec<Fault>,
) -> HashMap<FileId, Vec<FileId>> {
    let mut needs = HashMap::new();
    let mut pending = asked.to_vec();
    while let Some(module) = pending.pop() {
        needs.entry(module).or_insert_with(|| {
            let extent = survey.module(module).map_err(|cause| faults.push(Fault::of(module, cause)));
            let targets = extent.iter().flat_map(|extent| &extent.targets);
            let targets: Vec<FileId> = targets.map(|&target| catalog.in_use(target)).collect();
            pending.extend(&targets);
            targets
        });
    }
    catalog.implemented = catalog.chosen.iter().copied().filter(|id| needs.contains_key(id)).collect();
    needs
}

/// The warnings, and the files that were read.
fn findings(catalog: &Catalog, survey: Survey, selection: Selection) -> (Vec<Diagnostic>, Vec<PathBuf>) {
    let all = &catalog.sources.files;
    let parts: HashSet<FileId> = catalog.reached.iter().flat_map(|&id| all[id].parts.clone()).collect();
    let mut files: Vec<PathBuf> = parts.iter().filter_map(|&part| all[part].path.clone()).collect();
    files.sort();
    files.dedup();
    let mut warnings = selection.skipped;
    warnings.extend(parts.iter().flat_map(|&part| all[part].warnings.clone()));
    warnings.extend(survey.warnings.into_iter().filter(|(file, _)| parts.contains(file)).map(|(_, w)| w));
    warnings.extend(catalog.take_warnings());
    (in_order(warnings), files)
}

pub fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by(|a, b| (&a.file, a.line, &a.message).cmp(&(&b.file, b.line, &b.message)));
    diagnostics.dedup();
    diagnostics
}
