//! Other schemas from the files of a model, with which two revisions are compared.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use super::catalog::Catalog;
use super::features::Features;
use super::sources::Sources;
use super::statement::{FileId, Keyword};
use super::survey::Survey;
use super::{Fault, assemble, expand, implement, in_order};
use crate::error::Error;
use crate::if_feature::IfFeature;
use crate::schema::{Schema, Text};

/// What a schema holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// The nodes that the enabled features give.
    Enabled,
    /// The nodes that any choice of features gives, where the request makes none.
    AnyFeatures,
    /// Each top-level grouping as a container, and each top-level typedef as a leaf. Their paths and
    /// conditions are not followed, since only a place of use can tell where they lead.
    Definitions,
}

/// The files of a model as they were read, and what was asked of them.
pub struct Origin {
    pub(super) sources: Sources,
    pub(super) asked: Vec<FileId>,
    pub(super) revisions: BTreeMap<String, String>,
    pub(super) features: BTreeMap<String, Vec<String>>,
    /// Whether [`View::AnyFeatures`] can hold more than [`View::Enabled`].
    pub has_negation: bool,
}

/// A top-level statement that other modules can name.
pub struct Export {
    pub module: Text,
    /// Such as `typedef percent`.
    pub title: String,
    pub if_features: Vec<Rc<IfFeature>>,
    /// Only an extension can take one.
    pub has_argument: bool,
}

impl Origin {
    /// The schema, and what its implemented modules export.
    pub fn view(&self, view: View) -> Result<(Schema, Vec<Export>), Error> {
        let failure =
            |faults: Vec<Fault>| Error::new(in_order(faults.into_iter().map(|it| it.cause).collect()));
        let features = Features::open(&self.sources, &self.features);
        let mut survey = Survey::new(&self.sources, &features);
        let mut catalog = Catalog::new(&self.sources, &features, &self.asked, &self.revisions);
        catalog.view = view;
        // What the enabled nodes need has loaded before. The rest is taken as far as it goes.
        let mut passed_over = Vec::new();
        implement(&mut catalog, &mut survey, &self.asked, &mut passed_over);
        catalog.implemented.retain(|&module| survey.module(module).is_ok());
        catalog.number_identities(&mut passed_over);
        let modules = catalog.modules(&mut passed_over);
        let tree = match view {
            View::Definitions => {
                let definitions = survey.definitions(&catalog.implemented)?;
                expand::definitions(&catalog, &survey.groupings, &definitions)
            }
            _ => expand::tree(&catalog, &survey.groupings),
        };
        let schema = tree.and_then(|tree| assemble::schema(&catalog, modules, tree)).map_err(failure)?;
        let exports = exports(&catalog);
        Ok((Schema { identities: catalog.identities, ..schema }, exports))
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Origin").finish_non_exhaustive()
    }
}

fn exports(catalog: &Catalog) -> Vec<Export> {
    use Keyword::{Annotation, Argument, Extension, Feature, Grouping, Identity, Typedef};
    let mut exports = Vec::new();
    for statement in catalog.implemented.iter().flat_map(|&module| catalog.sources.body(module)) {
        let keyword = match statement.keyword {
            Annotation => "annotation",
            keyword @ (Extension | Feature | Grouping | Identity | Typedef) => keyword.name(),
            _ => continue,
        };
        exports.push(Export {
            module: catalog.sources.files[statement.module()].name.clone(),
            title: format!("{keyword} {}", statement.text()),
            if_features: catalog.features.of(statement),
            has_argument: statement.child(Argument).is_some(),
        });
    }
    exports
}
