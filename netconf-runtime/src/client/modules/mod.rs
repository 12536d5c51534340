//! The YANG modules that a device says it has: in its library (RFC 7895 and 8525) or its hello.
#![allow(deprecated, reason = "most devices still have only the first revision of the library")]

mod comparison;

pub use comparison::Difference;

use super::Session;
use crate::Error;
use crate::ietf::modules_state::module::ConformanceType;
use crate::ietf::{self, ModulesState, YangLibrary};
use crate::protocol::Capability;

/// A YANG module of a device.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// Its name.
    pub name: String,
    /// Its revision, if it has one.
    pub revision: Option<String>,
    /// Its XML namespace.
    pub namespace: String,
    /// Whether the device has its nodes, and does not only import it.
    pub is_implemented: bool,
    /// The features that are on.
    pub features: Vec<String>,
    /// The modules that hold deviations from it.
    pub deviations: Vec<String>,
    /// The name and revision of each submodule. A hello lists none.
    pub submodules: Vec<(String, Option<String>)>,
}

impl Session {
    /// The device's modules, by name and revision: those of its YANG library, in either revision of
    /// that, and those that only its hello lists.
    pub async fn modules(&self) -> Result<Vec<Module>, Error> {
        let capabilities = self.capabilities();
        let has_library =
            capabilities.has(":yang-library") || capabilities.module("ietf-yang-library").is_some();
        let mut modules = Vec::new();
        if capabilities.has(":yang-library:1.1") {
            modules = of_library(&self.get(ietf::root().yang_library()).await?.readable()?);
        }
        if has_library && modules.is_empty() {
            modules = of_modules_state(&self.get(ietf::root().modules_state()).await?.readable()?);
        }
        let listed: std::collections::HashSet<_> = modules.iter().map(|module| module.name.clone()).collect();
        modules.extend(
            capabilities.modules().map(of_capability).filter(|module| !listed.contains(&module.name)),
        );
        modules.sort_by(|a, b| (&a.name, &a.revision).cmp(&(&b.name, &b.revision)));
        // Several module sets may each have the module.
        modules.dedup_by(|later, kept| {
            let is_same = (&later.name, &later.revision) == (&kept.name, &kept.revision);
            if is_same {
                kept.is_implemented |= later.is_implemented;
                add_missing(&mut kept.features, &later.features);
                add_missing(&mut kept.deviations, &later.deviations);
            }
            is_same
        });
        Ok(modules)
    }
}

fn add_missing(names: &mut Vec<String>, more: &[String]) {
    let missing: Vec<_> = more.iter().filter(|name| !names.contains(name)).cloned().collect();
    names.extend(missing);
}

/// A key cannot be absent, so the library gives an empty one.
fn revision(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.into())
}

fn of_capability(capability: Capability<'_>) -> Module {
    Module {
        name: capability.module().unwrap_or_default().into(),
        revision: capability.revision().and_then(revision),
        namespace: capability.uri().into(),
        is_implemented: true,
        features: capability.features().map(String::from).collect(),
        deviations: capability.deviations().map(String::from).collect(),
        submodules: Vec::new(),
    }
}

fn of_library(library: &YangLibrary) -> Vec<Module> {
    type Submodule = ietf::yang_library::module_set::module::Submodule;
    let submodule = |it: &Submodule| (it.name.to_string(), it.revision.clone());
    let mut modules = Vec::new();
    for set in &library.module_set {
        modules.extend(set.module.iter().map(|module| Module {
            name: module.name.to_string(),
            revision: module.revision.clone(),
            namespace: module.namespace.clone().unwrap_or_default(),
            is_implemented: true,
            features: module.feature.clone(),
            deviations: module.deviation.clone(),
            submodules: module.submodule.iter().map(submodule).collect(),
        }));
        modules.extend(set.import_only_module.iter().map(|module| Module {
            name: module.name.to_string(),
            revision: revision(&module.revision),
            namespace: module.namespace.clone().unwrap_or_default(),
            submodules: module.submodule.iter().map(submodule).collect(),
            ..Module::default()
        }));
    }
    modules
}

fn of_modules_state(state: &ModulesState) -> Vec<Module> {
    let modules = state.module.iter().map(|module| Module {
        name: module.name.to_string(),
        revision: revision(&module.revision),
        namespace: module.namespace.clone().unwrap_or_default(),
        is_implemented: module.conformance_type != Some(ConformanceType::Import),
        features: module.feature.clone(),
        deviations: module.deviation.iter().map(|deviation| deviation.name.to_string()).collect(),
        submodules: module.submodule.iter().map(|it| (it.name.to_string(), revision(&it.revision))).collect(),
    });
    modules.collect()
}
