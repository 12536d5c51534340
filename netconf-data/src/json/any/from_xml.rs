//! The content of anydata, from XML to JSON. Each error is a cause.

use std::collections::hash_map::Entry;

use crate::builder::Mode;
use crate::error::quoted;
use crate::json;
use crate::json::opaque::Json;
use crate::json::reader::MAX_DEPTH;
use crate::schema::{Module, Schema};
use crate::tree::Tree;
use crate::value::{AnyData, prefix_spans};
use crate::xml;
use crate::xml::reader::{Item, Reader};

type Result<T = ()> = std::result::Result<T, String>;

pub(super) fn convert(content: &AnyData, holder: &'static Module) -> Result<Json> {
    if let Some((name, _)) = content.attributes().find(|(name, _)| !name.starts_with("xmlns")) {
        return Err(no_attributes(name));
    }
    let (schema, source) = (holder.schema(), content.as_xml());
    let mut reader = Reader::new(source);
    // The elements of one name are one member, wherever they stand.
    let mut groups = Groups::default();
    loop {
        match reader.next().map_err(cause)? {
            Item::Element(name) => {
                let name = member_name(schema, &reader, name, holder)?.1;
                groups.add(name).push(whole_element(&mut reader)?);
            }
            Item::Text(_) => return content_of(schema, &mut Reader::new(source), holder, true),
            Item::End => break,
        }
    }
    let member = |(name, elements): (String, Vec<&str>)| {
        let xml = elements.concat();
        let only = |object| if let Json::Object(mut members) = object { members.pop() } else { None };
        let typed = by_types(schema, &xml).and_then(only);
        let member = match typed {
            Some(member) => Some(member),
            None => only(content_of(schema, &mut Reader::new(&xml), holder, true)?),
        };
        Ok((name, member.map_or(Json::Null, |(_, value)| value)))
    };
    groups.groups.into_iter().map(member).collect::<Result<_>>().map(Json::Object)
}

/// The text of the current element, with its tags.
fn whole_element<'a>(reader: &mut Reader<'a>) -> Result<&'a str> {
    let (source, start, content) = (reader.source(), reader.offset(), reader.skip().map_err(cause)?);
    let is_one_tag = source[..content.start].ends_with("/>");
    let end_tag = source[content.end..].find('>').filter(|_| !is_one_tag).map_or(0, |at| at + 1);
    Ok(&source[start..content.end + end_tag])
}

fn by_types(schema: &'static Schema, xml: &str) -> Option<Json> {
    // The reader would take a `<data>` or `<config>` of NETCONF for a wrapper.
    let mut reader = Reader::new(xml);
    let name = reader.next_element().ok()??;
    schema.root().find(schema.module_by_namespace(reader.namespace())?, name)?;
    let read = xml::document::read_bytes(Tree::new(schema), xml.as_bytes(), Mode::Forgiving).ok()?;
    let tree = (read.findings.is_empty() && read.annotations.is_empty()).then_some(read.data)?;
    Json::parse(&json::to_string(&tree).ok()?).ok()
}

/// Reads the current element to its end, or with `is_top` the whole text.
fn content_of(
    schema: &'static Schema,
    reader: &mut Reader<'_>,
    outer: &'static Module,
    is_top: bool,
) -> Result<Json> {
    if reader.depth() > MAX_DEPTH / 4 {
        return Err(format!("it is nested more than {} deep", MAX_DEPTH / 4));
    }
    let (mut groups, mut text) = (Groups::default(), String::new());
    loop {
        match reader.next_mixed().map_err(cause)? {
            Item::Element(name) => {
                if let Some(attribute) = reader.attributes().first() {
                    return Err(no_attributes(attribute.name));
                }
                let (module, name) = member_name(schema, reader, name, outer)?;
                groups.add(name).push(content_of(schema, reader, module, false)?);
            }
            Item::Text(piece) => text.push_str(&piece),
            Item::End => break,
        }
    }
    if groups.groups.is_empty() {
        return if is_top { Ok(Json::String(text)) } else { guess(schema, reader, text) };
    }
    if !text.trim_ascii().is_empty() {
        return Err("it has text beside elements".into());
    }
    let member = |(name, mut values): (String, Vec<Json>)| match values.len() {
        1 => (name, values.remove(0)),
        _ => (name, Json::Array(values)),
    };
    Ok(Json::Object(groups.groups.into_iter().map(member).collect()))
}

/// Without a type, text is what it looks like, as in libyang.
fn guess(schema: &Schema, reader: &Reader<'_>, text: String) -> Result<Json> {
    let numbers = i64::from(i32::MIN)..=i64::from(u32::MAX);
    if text.parse().is_ok_and(|number: i64| numbers.contains(&number) && number.to_string() == text) {
        return Ok(Json::Number(text));
    }
    if let Ok(value) = text.parse() {
        return Ok(Json::Bool(value));
    }
    let (mut out, mut written) = (String::new(), 0);
    for span in prefix_spans(&text) {
        if let Some(namespace) = reader.resolve(&text[span.clone()]).filter(|_| &text[span.clone()] != "xml")
        {
            out.extend([&text[written..span.start], module_of(schema, namespace)?.name]);
            written = span.end;
        }
    }
    Ok(if text.is_empty() { Json::empty() } else { Json::String(out + &text[written..]) })
}

fn member_name(
    schema: &Schema,
    reader: &Reader<'_>,
    name: &str,
    outer: &Module,
) -> Result<(&'static Module, String)> {
    let module = module_of(schema, reader.namespace())?;
    Ok((module, if std::ptr::eq(module, outer) { name.into() } else { format!("{}:{name}", module.name) }))
}

fn module_of(schema: &Schema, namespace: &str) -> Result<&'static Module> {
    schema
        .module_by_namespace(namespace)
        .ok_or_else(|| format!("the model has no module with the namespace {}", quoted(namespace)))
}

fn no_attributes(name: &str) -> String {
    format!("it has the attribute {}", quoted(name))
}

fn cause(error: crate::DataError) -> String {
    error.message().into()
}

/// Values by name, in the order in which the names first came.
struct Groups<T> {
    groups: Vec<(String, Vec<T>)>,
    places: foldhash::HashMap<String, usize>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { groups: Vec::new(), places: foldhash::HashMap::default() }
    }
}

impl<T> Groups<T> {
    fn add(&mut self, name: String) -> &mut Vec<T> {
        let place = match self.places.entry(name) {
            Entry::Occupied(place) => *place.get(),
            Entry::Vacant(place) => {
                self.groups.push((place.key().clone(), Vec::new()));
                *place.insert(self.groups.len() - 1)
            }
        };
        &mut self.groups[place].1
    }
}
