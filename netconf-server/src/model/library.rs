//! The YANG library (RFC 8525), with the older `modules-state` of RFC 7895.

use std::hash::{DefaultHasher, Hash, Hasher};

use netconf_runtime::__private::engine::Module;

use super::Model;
use super::capabilities::features;
use crate::datastores::Store;
use crate::markup::Markup;
use crate::settings::Settings;

const ONLY_SET: &str = "all";

/// Changes whenever the library does.
pub fn content_id(model: &Model, settings: &Settings) -> String {
    let mut hasher = DefaultHasher::new();
    for module in model.served(settings) {
        (module.name, module.revision, module.implemented, &module.deviated_by).hash(&mut hasher);
        features(module, settings).for_each(|feature| feature.hash(&mut hasher));
        module.submodules.iter().for_each(|part| (part.name, part.revision).hash(&mut hasher));
    }
    format!("{:016x}", hasher.finish())
}

pub fn yang_library(out: &mut Markup, model: &Model, settings: &Settings) {
    out.element("module-set", |out| {
        out.leaf("name", ONLY_SET);
        for module in model.served(settings) {
            out.element(if module.implemented { "module" } else { "import-only-module" }, |out| {
                out.leaf("name", module.name);
                out.leaves("revision", module.revision.or((!module.implemented).then_some("")));
                out.leaf("namespace", module.namespace);
                submodules(out, module, None);
                if module.implemented {
                    out.leaves("feature", features(module, settings));
                    out.leaves("deviation", &module.deviated_by);
                }
            });
        }
    });
    out.element("schema", |out| {
        out.leaf("name", ONLY_SET);
        out.leaf("module-set", ONLY_SET);
    });
    for store in Store::ALL.into_iter().filter(|store| store.exists(settings)) {
        out.element("datastore", |out| {
            out.identity("name", store.namespace(), store.name());
            out.leaf("schema", ONLY_SET);
        });
    }
    out.leaf("content-id", content_id(model, settings));
}

pub fn modules_state(out: &mut Markup, model: &Model, settings: &Settings) {
    out.leaf("module-set-id", content_id(model, settings));
    for module in model.served(settings) {
        out.element("module", |out| {
            out.leaf("name", module.name);
            out.leaf("revision", module.revision.unwrap_or_default());
            out.leaf("namespace", module.namespace);
            out.leaves("feature", features(module, settings).filter(|_| module.implemented));
            for deviating in module.deviated_by.iter().filter_map(|name| module.schema().module_by_name(name))
            {
                out.element("deviation", |out| {
                    out.leaf("name", deviating.name);
                    out.leaf("revision", deviating.revision.unwrap_or_default());
                });
            }
            out.leaf("conformance-type", if module.implemented { "implement" } else { "import" });
            submodules(out, module, Some(""));
        });
    }
}

fn submodules(out: &mut Markup, module: &Module, without_revision: Option<&str>) {
    for submodule in &module.submodules {
        out.element("submodule", |out| {
            out.leaf("name", submodule.name);
            out.leaves("revision", submodule.revision.or(without_revision));
        });
    }
}
