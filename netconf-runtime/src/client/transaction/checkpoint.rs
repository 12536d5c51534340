//! Running as raw XML, to go back to on a device without confirmed commit.
//!
//! Only the top-level nodes that differ are replaced. A `copy-config` of the whole would also erase,
//! everywhere else, what access control hides from us.

use std::collections::BTreeMap;

use super::fingerprint::{fingerprint, member};
use crate::data::path::Step;
use crate::data::schema::{Kind, Node};
use crate::data::xml::BASE_NAMESPACE;
use crate::data::xml::decode::syntax;
use crate::data::xml::reader::Reader;
use crate::protocol::fragment::detach;
use crate::{AnyData, DataError, Datastore, Edit, Error, Filter, InstanceId, Schema, Session};

#[derive(Clone)]
pub(super) struct Checkpoint {
    scope: Filter,
    xml: AnyData,
}

/// A top-level element's namespace and name, and the XML of what names it among its like.
type Identity = (String, String, String);

struct Element {
    identity: Identity,
    xml: String,
    fingerprint: u64,
}

impl Checkpoint {
    /// All of running or, from a device that cannot give that, the top-level nodes of the edit.
    pub async fn take(session: &Session, edit: Option<&Edit>) -> Result<Self, Error> {
        let Some(edit) = edit else { return Self::of(session, Filter::all()).await };
        if !session.state.rules.checkpoints_only_edited {
            match Self::of(session, Filter::all()).await {
                Err(Error::Device(_)) => {}
                result => return result,
            }
        }
        let tops = edit.top.iter().map(|top| InstanceId { steps: vec![Step::new(top.node)] });
        Self::of(session, Filter::paths(tops)).await
    }

    async fn of(session: &Session, scope: Filter) -> Result<Self, Error> {
        Ok(Self { xml: read(session, Datastore::Running, &scope).await?, scope })
    }

    pub fn into_xml(self) -> AnyData {
        self.xml
    }

    /// The content of an edit that brings running back. `None` if it is the same already.
    pub async fn repair(&self, session: &Session, model: &'static Schema) -> Result<Option<AnyData>, Error> {
        let now = read(session, Datastore::Running, &self.scope).await?;
        repair(self.xml.as_xml(), now.as_xml(), model.root()).map_err(Error::InvalidReply)
    }
}

async fn read(session: &Session, source: Datastore, scope: &Filter) -> Result<AnyData, Error> {
    session.get_config(source, scope.clone()).await?.strict()
}

fn repair(then: &str, now: &str, root: &'static Node) -> Result<Option<AnyData>, DataError> {
    let whole = |xml| fingerprint(xml, Some(root));
    if whole(then)? == whole(now)? {
        return Ok(None);
    }
    let (then, now) = (elements(then, root)?, elements(now, root)?);
    let (before, after) = (fingerprints(&then), fingerprints(&now));
    let mut xml = String::new();
    for (namespace, name, key) in after.keys().filter(|identity| !before.contains_key(*identity)) {
        let mut element = format!("<{name}");
        crate::data::xml::escape::push_attribute(&mut element, "xmlns", namespace)
            .map_err(DataError::invalid)?;
        xml += &with_operation(&format!("{element}>{key}</{name}>"), "delete");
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
    while let Some(name) = reader.next_element().map_err(syntax)? {
        let (namespace, node) = (reader.namespace().to_owned(), member(Some(root), name, &reader));
        let xml = detach(&mut reader).map_err(syntax)?;
        let identity = (namespace, name.to_owned(), node.map_or(Ok(String::new()), |node| key(&xml, node))?);
        elements.push(Element { identity, fingerprint: fingerprint(&xml, Some(root))?, xml });
    }
    Ok(elements)
}

/// The keys of a list entry, or the value of a leaf-list entry.
fn key(element: &str, node: &'static Node) -> Result<String, DataError> {
    let (mut reader, mut key) = (Reader::new(element), String::new());
    reader.next_element().map_err(syntax)?;
    if matches!(node.kind, Kind::LeafList { .. }) {
        return Ok(element[reader.skip().map_err(syntax)?].into());
    }
    while let Some(name) = reader.next_element().map_err(syntax)? {
        match member(Some(node), name, &reader).is_some_and(Node::is_key) {
            true => key += &detach(&mut reader).map_err(syntax)?,
            false => _ = reader.skip().map_err(syntax)?,
        }
    }
    Ok(key)
}
