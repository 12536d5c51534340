//! Finding an rpc, action or notification inside the data nodes that lead to it (RFC 7950 §7.15.2).

use crate::data::path::{Name, Predicate, Step};
use crate::data::schema::{Kind, Node};
use crate::data::xml::decode::{Mode, find_member, read_value, stands_for, syntax};
use crate::data::xml::reader::Reader;
use crate::protocol::fragment;
use crate::{DataError, DataErrorKind, InstanceId};

pub(super) struct Nested {
    /// The container or list entry that it belongs to.
    pub parent: InstanceId,
    pub node: &'static Node,
    /// Its element, standing on its own.
    pub xml: String,
}

/// Looks in the current element, which is called `name` and is a child of `parent`. Unless something is
/// found, the element is read to its end.
pub(super) fn find(
    reader: &mut Reader<'_>,
    name: &str,
    parent: &'static Node,
) -> Result<Option<Nested>, DataError> {
    let namespace = reader.namespace();
    let is_it = |node: &&&Node| {
        node.name == name && (node.module.namespace == namespace || stands_for(namespace, node, Mode::Strict))
    };
    if let Some(node) = parent.operations.iter().find(is_it) {
        let xml = fragment::detach(reader).map_err(syntax)?;
        return Ok(Some(Nested { parent: InstanceId::default(), node, xml }));
    }
    let member = find_member(parent, name, namespace, &mut 0, Mode::Reply);
    let Some(node) = member.filter(|node| matches!(node.kind, Kind::Container { .. } | Kind::List { .. }))
    else {
        return reader.skip().map(|_| None).map_err(syntax);
    };
    let (mut keys, mut found) = (vec![None; node.keys().len()], None);
    while let Some(name) = reader.next_element().map_err(syntax)? {
        let key = find_member(node, name, reader.namespace(), &mut 0, Mode::Reply).filter(|it| it.is_key());
        if let Some((key, ty)) = key.and_then(|key| Some((key, key.ty()?))) {
            let value = read_value(reader, key, ty, node.schema(), Mode::Reply)?.map_err(DataError::invalid);
            let value = value.map_err(|error| error.inside(Step::new(key)).inside(Step::new(node)))?;
            keys[key.index] = Some(Predicate::Key(Name::Node(key), value.into_owned()));
        } else if let Some(inner) = find(reader, name, node).map_err(|error| error.inside(Step::new(node)))?
            && found.replace(inner).is_some()
        {
            let second = DataError::new(DataErrorKind::Duplicate, "it holds two operations or events");
            return Err(second.inside(Step::new(node)));
        }
    }
    let Some(mut found) = found else { return Ok(None) };
    let predicates = keys.into_iter().collect::<Option<_>>();
    let missing = || DataError::new(DataErrorKind::Missing, "the entry lacks a key").inside(Step::new(node));
    found.parent.prepend(Step { name: Name::Node(node), predicates: predicates.ok_or_else(missing)? });
    Ok(Some(found))
}
