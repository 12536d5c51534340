//! The maps and sequences of a format to the fields of a tree.
//!
//! A format adds its position to an error where that is raised, so the path is kept on the way down.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::leaf;
use super::opaque::{AnyValue, Raw};
use crate::builder::{Builder, Level, Mode};
use crate::error::DataError;
use crate::json::document::{heading, is_heading, not_heading};
use crate::json::metadata::Deferred;
use crate::json::{member, saved};
use crate::path::{InstanceId, Name, Predicate, Step};
use crate::schema::{Kind, Node};
use crate::tree::{Fields, key_of};

pub(super) fn document<'de, D: Deserializer<'de>>(
    node: &'static Node,
    target: &mut dyn Fields,
    deserializer: D,
) -> Result<(), D::Error> {
    let context = &mut Context { builder: Builder::new(Mode::Strict), path: Vec::new() };
    Document { context, node, heading: heading(node), target }.deserialize(deserializer)
}

/// Reads a map that has begun as the content of `node`, which stands inside `heading` or else bare.
pub(crate) fn file<'de, A: MapAccess<'de>>(
    node: &'static Node,
    heading: Option<&'static Node>,
    target: &mut dyn Fields,
    map: A,
    builder: Builder,
) -> Result<Builder, A::Error> {
    let mut context = Context { builder, path: Vec::new() };
    Document { context: &mut context, node, heading, target }.visit_map(map).map(|()| context.builder)
}

struct Context {
    builder: Builder,
    /// To the container or entry that is being read.
    path: Vec<Step>,
}

impl Context {
    fn fail<E: Error>(&self, error: DataError) -> E {
        let mut placed = DataError::new(error.kind(), error.message());
        placed.path_mut().steps = [&self.path[..], &error.path().steps].concat();
        E::custom(placed)
    }

    fn report<E: Error>(&mut self, finding: DataError) -> Result<(), E> {
        self.builder.report(finding).map_err(|error| self.fail(error))
    }

    fn members<'de, A: MapAccess<'de>>(
        &mut self,
        level: &mut Level,
        target: &mut dyn Fields,
        mut map: A,
    ) -> Result<(), A::Error> {
        let mut deferred = Deferred::default();
        while let Some(name) = map.next_key_seed(Key { context: self, level })? {
            match name {
                Named::Nothing => drop(map.next_value::<IgnoredAny>()?),
                Named::Child(node) => {
                    let is_array = matches!(node.kind, Kind::List { .. } | Kind::LeafList { .. });
                    map.next_value_seed(Member { context: self, level, target, node, is_array })?;
                    let key = node.is_key().then(|| key_of(target, node.index)).flatten();
                    if let (Some(key), Some(entry)) = (key, self.path.last_mut()) {
                        entry.predicates.push(Predicate::Key(Name::Node(node), key.into_owned()));
                    }
                }
                Named::Deferred(name) => {
                    let value = map.next_value_seed(AnyValue::default())?.exact();
                    deferred.push(name, value.map_err(|cause| self.fail(DataError::invalid(cause)))?, 0);
                }
            }
        }
        deferred.finish(&mut self.builder, level, target).map_err(|error| self.fail(error))
    }
}

struct Document<'r> {
    context: &'r mut Context,
    node: &'static Node,
    heading: Option<&'static Node>,
    target: &'r mut dyn Fields,
}

impl<'de> Visitor<'de> for Document<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of YANG data")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self { context, node, heading, target } = self;
        let Some(heading) = heading else {
            let mut level = Level::new(node);
            context.members(&mut level, target, map)?;
            return context.builder.complete(&level, target, 0).map_err(|error| context.fail(error));
        };
        match map.next_key::<String>()? {
            Some(name) if is_heading(node, heading, &name, true) => context.path.push(Step::new(heading)),
            other => return Err(context.fail(not_heading(heading, other.as_deref()))),
        }
        let mark = context.builder.mark();
        map.next_value_seed(Document { context, node, heading: None, target })?;
        context.builder.place(mark, || Step::new(heading));
        context.path.clear();
        map.next_key::<String>()?.map_or(Ok(()), |name| Err(context.fail(not_heading(heading, Some(&name)))))
    }
}

impl<'de> DeserializeSeed<'de> for Document<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

/// What a key names.
enum Named {
    Child(&'static Node),
    Deferred(String),
    Nothing,
}

struct Key<'r> {
    context: &'r mut Context,
    level: &'r mut Level,
}

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = Named;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_string(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = Named;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a node")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<Self::Value, E> {
        let Self { context, level } = self;
        match member::find(level, name, true) {
            Some(node) if level.has_seen(node) => context.report(member::repeated(node))?,
            Some(node) => return Ok(Named::Child(node)),
            None if Deferred::takes(level.node, name) => return Ok(Named::Deferred(name.into())),
            None => {
                saved::leave_out(&mut context.builder, level.node, name, 0).map_err(|it| context.fail(it))?
            }
        }
        Ok(Named::Nothing)
    }
}

/// One instance of a node, or with `is_array` all of a list or leaf-list.
struct Member<'r> {
    context: &'r mut Context,
    level: &'r mut Level,
    target: &'r mut dyn Fields,
    node: &'static Node,
    is_array: bool,
}

impl Member<'_> {
    fn admit<E: Error>(&mut self) -> Result<bool, E> {
        let admitted = self.context.builder.admit(self.level, self.target, self.node, 0);
        admitted.map_err(|error| self.context.fail(error))
    }

    fn is_value(&self) -> bool {
        !self.is_array && !matches!(self.node.kind, Kind::Container { .. } | Kind::List { .. })
    }

    fn wanted(&self) -> &'static str {
        match self.node.ty() {
            _ if self.is_array => "a sequence",
            Some(ty) if leaf::is_text(ty) => "a string",
            _ if self.is_value() => "a value",
            _ => "a map",
        }
    }

    fn set<E: Error>(mut self, raw: Raw) -> Result<(), E> {
        let node = self.node;
        let inside = |error: DataError| error.inside(Step::new(node));
        if !self.is_value() {
            let cause = format!("expected {}", self.wanted());
            return self.context.report(inside(DataError::invalid(cause)));
        }
        if !self.admit()? {
            return Ok(());
        }
        let Self { context, level, target, .. } = self;
        let mark = context.builder.mark();
        let value = match node.ty() {
            Some(ty) => Ok(leaf::parse(raw, node, ty).map_err(|cause| node.unless_secret(cause))),
            None => match raw.exact() {
                Ok(json) => json.into_value(node, &mut context.builder, 0).map_err(inside),
                Err(cause) => Ok(Err(cause)),
            },
        };
        value
            .and_then(|value| context.builder.set(level, target, node, value, mark, 0))
            .map_err(|error| context.fail(error))
    }
}

impl<'de> DeserializeSeed<'de> for Member<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        // Asked for a string at once, YAML would give `null` and `~` as text.
        deserializer.deserialize_option(self)
    }
}

macro_rules! values {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<(), E> {
            self.set(AnyValue::default().$method::<E>(value)?)
        }
    )*};
}

impl<'de> Visitor<'de> for Member<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = [&self.context.path[..], &[Step::new(self.node)]].concat();
        write!(f, "{} at {:#}", self.wanted(), InstanceId { steps })
    }

    values!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64, visit_str: &str);

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.is_value() && self.node.ty().is_some_and(leaf::is_text) {
            true => deserializer.deserialize_string(self),
            false => deserializer.deserialize_any(self),
        }
    }

    /// YAML gives null for a key with nothing under it, which only these cannot mean two things by.
    fn visit_none<E: Error>(self) -> Result<(), E> {
        match self.is_array || matches!(self.node.kind, Kind::Container { presence: false }) {
            true => Ok(()),
            false => self.set(AnyValue::default().visit_none::<E>()?),
        }
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.visit_none()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if !self.is_array {
            return self.set(AnyValue::default().visit_seq(items)?);
        }
        let Self { context, level, target, node, .. } = self;
        while items.next_element_seed(Member { context, level, target, node, is_array: false })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, map: A) -> Result<(), A::Error> {
        if self.is_array || self.is_value() {
            return self.set(AnyValue::default().visit_map(map)?);
        }
        if !self.admit()? {
            return IgnoredAny.visit_map(map).map(drop);
        }
        let Self { context, level, target, node, .. } = self;
        let mark = context.builder.mark();
        let (mut inner, content) = context.builder.open(level, target, node);
        context.path.push(Step::new(node));
        context.members(&mut inner, content, map)?;
        context.path.pop();
        context.builder.close(target, &inner, Ok(()), mark, 0).map_err(|error| context.fail(error))
    }
}
