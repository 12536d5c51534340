//! The YANG library (RFC 8525), with the older `modules-state` of RFC 7895.

use std::hash::{DefaultHasher, Hash, Hasher};

use netconf_runtime::ietf::modules_state::module::{ConformanceType, Deviation};
use netconf_runtime::ietf::yang_library::{Datastore, ModuleSet, Schema, module_set};
use netconf_runtime::ietf::{ModulesState, YangLibrary, modules_state};
use netconf_runtime::schema::{Module, Submodule};

use super::Model;
use super::capabilities::features;
use crate::datastores::Store;
use crate::settings::Settings;

const ONLY_SET: &str = "all";

/// Changes whenever the library does.
pub fn content_id(model: &Model, settings: &Settings) -> String {
    let mut hasher = DefaultHasher::new();
    for module in model.served(settings) {
        (module.name(), module.revision(), module.is_implemented(), module.deviated_by()).hash(&mut hasher);
        features(module, settings).for_each(|feature| feature.hash(&mut hasher));
        module.submodules().iter().for_each(|part| (part.name(), part.revision()).hash(&mut hasher));
    }
    format!("{:016x}", hasher.finish())
}

pub fn yang_library(model: &Model, settings: &Settings) -> YangLibrary {
    let (implemented, imported): (Vec<_>, Vec<_>) =
        model.served(settings).partition(|it| it.is_implemented());
    let mut set = ModuleSet::new(ONLY_SET);
    set.module = implemented.into_iter().map(|module| implemented_module(module, settings)).collect();
    set.import_only_module = imported.into_iter().map(imported_module).collect();
    let mut schema = Schema::new(ONLY_SET);
    schema.module_set.push(ONLY_SET.into());
    let datastore =
        |store: Store| Datastore { schema: Some(ONLY_SET.into()), ..Datastore::new(store.identity()) };
    YangLibrary {
        module_set: [set].into_iter().collect(),
        schema: [schema].into_iter().collect(),
        datastore: Store::ALL.into_iter().filter(|store| store.exists(settings)).map(datastore).collect(),
        content_id: Some(content_id(model, settings)),
    }
}

fn implemented_module(module: &Module, settings: &Settings) -> module_set::Module {
    module_set::Module {
        revision: module.revision().map(Into::into),
        namespace: Some(module.namespace().into()),
        submodule: module.submodules().iter().map(submodule).collect(),
        feature: features(module, settings).map(Into::into).collect(),
        deviation: module.deviated_by().iter().map(ToString::to_string).collect(),
        ..module_set::Module::new(module.name())
    }
}

fn imported_module(module: &Module) -> module_set::ImportOnlyModule {
    module_set::ImportOnlyModule {
        namespace: Some(module.namespace().into()),
        submodule: module.submodules().iter().map(submodule).collect(),
        ..module_set::ImportOnlyModule::new(module.name(), module.revision().unwrap_or_default())
    }
}

fn submodule(part: &Submodule) -> module_set::module::Submodule {
    module_set::module::Submodule {
        revision: part.revision().map(Into::into),
        ..module_set::module::Submodule::new(part.name())
    }
}

#[allow(deprecated, reason = "clients from before RFC 8525 read nothing else")]
pub fn modules_state(model: &Model, settings: &Settings) -> ModulesState {
    let submodule = |part: &Submodule| {
        modules_state::module::Submodule::new(part.name(), part.revision().unwrap_or_default())
    };
    let entry = |module: &Module| {
        let deviating = module.deviated_by().iter().filter_map(|name| module.schema().module_by_name(name));
        modules_state::Module {
            namespace: Some(module.namespace().into()),
            feature: features(module, settings).filter(|_| module.is_implemented()).map(Into::into).collect(),
            deviation: deviating
                .map(|it| Deviation::new(it.name(), it.revision().unwrap_or_default()))
                .collect(),
            conformance_type: Some(if module.is_implemented() {
                ConformanceType::Implement
            } else {
                ConformanceType::Import
            }),
            submodule: module.submodules().iter().map(submodule).collect(),
            ..modules_state::Module::new(module.name(), module.revision().unwrap_or_default())
        }
    };
    ModulesState {
        module_set_id: Some(content_id(model, settings)),
        module: model.served(settings).map(entry).collect(),
    }
}
