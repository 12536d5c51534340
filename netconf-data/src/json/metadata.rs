//! The members of an object that wait for its end: annotations (RFC 7952 §5.2), which may come
//! before what they annotate, and mounted data.

use std::borrow::Cow;

use super::decode::misshapen;
use super::member::{self, split};
use super::opaque::Json;
use super::saved::junos_annotation;
use crate::builder::{Builder, Level};
use crate::decoded::Annotation;
use crate::error::{DataError, DataErrorKind, quoted};
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Node};
use crate::tree::{Field, Fields, field_at};
use crate::value::{AnyData, Identity, JsonScope, ModuleName, Value};
use crate::xml::junos;

type Result<T = ()> = std::result::Result<T, DataError>;

/// The annotations of these modules describe a node without changing what it means.
const DESCRIPTIVE: [(&str, &str); 2] = [
    ("ietf-netconf-with-defaults", "urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults"),
    (ORIGIN, "urn:ietf:params:xml:ns:yang:ietf-origin"),
];
const ORIGIN: &str = "ietf-origin";

/// Nearly every object has none, so that costs one word.
#[derive(Default)]
pub(crate) struct Deferred(Option<Box<Members>>);

#[derive(Default)]
struct Members {
    members: Vec<(String, Json, usize)>,
    /// The leaf-lists whose values are not where the text has them, since some were refused.
    shifted: Vec<usize>,
}

impl Deferred {
    pub fn takes(parent: &Node, name: &str) -> bool {
        name.starts_with('@') || member::is_for_rest(parent, name)
    }

    pub fn push(&mut self, name: String, value: Json, offset: usize) {
        self.0.get_or_insert_default().members.push((name, value, offset));
    }

    pub fn lose_positions(&mut self, leaf_list: &Node) {
        self.0.get_or_insert_default().shifted.push(leaf_list.id);
    }

    #[inline]
    pub fn finish(self, builder: &mut Builder, level: &mut Level, target: &mut dyn Fields) -> Result {
        self.0.map_or(Ok(()), |members| members.finish(builder, level, target))
    }
}

impl Members {
    fn finish(self, builder: &mut Builder, level: &mut Level, target: &mut dyn Fields) -> Result {
        let (parent, mut names) = (level.node, foldhash::HashSet::default());
        let (mut mounted, mut mounted_at) = (Vec::new(), 0);
        for (name, value, offset) in self.members {
            let annotated = name.strip_prefix('@');
            if !names.insert(name.clone()) {
                let message = format!("the member {} occurs twice", quoted(&name));
                builder.report(DataError::new(DataErrorKind::Duplicate, message).at(offset))?;
            } else if annotated == Some("") {
                annotate(builder, parent, value, offset)?;
            } else if let Some(node) = annotated.and_then(|name| member::find(level, name, true)) {
                let is_shifted = self.shifted.contains(&node.id);
                let field =
                    if level.has_seen(node) && !is_shifted { field_at(target, node) } else { Field::Absent };
                annotate_sibling(builder, node, field, value, offset)?;
            } else if member::is_for_rest(parent, &name) {
                mounted_at = if mounted.is_empty() { offset } else { mounted_at };
                mounted.push((name, value));
            } else {
                builder.report(member::unknown(parent, annotated.unwrap_or(&name)).at(offset))?;
            }
        }
        let Some(rest) = parent.rest().filter(|_| !mounted.is_empty()) else { return Ok(()) };
        match AnyData::of_json(Json::Object(mounted), parent.module) {
            Ok(content) => builder.keep(target, rest, &content),
            Err(cause) => builder.report(DataError::invalid(cause).at(mounted_at)),
        }
    }
}

fn annotate_sibling(
    builder: &mut Builder,
    node: &'static Node,
    field: Field<'_>,
    value: Json,
    offset: usize,
) -> Result {
    let targets: Vec<(Step, Json)> = match (field, value) {
        (Field::Leaf(_), value) if !matches!(node.kind, Kind::AnyData) => vec![(Step::new(node), value)],
        (Field::LeafList(values), Json::Array(items)) if items.len() <= values.len() => {
            let given = items.into_iter().enumerate().filter(|(_, item)| *item != Json::Null);
            given.map(|(at, item)| (Step::value(node, values.value(at)), item)).collect()
        }
        _ => {
            let message = "its annotations match no value that was read";
            return builder.report(DataError::invalid(message).at(offset).inside(Step::new(node)));
        }
    };
    targets.into_iter().try_for_each(|(step, annotations)| {
        let mark = builder.mark();
        let read = annotate(builder, node, annotations, offset);
        builder.place(mark, || step.clone());
        read.map_err(|error| error.inside(step))
    })
}

/// Notes the annotations of one node. The caller places them.
pub(super) fn annotate(builder: &mut Builder, node: &Node, annotations: Json, offset: usize) -> Result {
    let Json::Object(annotations) = annotations else {
        return builder
            .report(misshapen("an object of annotations", annotations.literal().kind()).at(offset));
    };
    let schema = node.schema();
    for (qualified, value) in &annotations {
        if let Some(accounted) = junos_annotation(builder, node, qualified, value, offset) {
            accounted?;
            continue;
        }
        let (module, name) = split(qualified);
        let definition =
            schema.annotations.iter().find(|it| it.name == name && Some(it.module.name) == module);
        let descriptive = DESCRIPTIVE.iter().find(|(known, _)| Some(*known) == module);
        if !builder.gives_annotations() && definition.is_none() && descriptive.is_none() {
            let message = format!(
                "data cannot hold the annotation {}, and would mean something else without it",
                quoted(qualified)
            );
            builder.report(DataError::new(DataErrorKind::UnknownAttribute, message).at(offset))?;
            continue;
        }
        let value = match (definition, value) {
            (Some(definition), _) => value.literal().parse(node, definition.ty),
            (None, Json::String(text)) if module == Some(ORIGIN) => {
                Identity::read(text, &JsonScope(node.module)).map(|origin| Value::Identity(origin).into())
            }
            (None, Json::String(text)) => Ok(Value::String(Cow::Borrowed(text)).into()),
            (None, other) => Ok(Value::String(other.to_string().into()).into()),
        };
        let module = match descriptive {
            Some((name, namespace)) => Some(ModuleName::foreign(Some(name), Some(namespace))),
            None => module.map(|module| ModuleName::of_name(schema, module)),
        };
        match value {
            Ok(value) => {
                let (path, value) = (InstanceId::default(), value.into_owned());
                let annotation = Annotation { path, module, name: name.into(), value };
                if !builder.gives_annotations() && annotation.is_deactivation() {
                    builder.leave_out(junos::deactivated().at(offset))?;
                }
                builder.annotate(annotation);
            }
            Err(cause) => {
                builder
                    .report(DataError::invalid(format!("in the annotation {name:?}, {cause}")).at(offset))?;
            }
        }
    }
    Ok(())
}
