//! The text of modules, for `get-schema`.

use super::{Model, PROTOCOL};

/// A module or submodule whose text the server has.
pub struct Source {
    pub name: &'static str,
    pub version: &'static str,
    pub namespace: &'static str,
    pub text: &'static str,
}

macro_rules! files {
    ($($name:literal,)*) => {
        [$(($name, include_str!(concat!("../../yang/", $name, ".yang")))),*]
    };
}

const OWN: &[(&str, &str)] = &files![
    "ietf-datastores",
    "ietf-netconf-acm",
    "ietf-netconf-monitoring",
    "ietf-netconf-nmda",
    "ietf-netconf-notifications",
    "ietf-netconf-partial-lock",
    "ietf-netconf-with-defaults",
    "ietf-netconf-with-system",
    "ietf-netconf",
    "ietf-origin",
    "ietf-restconf",
    "ietf-subscribed-notifications",
    "ietf-system-datastore",
    "ietf-yang-library",
    "ietf-yang-metadata",
    "ietf-yang-patch",
    "ietf-yang-push",
    "nc-notifications",
    "notifications",
];

impl Model {
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        self.modules.iter().flat_map(|module| {
            let is_ours =
                PROTOCOL.module_by_name(module.name).is_some_and(|it| it.revision == module.revision);
            let ours = OWN.iter().find(|(name, _)| is_ours && *name == module.name).map(|(_, text)| *text);
            let parts = module.submodules.iter().map(|part| (part.name, part.revision, part.source));
            let files = [(module.name, module.revision, module.source.or(ours))].into_iter().chain(parts);
            files.filter_map(|(name, revision, text)| {
                Some(Source {
                    name,
                    version: revision.unwrap_or_default(),
                    namespace: module.namespace,
                    text: text?,
                })
            })
        })
    }
}
