//! Going back to configuration that was kept as XML.

use std::collections::BTreeMap;

use super::fingerprint::{fingerprint, member};
use crate::schema::{Kind, Node};
use crate::xml::{BASE_NAMESPACE, Reader, Writer};
use crate::{AnyData, DataError, Schema};

/// A top-level element's namespace and name, and the XML of what names it among its like.
type Identity = (String, String, String);

struct Element {
    identity: Identity,
    xml: String,
    fingerprint: u64,
}

/// The content of an edit that makes `now` what it was `then`. `None` if it is the same already.
///
/// It replaces or deletes each top-level node that differs, whether the model has it or not.
pub fn repair(then: &AnyData, now: &AnyData, model: &'static Schema) -> Result<Option<AnyData>, DataError> {
    let (then, now, root) = (then.as_xml(), now.as_xml(), model.root());
    let whole = |xml| fingerprint(xml, Some(model));
    if whole(then)? == whole(now)? {
        return Ok(None);
    }
    let (then, now) = (elements(then, root)?, elements(now, root)?);
    let (before, after) = (fingerprints(&then), fingerprints(&now));
    let mut xml = String::new();
    for (namespace, name, key) in after.keys().filter(|identity| !before.contains_key(*identity)) {
        xml +=
            &with_operation(&Writer::new().start(name).namespace("", namespace).raw(key).finish()?, "delete");
    }
    let changed = then.iter().filter(|element| before.get(&element.identity) != after.get(&element.identity));
    xml.extend(changed.map(|element| with_operation(&element.xml, "replace")));
    Ok(Some(AnyData::from_parts(xml, Vec::new())))
}

fn fingerprints(elements: &[Element]) -> BTreeMap<&Identity, Vec<u64>> {
    let mut by_identity = BTreeMap::<_, Vec<_>>::new();
    elements
        .iter()
        .for_each(|element| by_identity.entry(&element.identity).or_default().push(element.fingerprint));
    by_identity.values_mut().for_each(|fingerprints| fingerprints.sort_unstable());
    by_identity
}

fn with_operation(element: &str, operation: &str) -> String {
    let (tag, rest) = element.split_at(element.find([' ', '/', '>']).unwrap_or(element.len()));
    format!("{tag} xmlns:restore=\"{BASE_NAMESPACE}\" restore:operation=\"{operation}\"{rest}")
}

fn elements(xml: &str, root: &'static Node) -> Result<Vec<Element>, DataError> {
    let (mut reader, mut elements) = (Reader::new(xml), Vec::new());
    while let Some(name) = reader.next_element()? {
        let (namespace, node) = (reader.namespace().to_owned(), member(Some(root), name, &reader));
        let xml = reader.detach()?;
        let identity = (namespace, name.to_owned(), node.map_or(Ok(String::new()), |node| key(&xml, node))?);
        elements.push(Element { identity, fingerprint: fingerprint(&xml, Some(root.schema()))?, xml });
    }
    Ok(elements)
}

/// The keys of a list entry, or the value of a leaf-list entry.
fn key(element: &str, node: &'static Node) -> Result<String, DataError> {
    let (mut reader, mut key) = (Reader::new(element), String::new());
    reader.next_element()?;
    if matches!(node.kind, Kind::LeafList { .. }) {
        return Ok(element[reader.skip()?].into());
    }
    while let Some(name) = reader.next_element()? {
        match member(Some(node), name, &reader).is_some_and(Node::is_key) {
            true => key += &reader.detach()?,
            false => _ = reader.skip()?,
        }
    }
    Ok(key)
}
