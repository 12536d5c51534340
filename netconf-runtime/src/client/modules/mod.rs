//! The YANG modules that a device says it has: in its library (RFC 7895 and 8525), its hello, or its
//! list of schemas (RFC 6022).
#![allow(deprecated, reason = "most devices still have only the first revision of the library")]

mod comparison;
mod monitoring;

pub use comparison::Difference;
pub(super) use monitoring::MONITORING;

use super::{Reply, Session};
use crate::ietf::modules_state::module::ConformanceType;
use crate::ietf::{self, ModulesState, YangLibrary};
use crate::protocol::Capability;
use crate::{DataError, Error};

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
    /// Only the list of schemas names it. Its features and deviations are then unknown, and it may be a
    /// submodule.
    pub is_only_listed: bool,
}

/// A device's modules, and why some may be missing.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ModuleList {
    /// By name and revision.
    pub modules: Vec<Module>,
    /// Why the YANG library that the hello announces could not be read, or not all of it.
    pub library_error: Option<Error>,
    /// Why the list of schemas could not be read, where it was needed.
    pub schemas_error: Option<Error>,
}

impl Session {
    /// The device's modules, by name and revision: those of its YANG library, in either revision of
    /// that, and those that only its hello lists. Without a library, as on Junos, those in
    /// `/netconf-state/schemas` too, unless the device refuses that: see [`Self::module_list`].
    ///
    /// That list gives no features or deviations. Users of Junos report that standard and custom modules are in it
    /// only with `retrieve-standard-yang-modules` and `retrieve-custom-yang-modules`, below
    /// `system services netconf netconf-monitoring netconf-state-schemas`.
    pub async fn modules(&self) -> Result<Vec<Module>, Error> {
        let list = self.module_list().await?;
        list.library_error.map_or(Ok(list.modules), Err)
    }

    /// As [`Self::modules`], but it gives what it could find beside what went wrong. It fails only if the
    /// session has ended.
    pub async fn module_list(&self) -> Result<ModuleList, Error> {
        let capabilities = self.capabilities();
        let has_library =
            capabilities.has(":yang-library") || capabilities.module("ietf-yang-library").is_some();
        let mut list = ModuleList::default();
        if capabilities.has(":yang-library:1.1") {
            let reply = self.unless_ended(self.get(ietf::root().yang_library()).await)?;
            list.take_library(reply.map(|reply| reply.map(|library| of_library(&library))));
        }
        if has_library && list.modules.is_empty() {
            let reply = self.unless_ended(self.get(ietf::root().modules_state()).await)?;
            list.take_library(reply.map(|reply| reply.map(|state| of_modules_state(&state))));
        }
        let listed: std::collections::HashSet<_> = list.modules.iter().map(|it| it.name.clone()).collect();
        list.modules.extend(
            capabilities.modules().map(of_capability).filter(|module| !listed.contains(&module.name)),
        );
        if listed.is_empty() && capabilities.has(MONITORING) {
            match self.unless_ended(self.listed_schemas().await)? {
                Ok(schemas) => monitoring::add(&mut list.modules, schemas),
                Err(error) => {
                    tracing::warn!("the list of schemas cannot be read, so modules may be missing");
                    list.schemas_error = Some(error);
                }
            }
        }
        list.put_in_order();
        Ok(list)
    }

    /// The outer error is one after which no other source can be tried.
    fn unless_ended<T>(&self, result: Result<T, Error>) -> Result<Result<T, Error>, Error> {
        if self.is_closed() { result.map(Ok) } else { Ok(result) }
    }
}

impl ModuleList {
    fn take_library(&mut self, reply: Result<Reply<Vec<Module>>, Error>) {
        match reply {
            Ok(reply) => {
                let fault = reply.findings().iter().find(|finding| spoils_a_module(finding)).cloned();
                self.modules = reply.into_inner();
                if fault.is_some() || !self.modules.is_empty() {
                    self.library_error = fault.map(Error::InvalidReply);
                }
            }
            Err(error) => _ = self.library_error.get_or_insert(error),
        }
    }

    fn put_in_order(&mut self) {
        let modules = &mut self.modules;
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
    }
}

/// The library also lists datastores and locations, which say nothing of the modules.
fn spoils_a_module(finding: &DataError) -> bool {
    let names: Vec<_> = finding.path().steps().iter().map(|step| step.name()).collect();
    let is_aside = matches!(
        names[..],
        [_, "datastore" | "schema" | "content-id" | "module-set-id", ..] | [.., "location" | "schema"]
    );
    finding.hides_data() && !is_aside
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
        ..Module::default()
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
            is_only_listed: false,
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
        is_only_listed: false,
    });
    modules.collect()
}
