//! The top of an XML document: finding the data inside the wrappers that NETCONF puts around it.

use super::decode::{Decoder, Mode, stands_for};
use super::junos::{self, engines::Engines};
use super::reader::Item;
use super::{BASE_NAMESPACE, charset};
use crate::builder::{Builder, Level};
use crate::decoded::Decoded;
use crate::error::{DataError, DataErrorKind, Namesake};
use crate::path::Step;
use crate::schema::{Kind, Node};
use crate::tree::{Data, Fields, Tree};

type Result<T = ()> = std::result::Result<T, DataError>;

pub(crate) const ENVELOPE_NAMESPACES: [&str; 6] = [
    "",
    BASE_NAMESPACE,
    "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda",
    "urn:ietf:params:xml:ns:netconf:notification:1.0",
    // RFC 8040 §3.4.
    "urn:ietf:params:xml:ns:yang:ietf-restconf",
    // Cisco NSO and ConfD save configuration inside a `config` of this namespace.
    "http://tail-f.com/ns/config/1.0",
];

pub(crate) fn read_bytes<T: Data>(mut target: T, bytes: &[u8], mode: Mode) -> Result<Decoded<T>> {
    let node = target.node();
    Ok(read(&mut target, node, &text_of(bytes)?, mode)?.with(target))
}

pub fn text_of(bytes: &[u8]) -> Result<std::borrow::Cow<'_, str>> {
    charset::decode(bytes).map_err(|cause| DataError::new(DataErrorKind::Syntax, cause))
}

/// Reads the content of `node` into a blank target.
pub fn read(target: &mut dyn Fields, node: &'static Node, source: &str, mode: Mode) -> Result<Decoded<()>> {
    Document::new(node, source, mode).finish(target)
}

/// Reads the content of a tree's node, which stands inside `element` or else bare.
pub(crate) fn read_file(
    target: &mut Tree,
    element: Option<&'static Node>,
    source: &str,
    builder: Builder,
) -> Result<Builder> {
    let mut document = Document { element, ..Document::new(target.node(), source, builder.mode) };
    document.decoder.builder = builder;
    document.read(target).map(|()| document.decoder.builder)
}

pub(crate) fn is_envelope(namespace: &str) -> bool {
    ENVELOPE_NAMESPACES.contains(&namespace) || junos::is_of_replies(namespace)
}

/// Reads the output of each routing engine in a reply, with the engine's name. Most replies have none.
pub(crate) fn read_engines<T: Fields>(
    blank: impl Fn() -> T,
    node: &'static Node,
    reply: &str,
) -> Result<Vec<(String, Decoded<T>)>> {
    /// Each engine takes a pass over the reply. No chassis has nearly so many.
    const MOST: usize = 256;
    let mut outputs = Vec::new();
    let mut count = usize::from(Engines::may_be_in(reply));
    while outputs.len() < count {
        let (mut output, mut document) = (blank(), Document::new(node, reply, Mode::Reply));
        document.engines = Engines::only(outputs.len());
        let read = document.read(&mut output);
        let decoded = document.decoder.builder.finish(output, read, reply)?;
        count = document.engines.names.len();
        if count > MOST {
            return Err(DataError::invalid(format_args!("it has more than {MOST} routing engines")));
        }
        outputs.extend(document.engines.names.into_iter().nth(outputs.len()).map(|name| (name, decoded)));
    }
    Ok(outputs)
}

/// Reads a reply that comes in segments. `None` if that fails: the whole text must then say why.
pub(crate) fn read_segments(
    target: &mut dyn Fields,
    node: &'static Node,
    first: &str,
    rest: &dyn super::reader::Segments,
) -> Option<crate::builder::Builder> {
    let mut document = Document::new(node, first, Mode::Reply);
    document.decoder.reader.continue_with(rest);
    document.read(target).ok().map(|()| document.decoder.builder)
}

struct Document<'a> {
    decoder: Decoder<'a>,
    level: Level,
    /// The data's own element, unless its children stand bare.
    element: Option<&'static Node>,
    /// Whether that has come.
    found: bool,
    engines: Engines,
}

impl<'a> Document<'a> {
    fn new(node: &'static Node, source: &'a str, mode: Mode) -> Self {
        let decoder = Decoder::new(source, node.schema(), mode);
        Self {
            decoder,
            level: Level::new(node),
            element: node.element(),
            found: false,
            engines: Engines::default(),
        }
    }

    fn finish(mut self, target: &mut dyn Fields) -> Result<Decoded<()>> {
        let read = self.read(target);
        self.decoder.builder.finish((), read, self.decoder.reader.source())
    }

    fn read(&mut self, target: &mut dyn Fields) -> Result {
        self.inside("", target)?;
        match self.element {
            Some(element) if !self.found => {
                Err(DataError::new(DataErrorKind::Missing, format!("there is no <{}> element", element.name)))
            }
            Some(_) => Ok(()),
            None => self.decoder.builder.complete(&self.level, target, self.decoder.reader.offset()),
        }
    }

    /// Reads to the end of a wrapper, or of the document.
    fn inside(&mut self, wrapper: &str, target: &mut dyn Fields) -> Result {
        let mut text = String::new();
        loop {
            let item = self.decoder.reader.next()?;
            if let Item::Text(piece) = item {
                text.push_str(&piece);
                continue;
            }
            // A reply that was pasted from a terminal ends with its framing.
            if !matches!((wrapper, text.trim_ascii()), (_, "") | ("", "]]>]]>")) {
                self.decoder.stray_text(&text)?;
            }
            text.clear();
            match item {
                Item::Element(name) => self.element(wrapper, name, target)?,
                _ => return Ok(()),
            }
        }
    }

    fn element(&mut self, wrapper: &str, name: &str, target: &mut dyn Fields) -> Result {
        let (node, namespace) = (self.level.node, self.decoder.reader.namespace());
        let is_envelope = is_envelope(namespace);
        let is_root = matches!(node.kind, Kind::Root);
        match (wrapper, name) {
            ("", "rpc-reply") if is_envelope && matches!(node.kind, Kind::Root | Kind::Output) => {
                self.inside(name, target)
            }
            // A proxy or a mock may pass a device's reply on whole.
            ("data", "rpc-reply") if is_envelope && is_root => self.inside(name, target),
            ("" | "rpc-reply", "data" | "config") if is_envelope && is_root => self.inside(name, target),
            ("rpc-reply", "data")
                if is_root && !node.data_children().iter().any(|member| member.name == name) =>
            {
                let message = format!("<data> is in the namespace {namespace:?}, which is not NETCONF's");
                let finding =
                    DataError::new(DataErrorKind::UnknownNode, message).with_namesake(Namesake::Yes);
                self.decoder.builder.report(finding.at(self.decoder.reader.offset()))?;
                self.decoder.skip()
            }
            ("", "rpc") if is_envelope && matches!(node.kind, Kind::Input) => self.inside(name, target),
            ("", "notification") if is_envelope && matches!(node.kind, Kind::Notification) => {
                self.inside(name, target)
            }
            ("rpc-reply", "ok") | ("notification", "eventTime") if is_envelope => self.decoder.skip(),
            ("rpc-reply", "rpc-error") if is_envelope && self.decoder.builder.mode != Mode::Reply => {
                self.decoder.device_error()
            }
            _ => match self.element {
                Some(element) => self.own_element(element, name, target),
                None if matches!(node.kind, Kind::Output) => {
                    self.engines.read(&mut self.decoder, name, &mut self.level, target)
                }
                None => self.decoder.child(name, &mut self.level, target),
            },
        }
    }

    fn own_element(&mut self, element: &'static Node, name: &str, target: &mut dyn Fields) -> Result {
        let Self { decoder, level, found, .. } = self;
        let (offset, namespace) = (decoder.reader.offset(), decoder.reader.namespace());
        let is_its_namespace =
            namespace == element.module.namespace || stands_for(namespace, element, Mode::Strict);
        if *found || name != element.name || !is_its_namespace {
            let expected = format!("one <{}> in the namespace {:?}", element.name, element.module.namespace);
            let message = format!("expected {expected}, found <{name}> in {namespace:?}");
            return Err(DataError::new(DataErrorKind::UnknownNode, message).at(offset));
        }
        *found = true;
        let mark = decoder.builder.mark();
        let read =
            decoder.children(level, target).and_then(|()| decoder.builder.complete(level, target, offset));
        decoder.builder.place(mark, || Step::new(element));
        read.map_err(|error| error.inside(Step::new(element)))
    }
}
