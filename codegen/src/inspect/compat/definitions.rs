//! What other modules can name: typedefs, groupings, features, identities, extensions and annotations.

use std::collections::HashMap;

use super::Comparison;
use super::Effect::{Allowed, Breaks};
use super::nodes::key;
use crate::load::views::Export;
use crate::schema::{Kind, NodeId, Schema};

impl Comparison<'_> {
    /// For two schemas of definitions.
    pub(super) fn definitions(&mut self, had: &[Export], has: &[Export]) {
        let (old, new) = (self.old.schema, self.new.schema);
        let (had_by_name, has_by_name) = (by_name(had), by_name(has));
        let in_both = |export: &&Export| {
            [old, new].iter().all(|it| it.modules.iter().any(|it| it.implemented && it.name == export.module))
        };
        for before in had.iter().filter(in_both) {
            let (place, title) = (&*before.module, &*before.title);
            let Some(after) = has_by_name.get(&(place, title)) else {
                self.note(Breaks, place, format!("{title} is gone"));
                continue;
            };
            let conditions = [&before.if_features[..], &after.if_features[..]];
            self.if_features(conditions, Vec::new, Allowed, place, &format!(" of {title}"));
            if before.has_argument != after.has_argument {
                let takes = if after.has_argument { "now" } else { "no longer" };
                self.note(Breaks, place, format!("{title} {takes} takes an argument"));
            }
        }
        for Export { module, title, .. } in has.iter().filter(in_both) {
            if !had_by_name.contains_key(&(&**module, &**title)) {
                self.note(Allowed, module, format!("{title} is new"));
            }
        }
        for before in &old.annotations {
            let module = &old.modules[before.module].name;
            let mut all = new.annotations.iter();
            if let Some(after) =
                all.find(|it| it.name == before.name && new.modules[it.module].name == *module)
            {
                self.types(&before.ty, &after.ty, &format!("annotation {module}:{}", before.name));
            }
        }
        let bodies: HashMap<_, _> =
            new.top.iter().map(|&id| ((keyword(new, id), key(new, id)), id)).collect();
        for &before in &old.top {
            let (keyword, (module, name)) = (keyword(old, before), key(old, before));
            match bodies.get(&(keyword, (module, name))) {
                Some(&after) => self.node(before, after),
                None if has_by_name.contains_key(&(module, &*format!("{keyword} {name}"))) => {
                    self.statement = None;
                    self.note(Breaks, module, format!("{keyword} {name} no longer loads"));
                }
                None => {}
            }
        }
    }
}

/// The first of each name.
fn by_name(exports: &[Export]) -> HashMap<(&str, &str), &Export> {
    exports.iter().rev().map(|export| ((&*export.module, &*export.title), export)).collect()
}

fn keyword(schema: &Schema, top: NodeId) -> &'static str {
    if matches!(schema.nodes[top].kind, Kind::Container { .. }) { "grouping" } else { "typedef" }
}

/// Such as `grouping site:tagged/vlan`.
pub fn place(schema: &Schema, id: NodeId) -> String {
    let top = schema.ancestors(id).last().unwrap_or(id);
    format!("{} {}", keyword(schema, top), schema.path_of(id).trim_start_matches('/'))
}
