//! Writing XML element by element, with data of a model wherever that is wanted.

use std::fmt::Display;
use std::ops::Range;

use super::encode::Encoder;
use super::{escape, name};
use crate::data::cursor::Cursor;
use crate::data::error::DataError;
use crate::data::filter::{Part, Selection};
use crate::data::path::{InstanceId, Step};
use crate::data::schema::{Kind, Module, Node};
use crate::data::tree::Data;
use crate::data::value::{Prefixes, Value, XPath};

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
    fault: Option<DataError>,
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

    /// Writes text.
    pub fn text(&mut self, text: impl Display) -> &mut Self {
        let written = escape::push_text(self.content(), &text.to_string());
        self.note(written.map_err(DataError::invalid))
    }

    /// Declares an expression's prefixes on the element just opened, and writes it as the text.
    pub fn xpath(&mut self, expression: &XPath) -> &mut Self {
        for (prefix, namespace) in expression.prefixes() {
            self.namespace(prefix, namespace);
        }
        self.text(expression.as_str())
    }

    /// Writes what is XML already. It is not checked.
    pub fn raw(&mut self, xml: &str) -> &mut Self {
        self.content().push_str(xml);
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

impl std::fmt::Debug for Writer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer").field("bytes", &self.encoder.out.len()).finish_non_exhaustive()
    }
}
