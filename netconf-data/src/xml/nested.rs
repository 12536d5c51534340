//! Finding an rpc, action or notification inside the data nodes that lead to it (RFC 7950 §7.15.2).

use super::decode::{Mode, find_member, read_value, stands_for, unknown};
use super::reader::Reader;
use crate::error::{DataError, DataErrorKind};
use crate::path::{InstanceId, Name, Predicate, Step};
use crate::schema::{Kind, Node, Schema};

/// An rpc, action or notification that was found in XML, and has not been read yet.
#[derive(Clone)]
#[non_exhaustive]
pub struct Nested {
    /// The container or list entry that it belongs to. It is the root for one at the top.
    pub parent: InstanceId,
    /// What the model says of it.
    pub node: &'static Node,
    /// Its element, standing on its own.
    pub xml: String,
}

impl Nested {
    /// Looks in the reader's current element, which is a top-level node of the model, and reads to its end.
    ///
    /// With [`Mode::Strict`], nothing but keys may stand beside the way down, and finding none is an error.
    pub fn find(
        reader: &mut Reader<'_>,
        schema: &'static Schema,
        mode: Mode,
    ) -> Result<Option<Self>, DataError> {
        find(reader, schema.root(), mode == Mode::Strict)
    }
}

fn find(
    reader: &mut Reader<'_>,
    parent: &'static Node,
    is_strict: bool,
) -> Result<Option<Nested>, DataError> {
    let (name, namespace) = (reader.name(), reader.namespace());
    let is_it = |node: &&&Node| {
        node.name == name && (node.module.namespace == namespace || stands_for(namespace, node, Mode::Strict))
    };
    if let Some(node) = parent.operations().iter().find(is_it) {
        return Ok(Some(Nested { parent: InstanceId::default(), node, xml: reader.detach()? }));
    }
    match find_member(parent, name, namespace, &mut 0, Mode::Reply) {
        Some(node) if matches!(node.kind, Kind::Container { .. } | Kind::List { .. }) => {
            find_inside(reader, node, is_strict).map_err(|error| error.inside(Step::new(node)))
        }
        Some(node) if is_strict => {
            let cause = "a request holds one action, and only the keys that lead to it";
            Err(DataError::new(DataErrorKind::UnknownNode, cause).inside(Step::new(node)))
        }
        None if is_strict => Err(unknown(parent, name, reader)),
        _ => reader.skip().map(|_| None),
    }
}

fn find_inside(
    reader: &mut Reader<'_>,
    node: &'static Node,
    is_strict: bool,
) -> Result<Option<Nested>, DataError> {
    let (mut keys, mut found) = (vec![None; node.keys().len()], None);
    while let Some(name) = reader.next_element()? {
        let key = find_member(node, name, reader.namespace(), &mut 0, Mode::Reply).filter(|it| it.is_key());
        if let Some((key, ty)) = key.and_then(|key| Some((key, key.ty()?))) {
            let value = read_value(reader, key, ty, node.schema(), Mode::Reply)?;
            let value = value.map_err(|cause| DataError::invalid(cause).inside(Step::new(key)))?;
            if keys[key.index].replace(Predicate::Key(Name::Node(key), value.into_owned())).is_some()
                && is_strict
            {
                return Err(
                    DataError::new(DataErrorKind::Duplicate, "it occurs twice").inside(Step::new(key))
                );
            }
        } else if let Some(inner) = find(reader, node, is_strict)?
            && let Some(first) = found.replace(inner)
        {
            return Err(match is_strict {
                true => DataError::new(DataErrorKind::UnknownNode, "a request holds one action")
                    .inside(Step::new(first.node)),
                false => DataError::new(DataErrorKind::Duplicate, "it holds two operations or events"),
            });
        }
    }
    let Some(mut found) = found else {
        return if is_strict {
            Err(DataError::new(DataErrorKind::Missing, "the request names no action"))
        } else {
            Ok(None)
        };
    };
    let missing =
        |key: &Node| DataError::new(DataErrorKind::Missing, "the entry lacks a key").about(key.name);
    let predicates = keys.into_iter().zip(node.keys()).map(|(given, key)| given.ok_or_else(|| missing(key)));
    found.parent.prepend(Step { name: Name::Node(node), predicates: predicates.collect::<Result<_, _>>()? });
    Ok(Some(found))
}
