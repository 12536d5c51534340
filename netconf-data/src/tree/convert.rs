//! Between a [`Tree`] and generated structs, and between the trees of two models.

use std::marker::PhantomData;

use super::merge::put;
use super::{Action, Data, Field, FieldMut, Fields, Rpc, Shape, Struct, Tree, Typed};
use super::{copy, copy_field, field_at_mut, remove_at};
use crate::cursor::{Cursor, Route};
use crate::decoded::Decoded;
use crate::error::{DataError, DataErrorKind};
use crate::path::InstanceId;
use crate::path::form::Content;
use crate::path::typed::{Path, Place};
use crate::schema::{Node, Schema};
use crate::value::{Scalar, Value, parse_for};

impl Tree {
    /// A copy of any data, such as a generated `Root`.
    pub fn from_data(data: &dyn Data) -> Self {
        let mut tree = Self::of(data.node());
        copy(data, &mut tree);
        tree
    }

    /// A copy as generated structs.
    ///
    /// # Errors
    /// If `T` is not the type of this very data, or a type of your own refuses a value.
    pub fn to_data<T: Typed>(&self) -> Result<T, DataError> {
        if T::schema_node() != self.node() {
            return Err(DataError::invalid("the type is of another model, or of another part of it"));
        }
        if let Some(missing) = first_missing(&self.cursor()) {
            return Err(missing);
        }
        let mut typed = T::blank();
        copy_field(Field::Struct(self), FieldMut::Struct(&mut typed)).map_err(DataError::invalid)?;
        Ok(typed)
    }

    /// The same datastore in another model, such as a later revision. Nodes are matched by namespace and
    /// name. What the other model lacks or cannot read is left out, and is a finding.
    pub fn translate(&self, schema: &'static Schema) -> Decoded<Self> {
        let mut translated = Decoded::new(Self::new(schema));
        translate(&self.cursor(), schema.root(), &mut translated.data, &mut translated.findings);
        translated
    }
}

/// A field that cannot be absent would keep its placeholder, which must not pass for a value.
fn first_missing(parent: &Cursor<'_>) -> Option<DataError> {
    fn lacking(parent: &Cursor<'_>, within: &'static Node) -> Option<&'static Node> {
        within.children().iter().find_map(|child| match (child.kind(), parent.field(child)) {
            (_, field) if child.required && super::is_empty(field) && !child.is_only_grouping() => {
                Some(*child)
            }
            (_, Field::Choice(slot)) => lacking(parent, child.children()[slot.get()?.0]),
            (_, field) if child.required && super::is_empty(field) => {
                child.children().iter().copied().find(|it| it.required)
            }
            _ => None,
        })
    }
    let own = parent.node().has_required().then(|| lacking(parent, parent.node())).flatten().map(|node| {
        DataError::new(DataErrorKind::Missing, format!("its struct cannot be without {:?}", node.name))
            .on(parent.path())
    });
    let has_structs = |member: &&&'static Node| !member.children().is_empty();
    own.or_else(|| {
        let members = parent.node().data_children().iter().filter(has_structs);
        members.flat_map(|member| parent.instances(member)).find_map(|child| first_missing(&child))
    })
}

fn translate(
    source: &Cursor<'_>,
    parent: &'static Node,
    target: &mut dyn Fields,
    findings: &mut Vec<DataError>,
) {
    for child in source.children() {
        let namesake = parent.find(child.node().module, child.node().name);
        let Some(node) = namesake.filter(|node| {
            node.kind() == child.node().kind() && node.keys().len() == child.node().keys().len()
        }) else {
            findings.push(
                DataError::new(DataErrorKind::UnknownNode, "the model has no such node").on(child.path()),
            );
            continue;
        };
        let leaves = if child.leaf_value().is_some() { &[node][..] } else { node.keys() };
        let values = leaves.iter().zip(child.instance().value().into_iter().chain(child.instance().key()));
        match values.map(|(leaf, value)| reread(leaf, value)).collect::<Result<Vec<_>, _>>() {
            Ok(values) => {
                if let Some(content) = put(target, node, &values, values.first().map(Scalar::borrowed)) {
                    translate(&child, node, content, findings);
                }
            }
            Err(cause) => findings.push(DataError::invalid(cause).on(child.path())),
        }
    }
}

/// A value that names modules knows their namespaces, which its text would lose.
fn reread(leaf: &'static Node, scalar: Scalar<'_>) -> Result<Scalar<'static>, String> {
    match scalar.value.names_modules() || matches!(scalar.value, Value::Any(_)) {
        true => Ok(scalar.into_owned()),
        false => parse_for(leaf, scalar.value.to_string()),
    }
}

/// The output of an rpc or action as [`Data`], which its struct alone is not.
pub struct Output<O> {
    node: &'static Node,
    content: O,
}

impl<O: Struct> Output<O> {
    /// An output of this rpc, with nothing in it.
    pub fn of_rpc<R: Rpc<Output = O>>() -> Self {
        Self::after(R::schema_node())
    }

    /// An output of this action, with nothing in it.
    pub fn of_action<A: Action<Output = O>>() -> Self {
        Self::after(A::schema_node())
    }

    fn after(input: &'static Node) -> Self {
        Self {
            node: input.parent().and_then(Node::output).expect("an input has its operation"),
            content: O::blank(),
        }
    }
}

impl<O> Output<O> {
    /// The same operation's output, with this content.
    #[must_use]
    pub fn with(self, content: O) -> Self {
        Self { content, ..self }
    }

    /// Its struct.
    pub fn into_inner(self) -> O {
        self.content
    }
}

impl<O: Struct> Fields for Output<O> {
    fn field(&self, index: usize) -> Field<'_> {
        self.content.field(index)
    }

    fn field_mut(&mut self, index: usize) -> FieldMut<'_> {
        self.content.field_mut(index)
    }

    fn shape(&self) -> &'static Shape {
        self.content.shape()
    }
}

impl<O: Struct> Data for Output<O> {
    fn node(&self) -> &'static Node {
        self.node
    }
}

/// Writes generated structs and values into a [`Tree`], at any of the nodes that a typed path stands for.
///
/// `F` is the path's [`Form`](crate::path::form::Form). Unlike the path, it is always `Send` and `Sync`.
pub struct Template<F> {
    pattern: InstanceId,
    node: &'static Node,
    form: PhantomData<fn() -> F>,
}

impl<F> Template<F> {
    /// For the nodes that this path stands for.
    pub fn new<P: Place<Form = F>>(path: &Path<P>) -> Self {
        Self { pattern: path.to_instance_id(), node: path.as_raw().node, form: PhantomData }
    }

    /// What the model says of its nodes.
    pub fn node(&self) -> &'static Node {
        self.node
    }

    /// Replaces what is at `path` by the content. The path decides the keys of an entry.
    ///
    /// # Errors
    /// If the path does not name one of the template's nodes, or the tree is of another model.
    pub fn write(
        &self,
        tree: &mut Tree,
        path: &InstanceId,
        content: &impl Content<F>,
    ) -> Result<(), DataError> {
        if path.steps.len() != self.pattern.steps.len() || !path.starts_with(&self.pattern) {
            return Err(DataError::invalid(format_args!("it is not at {:#}", self.pattern)).on(path.clone()));
        }
        if !std::ptr::eq(self.node.schema().root(), tree.node()) {
            return Err(DataError::invalid("the tree is of another model than the path"));
        }
        content.view(|content| write(tree, path, content))
    }
}

fn write(tree: &mut Tree, path: &InstanceId, content: Field<'_>) -> Result<(), DataError> {
    let steps = Route::of(path, tree.node())?.steps;
    let node = path.node().unwrap_or(tree.node());
    let written = match content {
        Field::Absent => return tree.create(path),
        Field::Struct(content) => {
            let target = tree.reach(&steps)?;
            node.children()[node.keys().len()..].iter().try_for_each(|child| {
                remove_at(target, child);
                copy_field(content.field(child.index), target.field_mut(child.index))
            })
        }
        _ if node.is_key() => return tree.reach(&steps[..steps.len() - 1]).map(drop),
        _ => {
            let parent = tree.reach(&steps[..steps.len() - 1])?;
            remove_at(parent, node);
            copy_field(content, field_at_mut(parent, node))
        }
    };
    written.map_err(|cause| DataError::invalid(cause).on(path.clone()))
}
