//! Writing XML element by element, with data of a model wherever that is wanted.

use std::fmt::{self, Display, Write};
use std::ops::Range;

use super::encode::Encoder;
use super::reader::{Reader, split_name, undeclared};
use super::{escape, name};
use crate::cursor::Cursor;
use crate::error::DataError;
use crate::filter::{Part, Selection};
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Module, Node};
use crate::tree::Data;
use crate::value::{Naming, Prefixes, Value, XPath};

type Annotate<'f, 'a> = Option<&'f mut dyn FnMut(&Cursor<'a>, &mut Writer)>;

/// Writes XML. It escapes text and checks names, and [`Self::finish`] reports the first fault.
///
/// ```
/// let mut writer = netconf_runtime::xml::Writer::new();
/// writer.start("ping").namespace("", "urn:example:tools");
/// writer.leaf("host", "a&b").leaf("count", 3).end();
/// assert_eq!(writer.finish()?, r#"<ping xmlns="urn:example:tools"><host>a&amp;b</host><count>3</count></ping>"#);
/// # Ok::<(), netconf_runtime::DataError>(())
/// ```
#[derive(Default)]
pub struct Writer {
    encoder: Encoder,
    open: Vec<Open>,
    /// What [`Self::prefix_for`] has bound in the start tag that is open.
    prefixes: Option<Prefixes>,
    pub(super) fault: Option<DataError>,
}

struct Open {
    name: Range<usize>,
    /// Until then, its start tag takes attributes.
    has_content: bool,
}

impl Writer {
    /// A writer that has written nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens an element, whose name may have a prefix.
    pub fn start(&mut self, name: &str) -> &mut Self {
        self.note(name::check_qualified(name).map_err(DataError::invalid));
        self.open(name)
    }

    /// Declares a namespace on the element just opened. The empty prefix declares the default one.
    pub fn namespace(&mut self, prefix: &str, namespace: &str) -> &mut Self {
        match prefix {
            "" => self.attribute("xmlns", namespace),
            _ => self.attribute(&format!("xmlns:{prefix}"), namespace),
        }
    }

    /// Declares a namespace on the element just opened, and gives its prefix: `wanted`, unless the value
    /// of a leaf or an earlier call needs that.
    pub fn prefix_for(&mut self, wanted: &'static str, namespace: &'static str) -> String {
        self.prefixes.get_or_insert_with(|| Prefixes::new(None)).bind(wanted.into(), namespace.into()).into()
    }

    /// Gives the element just opened an attribute.
    pub fn attribute(&mut self, name: &str, value: &str) -> &mut Self {
        let written = match self.open.last() {
            Some(Open { has_content: false, .. }) => name::check_qualified(name)
                .map_err(DataError::invalid)
                .and_then(|()| self.encoder.attribute(name, value)),
            _ => Err(DataError::invalid(format_args!("the attribute {name:?} is in no start tag"))),
        };
        self.note(written)
    }

    /// Gives the element just opened the attributes of the reader's, without the declarations of their prefixes.
    pub fn attributes_of(&mut self, reader: &Reader<'_>) -> &mut Self {
        for attribute in reader.attributes() {
            let (prefix, name) = (attribute.prefix, attribute.name);
            self.note(name::check(name).map_err(DataError::invalid));
            match reader.resolve(prefix) {
                None => self.note(Err(DataError::invalid(undeclared(prefix)))),
                Some(_) if prefix.is_empty() => self.attribute(name, &attribute.value),
                Some(_) => self.attribute(&format!("{prefix}:{name}"), &attribute.value),
            };
        }
        self
    }

    /// Writes text.
    pub fn text(&mut self, text: impl Display) -> &mut Self {
        let mut escaping = Escaping { out: self.content(), result: Ok(()) };
        write!(escaping, "{text}").ok();
        let written = escaping.result.map_err(DataError::invalid);
        self.note(written)
    }

    /// Declares an expression's prefixes on the element just opened, and writes it as the text.
    pub fn xpath(&mut self, expression: &XPath) -> &mut Self {
        let (mut text, mut prefixes) =
            (String::new(), self.prefixes.take().unwrap_or_else(|| Prefixes::new(None)));
        // The prefix of the element itself must keep its meaning.
        let own =
            self.open.last().map_or("", |open| split_name(&self.encoder.out[open.name.clone()]).0).to_owned();
        if !own.is_empty() {
            prefixes.bind_exactly(&own, "");
        }
        let written = expression.write(&mut text, &mut Naming::Xml(&mut prefixes));
        for (prefix, namespace) in prefixes.iter().filter(|(_, namespace)| !namespace.is_empty()) {
            self.namespace(prefix, namespace);
        }
        self.note(written.map_err(DataError::invalid)).text(text)
    }

    /// Writes what is XML already. It is not checked.
    pub fn raw(&mut self, xml: &str) -> &mut Self {
        // With room for the end tags, so that a large text is not copied again.
        const END_TAGS: usize = 64;
        let out = self.content();
        out.reserve(xml.len() + END_TAGS);
        out.push_str(xml);
        self
    }

    /// Closes the innermost element that is open. One that was given only attributes becomes `<name/>`.
    pub fn end(&mut self) -> &mut Self {
        self.declare_prefixes();
        match (self.open.pop(), &mut self.encoder.out) {
            (Some(Open { has_content: false, .. }), out) => out.push_str("/>"),
            (Some(Open { name, .. }), out) => {
                out.push_str("</");
                out.extend_from_within(name);
                out.push('>');
            }
            (None, _) => return self.note(Err(DataError::invalid("no element is open"))),
        }
        self
    }

    /// Writes a whole element that holds text.
    pub fn leaf(&mut self, name: &str, text: impl Display) -> &mut Self {
        self.start(name).text(text).end()
    }

    /// Writes data as [`to_string`](super::to_string) does, inside the containers and list entries that
    /// `parent` names. For data at the top, that is the empty path.
    pub fn data(&mut self, parent: &InstanceId, data: &dyn Data) -> &mut Self {
        self.content();
        let xml = Encoder::default().finish(data.node(), data);
        let written = xml.and_then(|xml| self.encoder.below(parent, &xml));
        self.note(written)
    }

    /// Writes what is selected of a node, in its element. The top of the data has none.
    pub fn selection(&mut self, cursor: &Cursor<'_>, selection: &Selection) -> &mut Self {
        self.selected(cursor, selection, &mut None)
    }

    /// As [`Self::selection`], and calls `annotate` in each start tag, where it can add attributes.
    pub fn annotated<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        selection: &Selection,
        mut annotate: impl FnMut(&Cursor<'a>, &mut Self),
    ) -> &mut Self {
        self.selected(cursor, selection, &mut Some(&mut annotate))
    }

    /// Closes the elements that are open, and gives the text.
    ///
    /// # Errors
    /// If a name was none, or a text held a character that XML cannot carry.
    pub fn finish(&mut self) -> Result<String, DataError> {
        while !self.open.is_empty() {
            self.end();
        }
        let Self { encoder, fault, .. } = std::mem::take(self);
        fault.map_or(Ok(encoder.out), Err)
    }

    fn selected<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        selection: &Selection,
        annotate: &mut Annotate<'_, 'a>,
    ) -> &mut Self {
        let written = match cursor.parent() {
            None => self.children(cursor, selection, None, annotate),
            Some(_) => self.element(cursor, selection, None, annotate),
        };
        self.note(written)
    }

    fn children<'a>(
        &mut self,
        parent: &Cursor<'a>,
        selection: &Selection,
        outer: Option<&Module>,
        annotate: &mut Annotate<'_, 'a>,
    ) -> Result<(), DataError> {
        self.content();
        let instance = parent.instance();
        if let Some(content) = instance.content().filter(|_| selection.is_all() && annotate.is_none()) {
            return self.encoder.members(instance.node, content, outer);
        }
        selection
            .children(instance)
            .try_for_each(|(child, below)| self.element(&parent.below(child), below, outer, annotate))
    }

    fn element<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        selection: &Selection,
        outer: Option<&Module>,
        annotate: &mut Annotate<'_, 'a>,
    ) -> Result<(), DataError> {
        let node: &'static Node = cursor.node();
        if matches!(node.kind, Kind::Rest) {
            self.content();
            return self.encoder.field(node, cursor.instance().field, outer);
        }
        self.open(node.name);
        if outer.is_none_or(|outer| !std::ptr::eq(outer, node.module)) {
            self.namespace("", node.module.namespace);
        }
        if let Some(annotate) = annotate {
            self.prefixes = Some(Prefixes::new(Some(node.schema())));
            annotate(cursor, self);
        }
        let written = match (&selection.0, cursor.leaf_value()) {
            (Part::Xml(part), _) => self.value(node, &Value::Any(part.clone())),
            (_, Some(value)) => self.value(node, value),
            (_, None) if selection.children(cursor.instance()).next().is_none() => {
                self.end();
                Ok(())
            }
            (_, None) => {
                self.children(cursor, selection, Some(node.module), annotate).map(|()| _ = self.end())
            }
        };
        written.map_err(|error| error.inside(Step::new(node)))
    }

    fn value(&mut self, node: &Node, value: &Value<'_>) -> Result<(), DataError> {
        self.open.pop();
        self.encoder.value(node, value, self.prefixes.take())
    }

    fn open(&mut self, name: &str) -> &mut Self {
        let out = self.content();
        out.extend(["<", name]);
        let name = out.len() - name.len()..out.len();
        self.open.push(Open { name, has_content: false });
        self
    }

    /// Ends the start tag if it is still open.
    fn content(&mut self) -> &mut String {
        self.declare_prefixes();
        if self.open.last_mut().is_some_and(|open| !std::mem::replace(&mut open.has_content, true)) {
            self.encoder.out.push('>');
        }
        &mut self.encoder.out
    }

    fn declare_prefixes(&mut self) {
        for (prefix, namespace) in self.prefixes.take().iter().flat_map(Prefixes::iter) {
            self.namespace(prefix, namespace);
        }
    }

    fn note(&mut self, written: Result<(), DataError>) -> &mut Self {
        self.fault = self.fault.take().or(written.err());
        self
    }
}

struct Escaping<'a> {
    out: &'a mut String,
    result: Result<(), escape::Forbidden>,
}

impl Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.result = self.result.and_then(|()| escape::push_text(self.out, text));
        Ok(())
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("bytes", &self.encoder.out.len()).finish_non_exhaustive()
    }
}
