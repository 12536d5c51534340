//! Files as devices and people save them.
//!
//! A [`FileReader`] looks at a document's first name to learn where in the model it `start`s, runs the decoder of
//! its encoding from there, and sorts what that found into a `content`.

mod content;
#[cfg(feature = "serde")]
mod serde;
mod start;

pub use self::content::FileContent;
use self::start::Start;
use crate::builder::{Builder, Mode};
use crate::error::DataError;
use crate::json::decode::Decoder;
use crate::json::wrappers::{Wrapper, first_name};
use crate::path::InstanceId;
use crate::schema::Schema;
use crate::tree::Tree;
use crate::xml::document::{read_file, text_of};

/// Reads a file that holds a datastore, a part of one, an operation, a reply or a notification, and lists all
/// that is wrong with it.
///
/// ```
/// # use netconf_data::{FileReader, Schema};
/// # let schema = Schema::from_table(
/// #     "format 1\nmodule acme urn:acme a implemented\ntype uint16\nroot\n container port module=0\n  leaf mtu type=0",
/// # )?;
/// let saved = br#"{"port": {"mtu": "9000", "colour": "red"}}"#;
///
/// let file = FileReader::new(schema).lenient().json(saved)?;
/// assert_eq!(file.left_out[0].message(), "the model has no such node");
/// assert_eq!(file.data.get::<u16>("/port/mtu")?, Some(9000));
/// # Ok::<(), netconf_data::DataError>(())
/// ```
///
/// Only a document that cannot be read on is an error: one that is not well-formed, or is a device's refusal.
/// Look at [`FileContent::faults`] before you use the data.
///
/// For YAML, give the reader to `yaml::from_str_seed`. There, a map or sequence where a leaf holds text is an error too.
///
/// # Wrappers
///
/// These are read in XML and JSON, and not in YAML.
///
/// | source | wrapper |
/// |---|---|
/// | NETCONF | `<rpc-reply>`, `<data>`, `<config>` |
/// | RESTCONF | `<data>`, `ietf-restconf:data`, and IOS XE's plain `"data"` |
/// | JSON-RPC | A `result` that is one document, alone or in an array. An `error` is refused. |
///
/// # Rpcs, replies and notifications
///
/// The reader tells these from data by their first name.
///
/// | document | it is read |
/// |---|---|
/// | An rpc or notification, alone or in its envelope | As it is |
/// | An action or notification inside its ancestors, in XML | As it is |
/// | One without its ancestors, or RESTCONF's `input` | With [`Self::at`] |
/// | An `<rpc-reply>` whose first element only one rpc has | As it is |
/// | Any other reply | With [`Self::reply_to`] |
///
/// # Vendors
///
/// A strict read takes SR Linux's `_preamble`, and leaves out each `_annotate`. Give the preamble's
/// [features](crate::json::enabled_features) to the generator's `device_features`.
///
/// It also takes [the XML of Junos](crate::xml#junos), and by the same rules the JSON of `display json`, which is
/// spelt as [`Self::lenient`] describes. These rules were tried on excerpts of published configurations, and on no device.
#[derive(Clone, Debug)]
#[must_use]
pub struct FileReader {
    schema: &'static Schema,
    mode: Mode,
    path: InstanceId,
    is_reply: bool,
    max_faults: usize,
}

impl FileReader {
    /// Reads strictly, from the top of this model.
    pub fn new(schema: &'static Schema) -> Self {
        Self {
            schema,
            mode: Mode::Strict,
            path: InstanceId::default(),
            is_reply: false,
            max_faults: usize::MAX,
        }
    }

    /// Reads as from a device: what does not fit the model is [left out](FileContent::left_out), and no fault.
    /// A value outside its range or pattern stays, for validation to refuse.
    ///
    /// | JSON has | it is read as |
    /// |---|---|
    /// | A name without its module | The only node of that name. Of several, the one that has more of the content's nodes than any other. |
    /// | An identity without its module | That of the leaf's module, or else the only one that fits. |
    /// | `"5"`, `5` or `"true"` where the type has another kind of value | Its text, as in XML. |
    /// | `true` for `empty`; `[null]` for a container | The node, with nothing in it. |
    /// | An entry without an array around it | A list of one. |
    pub fn lenient(self) -> Self {
        Self { mode: Mode::Forgiving, ..self }
    }

    /// The document starts at this node. It holds the node itself, as from RESTCONF, or its children, as from
    /// gNMI. For an rpc, action or notification, it is the input or the event.
    pub fn at(self, path: InstanceId) -> Self {
        Self { path, is_reply: false, ..self }
    }

    /// The document is the reply to this rpc or action.
    pub fn reply_to(self, operation: InstanceId) -> Self {
        Self { path: operation, is_reply: true, ..self }
    }

    /// Lists no more than so many faults. The next one is an error.
    pub fn max_faults(self, count: usize) -> Self {
        Self { max_faults: count, ..self }
    }

    /// Reads XML.
    pub fn xml(&self, bytes: &[u8]) -> Result<FileContent, DataError> {
        let source = text_of(bytes)?;
        let read = || {
            let (start, nested) = Start::of_xml(self, &source)?;
            let (mut tree, text) = (Tree::of(start.node), nested.as_deref().unwrap_or(&source));
            let mut builder = read_file(&mut tree, start.element(), text, self.builder())?;
            if nested.is_some() {
                builder.forget_positions();
            }
            FileContent::new(self, start, builder.succeed(tree, &[source.as_bytes()])?)
        };
        read().map_err(|error| error.located(&source))
    }

    /// Reads JSON.
    pub fn json(&self, bytes: &[u8]) -> Result<FileContent, DataError> {
        let source = text_of(bytes)?;
        let read = || {
            let lone_entry = self.path.node();
            let mut decoder =
                Decoder { builder: self.builder(), lone_entry, ..Decoder::new(&source, self.mode) };
            let wrapper = Wrapper::open(&mut decoder.reader, lone_entry.unwrap_or(self.schema.root()))?;
            let start = Start::of_member(self, first_name(decoder.reader.clone(), wrapper).as_deref())?;
            let mut tree = Tree::of(start.node);
            decoder.inside(wrapper, start.node, start.heading(), &mut tree)?;
            let decoded = decoder.builder.succeed(tree, &[source.as_bytes()])?;
            FileContent::new(self, start, decoded)?.without_deactivated()
        };
        read().map_err(|error| error.located(&source))
    }

    fn builder(&self) -> Builder {
        let mut builder = Builder::new(self.mode);
        builder.is_saved_file = true;
        builder.faults_to_list = self.max_faults;
        builder
    }
}
