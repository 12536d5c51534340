//! The text of modules, for `get-schema`.

use super::Model;
use super::protocol::{IMPLEMENTED, IMPORTED};

/// A module or submodule whose text the server has.
pub struct Source {
    pub name: &'static str,
    pub version: &'static str,
    pub namespace: &'static str,
    pub text: &'static str,
}

impl Model {
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        self.modules.iter().flat_map(|module| {
            let is_ours = self
                .schemas
                .protocol
                .module_by_name(module.name())
                .is_some_and(|it| it.revision() == module.revision());
            let ours = IMPLEMENTED
                .iter()
                .chain(IMPORTED)
                .find(|(name, _)| is_ours && *name == module.name())
                .map(|(_, text)| *text);
            let parts = module.submodules().iter().map(|part| (part.name(), part.revision(), part.source()));
            let files =
                [(module.name(), module.revision(), module.source().or(ours))].into_iter().chain(parts);
            files.filter_map(|(name, revision, text)| {
                Some(Source {
                    name,
                    version: revision.unwrap_or_default(),
                    namespace: module.namespace(),
                    text: text?,
                })
            })
        })
    }
}
