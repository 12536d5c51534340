//! The headers of modules, and what their identities derive from.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use super::Comparison;
use super::Effect::{Breaks, Warning};
use crate::schema::{IdentityId, Module, Schema};

impl Comparison<'_> {
    pub(super) fn modules(&mut self) {
        let (old, new) = (self.old.schema, self.new.schema);
        for before in old.modules.iter().filter(|module| module.implemented) {
            let place = &*before.name;
            let Some(after) = new.modules.iter().find(|it| it.name == before.name) else {
                self.note(Breaks, place, "the module is gone or renamed");
                continue;
            };
            if before.namespace != after.namespace {
                self.note(
                    Breaks,
                    place,
                    format!("its namespace {} is now {}", before.namespace, after.namespace),
                );
            }
            if after.revision < before.revision {
                self.note(Warning, place, "the new revision is the older one; are OLD and NEW swapped?");
            } else if after.revision == before.revision && words(before) != words(after) {
                self.note(Warning, place, "it changed without a new revision");
            }
        }
        for (id, identity) in
            old.identities.iter().enumerate().filter(|(_, it)| old.modules[it.module].implemented)
        {
            let is_same = |other: &IdentityId| {
                let other = &new.identities[*other];
                other.name == identity.name
                    && new.modules[other.module].name == old.modules[identity.module].name
            };
            for same in (0..new.identities.len()).filter(is_same) {
                for base in &ancestors(old, id) - &ancestors(new, same) {
                    self.note(Breaks, &identity_name(old, id), format!("it no longer derives from {base}"));
                }
            }
        }
    }
}

fn files(module: &Module) -> impl Iterator<Item = &PathBuf> {
    module.file.iter().chain(module.submodules.iter().map(|(_, _, file)| file))
}

/// Its text, but for layout.
fn words(module: &Module) -> Vec<u8> {
    files(module).flat_map(|file| fs::read(file).unwrap_or_default()).filter(u8::is_ascii_graphic).collect()
}

pub fn identity_name(schema: &Schema, id: IdentityId) -> String {
    format!("{}:{}", schema.modules[schema.identities[id].module].name, schema.identities[id].name)
}

/// The names of all that an identity derives from.
pub fn ancestors(schema: &Schema, id: IdentityId) -> BTreeSet<String> {
    let (mut names, mut pending) = (BTreeSet::new(), vec![id]);
    while let Some(next) = pending.pop() {
        pending.extend(
            schema.identities[next].bases.iter().filter(|base| names.insert(identity_name(schema, **base))),
        );
    }
    names
}
