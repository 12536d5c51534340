//! From the path of a node to its place in the text that the tree was read from.
//!
//! A tree keeps entries in the order in which they were read, so an entry is found by counting.

use std::cell::Cell;
use std::fmt;

use netconf_runtime::path::Step;
use netconf_runtime::schema::{Node, NodeKind};
use netconf_runtime::xml::Reader;
use netconf_runtime::{Cursor, FileContent, InstanceId, Tree};
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::markup::is_wrapper;
use super::{Format, yaml};

/// A node, and which entry of it if it is a list or leaf-list.
type Stop = (&'static Node, Option<usize>);

/// As [`find`], in a file that may start below the top or have parts that were not read.
pub fn find_in(
    text: &str,
    format: Format,
    content: &FileContent,
    path: &InstanceId,
) -> Option<(usize, usize)> {
    let is_on_the_way = |node: &Node| path.steps().iter().any(|step| step.node() == Some(node));
    let mut unread = content.faults.iter().chain(&content.left_out).filter_map(|it| it.path().node());
    // With an entry gone from the tree, counting would lead to another.
    if unread.any(|node| {
        let entries = if node.is_key() { node.parent() } else { Some(node) };
        entries.is_some_and(|entries| entries.elements().is_some() && is_on_the_way(entries))
    }) {
        return None;
    }
    let (tree, above) = (&content.data, content.path.steps().len());
    if tree.node().kind() == NodeKind::Root {
        // A part holds the node at its path, or else that node's children.
        let mut starts = [above.saturating_sub(1), above].into_iter().take(1 + usize::from(above > 0));
        return starts.find_map(|skipped| find(text, format, tree, path, skipped));
    }
    let (operation, inside) = path.steps().get(above..)?.split_first()?;
    let route = [vec![(operation.node()?, None)], route(tree, inside)].concat();
    follow(text, format, &route).or_else(|| follow(text, format, &route[1..]))
}

/// The line and column of the node or, if it is absent, of its closest ancestor. The text lacks the first
/// `skipped` steps.
pub fn find(
    text: &str,
    format: Format,
    tree: &Tree,
    path: &InstanceId,
    skipped: usize,
) -> Option<(usize, usize)> {
    follow(text, format, route(tree, path.steps()).get(skipped..)?)
}

fn follow(text: &str, format: Format, route: &[Stop]) -> Option<(usize, usize)> {
    match format {
        _ if route.is_empty() => None,
        Format::Xml => Some(position(text, in_xml(&mut Reader::new(text), route, true)?)),
        Format::Json | Format::Yaml => {
            let is_found = Cell::new(false);
            let seeker = Seeker { route, entry: None, is_top: true, is_found: &is_found };
            let place = match format {
                Format::Yaml => yaml::position(&yaml::parse(text, seeker).err()?),
                _ => in_json(text, &seeker.deserialize(&mut serde_json::Deserializer::from_str(text)).err()?),
            };
            place.filter(|_| is_found.get())
        }
    }
}

pub fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = text.get(..offset).unwrap_or(text);
    (before.split('\n').count(), before.rsplit('\n').next().unwrap_or_default().chars().count() + 1)
}

fn route(tree: &Tree, steps: &[Step]) -> Vec<Stop> {
    let (mut route, mut parent) = (Vec::new(), tree.cursor());
    for step in steps {
        let Some(node) = step.node().filter(|node| parent.instances(node).next().is_some()) else { break };
        let child = parent.follow(std::slice::from_ref(step));
        route.push((node, child.as_ref().filter(|_| node.elements().is_some()).map(Cursor::position)));
        let Some(child) = child else { break };
        parent = child;
    }
    route
}

fn in_xml(reader: &mut Reader<'_>, route: &[Stop], is_top: bool) -> Option<usize> {
    let ((node, entry), rest) = route.split_first()?;
    let mut passed = 0;
    while let Some(name) = reader.next_element().ok()? {
        let (namespace, offset) = (reader.namespace(), reader.offset());
        let is_named =
            name == node.name() && (namespace.is_empty() || namespace == node.module().namespace());
        passed += usize::from(is_named);
        let found = match is_named && entry.is_none_or(|entry| passed == entry + 1) {
            true if rest.is_empty() => Some(offset),
            true => in_xml(reader, rest, false),
            false
                if is_top
                    && is_wrapper(reader, name, &["rpc-reply", "data", "config", "rpc", "notification"]) =>
            {
                in_xml(reader, route, true)
            }
            false => reader.skip().ok().and(None),
        };
        if found.is_some() {
            return found;
        }
    }
    None
}

/// serde_json gives the last byte that it read, which is in the name or the bracket that it stopped at.
fn in_json(text: &str, error: &serde_json::Error) -> Option<(usize, usize)> {
    let line = text.lines().nth(error.line().checked_sub(1)?)?;
    Some((error.line(), line.char_indices().take_while(|(at, _)| *at < error.column()).count()))
}

/// Follows a route, and fails at its end: an error is how a deserializer tells where it is.
#[derive(Clone, Copy)]
struct Seeker<'a> {
    route: &'a [Stop],
    /// The entry to take first, if the value is an array.
    entry: Option<usize>,
    is_top: bool,
    is_found: &'a Cell<bool>,
}

impl<'de> DeserializeSeed<'de> for Seeker<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        // From here on any error will do, also the one for a value that is no map or array.
        self.is_found.set(self.route.is_empty());
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seeker<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("data")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Some((&(node, entry), rest)) = self.route.split_first() else { return Err(A::Error::custom("")) };
        while let Some(key) = map.next_key::<String>()? {
            let (module, name) = key.split_once(':').unwrap_or((node.module().name(), &key));
            match (module, name) {
                _ if (module, name) == (node.module().name(), node.name()) => {
                    map.next_value_seed(Seeker { route: rest, entry, is_top: false, ..self })?
                }
                ("ietf-restconf", "data" | "notification") => map.next_value_seed(self)?,
                _ if self.is_top && key == "data" => map.next_value_seed(self)?,
                _ if self.is_top && key == "result" => {
                    map.next_value_seed(Seeker { entry: Some(0), ..self })?
                }
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        for _ in 0..self.entry.ok_or_else(|| A::Error::custom(""))? {
            entries.next_element::<IgnoredAny>()?;
        }
        entries.next_element_seed(Seeker { entry: None, ..self }).map(drop)
    }
}
