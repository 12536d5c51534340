//! The messages that both roles read or write (§3, §6.1 and §7.1).

use netconf_runtime::DataError;
use netconf_runtime::protocol::{Capabilities, ErrorPath, ErrorTag, ErrorType, RpcError, Severity};
use netconf_runtime::xml::{Element, Item, Reader, Writer, replace_forbidden};

use super::BASE;
use crate::Fault;
use crate::protocol::payload::{self, child, leaf};

/// The draft's own words for two of NETCONF's tags (§5.6 and §11).
const TAGS: [(&str, &str); 2] = [("invalid-value", "Bad Value"), ("access-denied", "permission denied")];

/// How far a call has come (§3.8).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The part of its time that has passed, from 0 to 100.
    pub percent_done: Option<u8>,
    /// The work that is done, such as `45Kb`.
    pub amount: Option<String>,
    /// Text for a person.
    pub message: Option<String>,
}

impl Progress {
    pub(super) fn read(element: &Element) -> Self {
        let text = |name| leaf(element, name).map(String::from);
        let percent_done = leaf(element, "percent-done").and_then(|text| text.parse().ok());
        Self { percent_done, amount: text("amount"), message: text("message") }
    }

    pub(super) fn to_payload(&self, id: &str) -> Result<Vec<u8>, Fault> {
        let percent = self.percent_done.map(|percent| percent.min(100).to_string());
        let fields = [("percent-done", &percent), ("amount", &self.amount), ("message", &self.message)];
        message("rpc-progress", Some(id), &leaves(fields.map(|(name, text)| (name, text.as_deref()))))
    }
}

fn leaves<'a>(fields: impl IntoIterator<Item = (&'a str, Option<&'a str>)>) -> String {
    let leaf = |(name, text): (_, Option<_>)| Some(format!("<{name}>{}</{name}>", payload::escape(text?)));
    fields.into_iter().filter_map(leaf).collect()
}

/// The payload of a whole message.
pub fn message(name: &str, id: Option<&str>, content: &str) -> Result<Vec<u8>, Fault> {
    let mut xml = Writer::new();
    xml.start(name).namespace("", BASE);
    if let Some(id) = id {
        xml.attribute("id", &replace_forbidden(id));
    }
    xml.raw(content).finish().and_then(|xml| canonical(&xml)).map(payload::xml).map_err(Fault::message)
}

fn canonical(xml: &str) -> Result<String, DataError> {
    let (mut reader, mut out) = (Reader::new(xml), Writer::new());
    loop {
        match reader.next_mixed()? {
            Item::Element(_) => {
                out.start(reader.tag());
                let mut own: Vec<_> = reader.own_bindings().collect();
                let outer = |prefix| reader.bindings().rev().filter(|it| it.0 == prefix).nth(1);
                own.retain(|binding| outer(binding.0) != Some(*binding));
                own.sort_unstable();
                own.into_iter().for_each(|(prefix, namespace)| _ = out.namespace(prefix, namespace));
                let mut attributes: Vec<_> = reader.attributes().iter().collect();
                attributes
                    .sort_by_key(|it| (reader.resolve(it.prefix).filter(|_| !it.prefix.is_empty()), it.name));
                for it in attributes {
                    out.attribute(format!("{}:{}", it.prefix, it.name).trim_start_matches(':'), &it.value);
                }
            }
            Item::Text(text) => _ = out.text(text),
            Item::End if reader.depth() == 0 => return out.text("").finish(),
            Item::End => _ = out.text("").end(),
        }
    }
}

pub fn capabilities_xml(capabilities: &Capabilities) -> String {
    let all = leaves(capabilities.iter().map(|capability| ("capability", Some(capability.as_str()))));
    format!("<capabilities>{all}</capabilities>")
}

pub fn read_hello(hello: &Element) -> Capabilities {
    child(hello, "capabilities")
        .iter()
        .flat_map(|all| all.children())
        .map(|it| it.text().trim_ascii())
        .collect()
}

pub fn error_xml(error: &RpcError) -> String {
    let tag = error.tag.as_str();
    let fields = leaves([
        ("tag", Some(TAGS.iter().find(|(netconf, _)| *netconf == tag).map_or(tag, |(_, own)| own))),
        ("severity", Some(if error.severity == Severity::Error { "error" } else { "warning" })),
        ("edit-path", error.path.as_ref().map(|path| &*path.text)),
        ("statement", error.info.bad_element.as_deref()),
        ("message", error.message.as_deref()),
    ]);
    let prefixes = error.path.iter().flat_map(|path| &path.prefixes);
    let mut xml = Writer::new();
    prefixes.fold(xml.start("rpc-error"), |xml, (prefix, namespace)| xml.namespace(prefix, namespace));
    xml.raw(&fields).finish().unwrap_or_else(|_| format!("<rpc-error>{fields}</rpc-error>"))
}

/// Reads the current element. What NETCONF has no field for goes to `info.other`.
pub fn read_error(reader: &mut Reader<'_>) -> Result<RpcError, DataError> {
    let mut error = RpcError::new(ErrorType::Unspecified, ErrorTag::Unspecified);
    while let Some(name) = reader.next_element()? {
        match name {
            "tag" => {
                let tag = reader.all_text()?;
                error.tag =
                    TAGS.iter().find(|(_, own)| *own == tag).map_or(&*tag, |(netconf, _)| netconf).into();
            }
            "severity" if reader.all_text()? == "warning" => error.severity = Severity::Warning,
            "severity" => {}
            "edit-path" => error.path = Some(ErrorPath::from(reader.xpath()?)),
            "statement" => error.info.bad_element = Some(reader.all_text()?),
            "message" => error.message = Some(reader.all_text()?),
            _ => error.info.other.push(reader.detach()?),
        }
    }
    Ok(error)
}
