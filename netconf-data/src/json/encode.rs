//! Trees to JSON.

use std::fmt::Write;

use super::document::heading;
use super::literal::{Notation, alternatives};
use super::member::inherited;
use super::opaque::Json;
use super::reader::plain_length;
use crate::error::DataError;
use crate::path::Step;
use crate::schema::{Base, Kind, Module, Node};
use crate::tree::{Field, Fields, case_fields};
use crate::value::canonical::as_written;
use crate::value::{AnyData, Naming, Scalar, Value};
use crate::xml::escape;

type Result<T = ()> = std::result::Result<T, DataError>;

/// Puts a comma after every member and item, and takes the last one back at the closing bracket.
#[derive(Default)]
pub(crate) struct Encoder {
    pub out: String,
    /// The depth, if each member gets a line.
    indent: Option<usize>,
    scratch: String,
}

impl Encoder {
    pub fn pretty() -> Self {
        Self { indent: Some(0), ..Self::default() }
    }

    /// Writes a whole piece of data, under its own name if it has one.
    pub fn finish(mut self, node: &'static Node, fields: &dyn Fields) -> Result<String> {
        match heading(node) {
            Some(heading) => {
                self.open('{');
                self.name(heading, None);
                self.object(node, fields).map_err(|error| error.inside(Step::new(heading)))?;
                self.out.push(',');
                self.close('}');
            }
            None => drop(self.object(node, fields)?),
        }
        self.line();
        Ok(self.out)
    }

    /// Says whether it has any members.
    fn object(&mut self, node: &'static Node, fields: &dyn Fields) -> Result<bool> {
        self.open('{');
        self.members(node, fields, inherited(node))?;
        Ok(self.close('}'))
    }

    fn members(&mut self, parent: &'static Node, fields: &dyn Fields, outer: Option<&Module>) -> Result {
        parent
            .children()
            .iter()
            .enumerate()
            .try_for_each(|(index, child)| self.field(child, fields.field(index), outer))
    }

    #[inline]
    fn field(&mut self, node: &'static Node, field: Field<'_>, outer: Option<&Module>) -> Result {
        let inside = |error: DataError| error.inside(Step::new(node));
        match field {
            Field::Leaf(slot) => match (slot.get(), &node.kind) {
                (None, _) => return Ok(()),
                (Some(Scalar { value: Value::Any(content), .. }), Kind::Rest) => {
                    return self.mounted(&content, node);
                }
                (Some(value), _) => {
                    self.name(node, outer);
                    self.value(node, &value)
                        .map_err(|cause| inside(unwritable(node, &value.value, cause)))?;
                }
            },
            Field::LeafList(values) if !values.is_empty() => {
                self.array(node, outer, values.len(), |this, at| {
                    let value = values.value(at);
                    this.value(node, &value).map_err(|cause| inside(unwritable(node, &value.value, cause)))
                })?
            }
            Field::List(list) if !list.is_empty() => self.array(node, outer, list.len(), |this, at| {
                let entry = list.entry(at);
                this.object(node, entry).map(drop).map_err(|error| error.inside(Step::entry(node, entry, at)))
            })?,
            Field::Choice(slot) => {
                let Some((case, variant)) = slot.get() else { return Ok(()) };
                let case = node.children()[case];
                return case_fields(case, variant).map_or(Ok(()), |fields| self.members(case, fields, outer));
            }
            _ => {
                let Some(content) = field.content() else { return Ok(()) };
                let start = self.out.len();
                self.name(node, outer);
                let has_members = self.object(node, content).map_err(inside)?;
                if !has_members && matches!(node.kind, Kind::Container { presence: false }) {
                    self.out.truncate(start);
                    return Ok(());
                }
            }
        }
        self.out.push(',');
        Ok(())
    }

    #[inline]
    fn array(
        &mut self,
        node: &Node,
        outer: Option<&Module>,
        count: usize,
        item: impl Fn(&mut Self, usize) -> Result,
    ) -> Result {
        self.name(node, outer);
        self.open('[');
        for position in 0..count {
            self.line();
            item(self, position)?;
            self.out.push(',');
        }
        self.close(']');
        Ok(())
    }

    /// The error is the cause.
    #[inline]
    fn value(&mut self, node: &Node, scalar: &Scalar<'_>) -> std::result::Result<(), String> {
        match &scalar.value {
            Value::Empty => self.out.push_str("[null]"),
            Value::Bool(_) => scalar.value.write(&mut self.out, &mut Naming::Display)?,
            Value::Int(_) if is_number(node, scalar) => {
                scalar.value.write(&mut self.out, &mut Naming::Display)?
            }
            Value::String(text) => self.text(text)?,
            Value::Any(content) => match content.json_in(node.module)?.as_ref() {
                content @ Json::Object(_) => self.opaque(content),
                content if matches!(node.kind, Kind::AnyXml) => self.opaque(content),
                _ => return Err("in JSON, anydata can hold only members, not a bare value".into()),
            },
            // The text of these needs no escaping.
            Value::Int(_)
            | Value::Uint(_)
            | Value::Decimal { .. }
            | Value::Address(_, None)
            | Value::Prefix(_) => {
                self.out.push('"');
                scalar.value.write(&mut self.out, &mut Naming::Display)?;
                self.out.push('"');
            }
            value => {
                let mut text = std::mem::take(&mut self.scratch);
                text.clear();
                as_written(node, value).write(&mut text, &mut Naming::Json(node.schema()))?;
                self.text(&text)?;
                self.scratch = text;
            }
        }
        Ok(())
    }

    /// RFC 7950 §9.4 gives YANG's strings the characters of XML, in any encoding.
    #[inline]
    fn text(&mut self, text: &str) -> std::result::Result<(), String> {
        escape::check(text).map_err(|forbidden| forbidden.to_string())?;
        self.string(text);
        Ok(())
    }

    fn mounted(&mut self, content: &AnyData, rest: &Node) -> Result {
        // Its members always name their module, which tells them from misspelt children.
        match content.json_in(rest.schema().root().module).map_err(DataError::invalid)?.as_ref() {
            Json::Object(members) => self.opaque_members(members),
            _ => return Err(DataError::invalid("mounted data can hold only members, not a bare value")),
        }
        Ok(())
    }

    pub fn opaque(&mut self, value: &Json) {
        match value {
            Json::Null => self.out.push_str("null"),
            Json::Bool(value) => self.out.push_str(if *value { "true" } else { "false" }),
            Json::Number(text) => self.out.push_str(text),
            Json::String(text) => self.string(text),
            Json::Array(items) if matches!(items[..], [Json::Null]) => self.out.push_str("[null]"),
            Json::Array(items) => {
                self.open('[');
                for item in items {
                    self.line();
                    self.opaque(item);
                    self.out.push(',');
                }
                self.close(']');
            }
            Json::Object(members) => {
                self.open('{');
                self.opaque_members(members);
                self.close('}');
            }
        }
    }

    fn opaque_members(&mut self, members: &[(String, Json)]) {
        for (name, value) in members {
            self.line();
            self.string(name);
            self.colon();
            self.opaque(value);
            self.out.push(',');
        }
    }

    #[inline]
    fn string(&mut self, mut text: &str) {
        self.out.push('"');
        loop {
            let (plain, rest) = text.split_at(plain_length(text.as_bytes()));
            self.out.push_str(plain);
            match rest.bytes().next() {
                None => return self.out.push('"'),
                Some(b'"') => self.out.push_str("\\\""),
                Some(b'\\') => self.out.push_str(r"\\"),
                Some(b'\n') => self.out.push_str(r"\n"),
                Some(b'\r') => self.out.push_str(r"\r"),
                Some(b'\t') => self.out.push_str(r"\t"),
                Some(control) => drop(write!(self.out, "\\u{control:04X}")),
            }
            text = &rest[1..];
        }
    }

    #[inline]
    fn name(&mut self, node: &Node, outer: Option<&Module>) {
        self.line();
        self.out.push('"');
        if !outer.is_some_and(|outer| std::ptr::eq(outer, node.module)) {
            self.out.push_str(node.module.name);
            self.out.push(':');
        }
        self.out.push_str(node.name);
        self.out.push('"');
        self.colon();
    }

    #[inline]
    fn colon(&mut self) {
        self.out.push(':');
        if self.indent.is_some() {
            self.out.push(' ');
        }
    }

    #[inline]
    fn open(&mut self, bracket: char) {
        self.out.push(bracket);
        self.indent = self.indent.map(|depth| depth + 1);
    }

    /// Says whether there was anything between the brackets.
    #[inline]
    fn close(&mut self, bracket: char) -> bool {
        self.indent = self.indent.map(|depth| depth - 1);
        let has_content = self.out.ends_with(',');
        if has_content {
            self.out.pop();
            self.line();
        }
        self.out.push(bracket);
        has_content
    }

    #[inline]
    fn line(&mut self) {
        if let Some(depth) = self.indent {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", depth));
        }
    }
}

/// RFC 7951 §6.1: an integer of a 64-bit type is a string.
#[inline]
fn is_number(node: &Node, scalar: &Scalar<'_>) -> bool {
    let Some(ty) = node.ty() else { return false };
    let mut from_member = alternatives(&ty).iter().skip(scalar.member.into());
    from_member
        .find(|member| matches!(member.base, Base::Integer { .. }))
        .is_some_and(|it| Notation::of(it) == Notation::Number)
}

/// A value that names modules lacks only a module. That does not make it invalid, and is no secret.
#[cold]
pub(super) fn unwritable(node: &Node, value: &Value<'_>, cause: String) -> DataError {
    DataError::invalid(if value.names_modules() { cause } else { node.unless_secret(cause) })
}
