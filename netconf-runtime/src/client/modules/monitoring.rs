//! The list of schemas in `/netconf-state` (RFC 6022 §2.1.3), for a device without a YANG library.
//!
//! It is read by local names and without a model, so that no odd namespace, prefix or location hides a module.

use std::collections::HashMap;

use super::{Module, revision};
use crate::client::Session;
use crate::xml::{Reader, split_name};
use crate::{DataError, Error};

pub(in crate::client) const MONITORING: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring";

impl Session {
    /// The modules and submodules that the device has as YANG, which the list does not tell apart.
    pub(super) async fn listed_schemas(&self) -> Result<Vec<Module>, Error> {
        let filter = format!("<netconf-state xmlns=\"{MONITORING}\"><schemas/></netconf-state>");
        let reply = self.call_xml(format!("<get><filter type=\"subtree\">{filter}</filter></get>")).await?;
        let mut schemas = Vec::new();
        let read = collect(&mut Reader::new(reply.as_str()), &mut schemas);
        read.map_err(Error::InvalidReply)?;
        Ok(schemas)
    }
}

fn collect(reader: &mut Reader<'_>, schemas: &mut Vec<Module>) -> Result<(), DataError> {
    while let Some(name) = reader.next_element()? {
        match name {
            "rpc-reply" | "data" | "netconf-state" | "schemas" => collect(reader, schemas)?,
            "schema" => schemas.extend(entry(reader)?),
            _ => _ = reader.skip()?,
        }
    }
    Ok(())
}

fn entry(reader: &mut Reader<'_>) -> Result<Option<Module>, DataError> {
    let (mut module, mut is_yang) = (Module { is_only_listed: true, ..Module::default() }, true);
    while let Some(name) = reader.next_element()? {
        let text = reader.all_text()?;
        match name {
            "identifier" => module.name = text,
            "version" => module.revision = revision(&text),
            "namespace" => module.namespace = text,
            "format" => is_yang = split_name(&text).1.eq_ignore_ascii_case("yang"),
            _ => {}
        }
    }
    Ok((is_yang && !module.name.is_empty()).then_some(module))
}

/// Adds the schemas that `modules` lacks. Of several revisions, the newest counts as implemented.
pub(super) fn add(modules: &mut Vec<Module>, mut schemas: Vec<Module>) {
    let known = modules.iter().enumerate().map(|(at, module)| (module.namespace.clone(), at));
    let by_namespace: HashMap<_, _> = known.filter(|(namespace, _)| !namespace.is_empty()).collect();
    let mut implemented: HashMap<_, _> =
        modules.iter().map(|it| (it.name.clone(), it.revision.clone())).collect();
    schemas.sort_by(|a, b| b.revision.cmp(&a.revision));
    for schema in schemas {
        match (implemented.get(&schema.name), by_namespace.get(&schema.namespace)) {
            (Some(revision), _) if revision.is_none() || *revision == schema.revision => {}
            (Some(_), _) => modules.push(schema),
            // A submodule is listed with the namespace of its module.
            (None, Some(&owner)) => modules[owner].submodules.push((schema.name, schema.revision)),
            (None, None) => {
                implemented.insert(schema.name.clone(), schema.revision.clone());
                modules.push(Module { is_implemented: true, ..schema });
            }
        }
    }
}
