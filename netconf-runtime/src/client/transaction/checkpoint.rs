//! Running as raw XML, to go back to on a device without confirmed commit.
//!
//! Only the top-level nodes that differ are replaced. A `copy-config` of the whole would also erase,
//! everywhere else, what access control hides from us.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::data::path::Step;
use crate::data::schema::{Kind, Node};
use crate::data::xml::BASE_NAMESPACE;
use crate::data::xml::decode::{Mode, find_member, syntax};
use crate::data::xml::reader::{Item, Reader};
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

/// A number that is the same for the same configuration, in whatever order the device lists it.
pub(in crate::client) async fn fingerprint_of(
    session: &Session,
    source: Datastore,
    scope: &Filter,
) -> Result<u64, Error> {
    let xml = read(session, source, scope).await?;
    fingerprint(&mut Reader::new(xml.as_xml()), None).map_err(Error::InvalidReply)
}

fn repair(then: &str, now: &str, root: &'static Node) -> Result<Option<AnyData>, DataError> {
    let whole = |xml| fingerprint(&mut Reader::new(xml), Some(root));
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
        elements.push(Element {
            identity,
            fingerprint: fingerprint(&mut Reader::new(&xml), Some(root))?,
            xml,
        });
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

fn member(parent: Option<&'static Node>, name: &str, reader: &Reader<'_>) -> Option<&'static Node> {
    find_member(parent?, name, reader.namespace(), &mut 0, Mode::Reply)
}

/// Of the current element's content. Order counts only where the model says that the user decides it,
/// and attributes, in which devices put timestamps, only if they deactivate.
fn fingerprint(reader: &mut Reader<'_>, node: Option<&'static Node>) -> Result<u64, DataError> {
    let (mut text, mut ordered, mut unordered) = (String::new(), Vec::new(), Vec::new());
    loop {
        match reader.next_mixed().map_err(syntax)? {
            Item::Text(piece) => text.push_str(&piece),
            Item::End => break,
            Item::Element(name) => {
                let (child, mut hasher) = (member(node, name, reader), DefaultHasher::new());
                (reader.namespace(), name).hash(&mut hasher);
                let marks = reader.attributes().iter().filter(|it| matches!(it.name, "inactive" | "active"));
                marks.for_each(|mark| (mark.name, &mark.value).hash(&mut hasher));
                let content = fingerprint(reader, child)?;
                if content == NOTHING && child.is_some_and(Node::is_only_grouping) {
                    continue;
                }
                content.hash(&mut hasher);
                match child.filter(|child| child.is_user_ordered()) {
                    Some(list) => ordered.push((list.id, hasher.finish())),
                    None => unordered.push(hasher.finish()),
                }
            }
        }
    }
    let is_leaf = ordered.is_empty() && unordered.is_empty() && node.is_none_or(|node| node.ty().is_some());
    let text = if is_leaf { &text } else { text.trim_ascii() };
    if text.is_empty() && ordered.is_empty() && unordered.is_empty() {
        return Ok(NOTHING);
    }
    ordered.sort_by_key(|(list, _)| *list);
    unordered.sort_unstable();
    let mut hasher = DefaultHasher::new();
    (text, ordered, unordered).hash(&mut hasher);
    Ok(hasher.finish())
}

/// The fingerprint of an empty element.
const NOTHING: u64 = 0;
