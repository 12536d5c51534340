//! A whole configuration as a `<config>` document.

use std::collections::HashSet;

use netconf_runtime::edit::{EditCursor, Operation};
use netconf_runtime::path::Step;
use netconf_runtime::xml::{self, Item, Reader};
use netconf_runtime::{DataError, DataErrorKind, Edit, InstanceId};

use crate::model::Model;
use crate::namespace::BASE;
use crate::tree::Forest;

pub fn write_config(mut content: String) -> String {
    let (start, end) =
        (format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<config xmlns=\"{BASE}\">\n"), "</config>\n");
    content.reserve_exact(start.len() + end.len());
    content.insert_str(0, &start);
    content + end
}

/// Reads top-level elements, bare or inside `<config>` or `<data>`. An entry that occurs twice is an error.
pub fn read_config(model: &Model, bytes: &[u8]) -> Result<Forest, DataError> {
    let edit = read_edit(model, bytes, Operation::Create)?;
    Forest::of_edit(model.schemas, edit).map_err(|error| match error.kind() {
        DataErrorKind::Exists => {
            let advice =
                "it exists already, perhaps in another spelling; remove one of the two from the file";
            DataError::new(DataErrorKind::Exists, advice).on(error.path().clone())
        }
        _ => error,
    })
}

/// Reads what a server saved.
///
/// The first release took `Lab.net` and `lab.net` for two keys. Such entries are merged into the first, where the
/// later one's values win, and the paths of the later ones are given.
pub fn read_saved(model: &Model, bytes: &[u8]) -> Result<(Forest, Vec<InstanceId>), DataError> {
    if !matches!(Reader::new(&xml::to_text(bytes)?).next(), Ok(Item::Element("config")) | Err(_)) {
        return Err(DataError::new(DataErrorKind::Syntax, "it is not a <config> document"));
    }
    let twice = match read_config(model, bytes) {
        Err(error) if error.kind() == DataErrorKind::Exists => error,
        other => return Ok((other?, Vec::new())),
    };
    let edit = read_edit(model, bytes, Operation::Merge)?;
    let (config, mut respelt) = (Forest::of_edit(model.schemas, edit.clone())?, Vec::new());
    let is_sound = find_respelt(&mut edit.nodes(), &config, &mut Vec::new(), &mut respelt);
    if is_sound && !respelt.is_empty() { Ok((config, respelt)) } else { Err(twice) }
}

fn read_edit(model: &Model, bytes: &[u8], operation: Operation) -> Result<Edit, DataError> {
    Ok(model.config_reader(operation).read(&mut Reader::new(&xml::to_text(bytes)?))?.data)
}

/// Finds the entries that `config` has in another spelling. Gives `false` for a node that occurs twice in one.
fn find_respelt(
    siblings: &mut dyn Iterator<Item = EditCursor<'_>>,
    config: &Forest,
    trail: &mut Vec<Step>,
    found: &mut Vec<InstanceId>,
) -> bool {
    let spelling = |step: &Step| step.keys().map(String::from).collect::<Vec<_>>();
    #[expect(clippy::mutable_key_type, reason = "a path is hashed by its names and keys")]
    let mut seen = HashSet::new();
    for node in siblings {
        let step = node.step();
        let own = spelling(&step);
        trail.push(step);
        if config.at(trail).is_some_and(|kept| spelling(&kept.step()) != own) {
            found.push(trail[..].into());
        }
        if !seen.insert((Step::new(node.node()), own))
            || !find_respelt(&mut node.children(), config, trail, found)
        {
            return false;
        }
        trail.pop();
    }
    true
}
