//! XML to [`AnyData`]: the same elements and text, in a form that stands on its own.
//!
//! Elements lose their prefixes, and each prefix that an attribute or a text uses is declared
//! where it is used. Equal content therefore mostly becomes equal text.

use super::BASE_NAMESPACE;
use super::encode::Encoder;
use super::escape::{self, Forbidden};
use super::reader::{InScope, Item, Reader, split_name, undeclared};
use crate::error::DataError;
use crate::tree::{Data, Typed};
use crate::value::{AnyData, prefix_spans};

impl AnyData {
    /// Takes any number of elements, or text. It fails unless they are well-formed.
    pub fn from_xml(xml: &str) -> Result<Self, DataError> {
        let mut reader = Reader::new(xml);
        let mut capture = Capture::new(true);
        capture
            .content(&mut reader)
            .and_then(|()| capture.finish())
            .map_err(|error| error.located(reader.source()))
    }

    /// Holds typed data, from this model or any other.
    pub fn from_data(data: &impl Data) -> Result<Self, DataError> {
        Ok(Self::from_parts(Encoder::default().finish(data.node(), data)?, Vec::new()))
    }

    /// Reads the content as typed data, as [`xml::from_slice`](super::from_slice) does.
    pub fn to_data<T: Typed>(&self) -> Result<T, DataError> {
        super::from_slice(self.whole_xml().map_err(DataError::invalid)?.as_bytes())
    }
}

pub(crate) struct Capture {
    out: String,
    /// Of the element that holds the content.
    attributes: Vec<(String, String)>,
    keeps_blanks: bool,
    /// The first thing that cannot be written back. Reading goes on past it.
    damage: Option<DataError>,
}

impl Capture {
    /// White space between elements means nothing in anydata, but may in anyxml.
    pub fn new(keeps_blanks: bool) -> Self {
        Self { out: String::new(), attributes: Vec::new(), keeps_blanks, damage: None }
    }

    /// Keeps an attribute of the current element, which holds the content.
    pub fn attribute(&mut self, reader: &Reader<'_>, name: &str, value: &str) {
        self.check_name(reader, name);
        self.note(reader, escape::check(value));
        self.attributes.push((name.into(), value.into()));
        self.attributes.extend(declarations(reader, reader.scope(), value));
    }

    /// Takes the content of the current element, to its end.
    pub fn content(&mut self, reader: &mut Reader<'_>) -> Result<(), DataError> {
        let mut declared = std::mem::take(&mut self.attributes);
        self.children(reader, None, &mut declared)?;
        self.note(reader, declared.iter().try_for_each(|(_, value)| escape::check(value)));
        self.attributes = declared;
        Ok(())
    }

    /// Takes the current element whole.
    pub fn element(&mut self, reader: &mut Reader<'_>) -> Result<(), DataError> {
        self.element_in(reader, None)
    }

    pub fn finish(&mut self) -> Result<AnyData, DataError> {
        let mut attributes = std::mem::take(&mut self.attributes);
        attributes.sort();
        attributes.dedup_by(|a, b| a.0 == b.0);
        self.damage
            .take()
            .map_or_else(|| Ok(AnyData::from_parts(std::mem::take(&mut self.out), attributes)), Err)
    }

    fn element_in(&mut self, reader: &mut Reader<'_>, outer_default: Option<&str>) -> Result<(), DataError> {
        let (prefix, local) = split_name(reader.tag());
        let (namespace, default) = (reader.namespace(), reader.resolve("").unwrap_or_default());
        // An identity without a prefix is in the default namespace, so a foreign one must stay.
        let keeps_prefix = !matches!(default, "" | BASE_NAMESPACE) && default != namespace || prefix == "xml";
        let (tag, default) = if keeps_prefix { (reader.tag(), default) } else { (local, namespace) };
        let default = default.to_owned();

        let mut declared = Vec::new();
        if outer_default != Some(&default) {
            declared.push(("xmlns".to_owned(), default.clone()));
        }
        if keeps_prefix && prefix != "xml" {
            declared.push((format!("xmlns:{prefix}"), namespace.to_owned()));
        }
        self.check_name(reader, tag);
        self.out.extend(["<", tag]);
        let declarations_at = self.out.len();
        self.own_attributes(reader, &mut declared);
        self.out.push('>');

        let content_at = self.out.len();
        self.children(reader, Some(&default), &mut declared)?;
        match self.out.len() == content_at {
            true => self.out.replace_range(content_at - 1.., "/>"),
            false => self.out.extend(["</", tag, ">"]),
        }
        if !declared.is_empty() {
            declared.sort();
            declared.dedup_by(|a, b| a.0 == b.0);
            let mut text = String::new();
            let written =
                declared.iter().try_for_each(|(name, value)| escape::push_attribute(&mut text, name, value));
            self.note(reader, written);
            self.out.insert_str(declarations_at, &text);
        }
        Ok(())
    }

    fn own_attributes(&mut self, reader: &Reader<'_>, declared: &mut Vec<(String, String)>) {
        for attribute in reader.attributes() {
            let name = match (attribute.prefix, reader.resolve(attribute.prefix)) {
                ("", _) => attribute.name.to_owned(),
                (prefix, Some(namespace)) => {
                    declared
                        .extend((prefix != "xml").then(|| (format!("xmlns:{prefix}"), namespace.to_owned())));
                    format!("{prefix}:{}", attribute.name)
                }
                // Junos leaves its own prefix undeclared in some replies.
                (prefix, None) => {
                    self.damage
                        .get_or_insert_with(|| DataError::invalid(undeclared(prefix)).at(reader.offset()));
                    continue;
                }
            };
            self.check_name(reader, &name);
            declared.extend(declarations(reader, reader.scope(), &attribute.value));
            let written = escape::push_attribute(&mut self.out, &name, &attribute.value);
            self.note(reader, written);
        }
    }

    fn children(
        &mut self,
        reader: &mut Reader<'_>,
        default: Option<&str>,
        declared: &mut Vec<(String, String)>,
    ) -> Result<(), DataError> {
        let (mut text, mut has_elements, scope) = (String::new(), false, reader.scope());
        loop {
            let item = reader.next_mixed()?;
            if let Item::Text(piece) = item {
                text.push_str(&piece);
                continue;
            }
            has_elements |= matches!(item, Item::Element(_));
            if !has_elements || self.keeps_blanks || !text.trim_ascii().is_empty() {
                declared.extend(declarations(reader, scope, &text));
                let written = escape::push_text(&mut self.out, &text);
                self.note(reader, written);
            }
            text.clear();
            match item {
                Item::Element(_) => self.element_in(reader, default)?,
                _ => return Ok(()),
            }
        }
    }

    fn check_name(&mut self, reader: &Reader<'_>, name: &str) {
        if let Err(cause) = super::name::check_qualified(name) {
            self.damage.get_or_insert_with(|| DataError::invalid(cause).at(reader.offset()));
        }
    }

    fn note(&mut self, reader: &Reader<'_>, written: Result<(), Forbidden>) {
        if let Err(forbidden) = written {
            self.damage.get_or_insert_with(|| DataError::invalid(forbidden).at(reader.offset()));
        }
    }
}

/// A declaration for each prefix in scope that the text may use.
fn declarations(reader: &Reader<'_>, scope: InScope, text: &str) -> Vec<(String, String)> {
    let declaration = |(prefix, namespace): (&str, &str)| (format!("xmlns:{prefix}"), namespace.to_owned());
    prefixes_used(reader, scope, text).map(declaration).collect()
}

/// Each prefix in scope that the text may use, once, with its namespace.
pub(crate) fn prefixes_used<'r>(
    reader: &'r Reader<'_>,
    scope: InScope,
    text: &'r str,
) -> impl Iterator<Item = (&'r str, &'r str)> {
    let mut prefixes: Vec<&str> =
        prefix_spans(text).map(|span| &text[span]).filter(|prefix| *prefix != "xml").collect();
    prefixes.sort_unstable();
    prefixes.dedup();
    prefixes.into_iter().filter_map(move |prefix| Some((prefix, reader.resolve_in(scope, prefix)?)))
}
