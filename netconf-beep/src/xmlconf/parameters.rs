//! Taking an `<rpc>` apart, and writing its parameters as NETCONF has them.

use netconf_runtime::protocol::{ErrorTag, ErrorType, RpcError};
use netconf_runtime::xml::{Element, Reader};
use netconf_runtime::{AnyData, DataError};

use super::BASE;
use crate::protocol::payload;
use crate::{Error, Fault};

pub const DATASTORES: [&str; 3] = ["running", "candidate", "startup"];
const MOST_ELEMENTS: usize = 64;

/// An operation, with the parameters that have not been taken yet.
pub struct Parameters<'a> {
    source: &'a str,
    pub operation: Element,
}

/// Where a configuration is.
pub enum Place {
    Datastore(String),
    Url(String),
    Inline(String),
}

pub fn refusal(tag: ErrorTag, element: &str, cause: &str) -> Error {
    let error = RpcError::new(ErrorType::Protocol, tag).with_bad_element(element);
    Error::Device(vec![error.with_message(format!("<{element}> {cause}"))])
}

pub fn is_own(namespace: &str) -> bool {
    matches!(namespace, "" | BASE)
}

/// The `<rpc>` without what is inside its data, or inside an operation of the model.
pub fn outline(source: &str) -> Result<Element, Fault> {
    let (mut count, mut opaque_from) = (0, usize::MAX);
    let document = Element::parse_with(source, |reader| {
        if reader.depth() > opaque_from {
            return Ok(false);
        }
        let is_opaque = matches!(reader.name(), "config" | "state") || !is_own(reader.namespace());
        (count, opaque_from) = (count + 1, if is_opaque { reader.depth() } else { usize::MAX });
        if count > MOST_ELEMENTS {
            Err(DataError::invalid("there are too many parameters"))
        } else {
            Ok(true)
        }
    });
    let rpc = payload::only_child(document.map_err(Fault::message)?)?;
    let is_rpc = rpc.name() == "rpc" && is_own(rpc.namespace());
    is_rpc.then_some(rpc).ok_or_else(|| Fault::refused(501, format_args!("expected <rpc> in {BASE}")))
}

impl<'a> Parameters<'a> {
    pub fn new(source: &'a str, rpc: Element) -> Result<Self, Error> {
        let operation = payload::only_child(rpc);
        let operation = operation.map_err(|_| refusal(ErrorTag::BadElement, "rpc", "holds one operation"))?;
        Ok(Self { source, operation })
    }

    /// Takes the first that has one of these names.
    pub fn take(&mut self, names: &[&str]) -> Option<Element> {
        let at = self.operation.children().iter().position(|child| names.contains(&child.name()))?;
        Some(self.operation.children_mut().remove(at))
    }

    pub fn text(&mut self, names: &[&str]) -> Option<String> {
        self.take(names).map(|element| element.text().trim_ascii().into())
    }

    pub fn keyword(&mut self, name: &str, words: &[&'static str]) -> Result<Option<&'static str>, Error> {
        let invalid = || refusal(ErrorTag::InvalidValue, name, &format!("is one of {}", words.join(", ")));
        let find = |text: String| words.iter().copied().find(|word| *word == text).ok_or_else(invalid);
        self.text(&[name]).map(find).transpose()
    }

    /// The place inside one of some wrappers, or else one of the `bare` elements.
    pub fn place(&mut self, wrappers: &[&str], bare: &[&str]) -> Result<Option<Place>, Error> {
        let invalid = || refusal(ErrorTag::InvalidValue, wrappers[0], "names one configuration");
        let inner = self.take(wrappers).map(payload::only_child).transpose().map_err(|_| invalid())?;
        let Some(element) = inner.or_else(|| self.take(bare)) else { return Ok(None) };
        Ok(Some(match element.name() {
            "config" => Place::Inline(self.content(&element)?),
            "url" => Place::Url(element.text().trim_ascii().into()),
            name if DATASTORES.contains(&name) => Place::Datastore(name.into()),
            _ => return Err(invalid()),
        }))
    }

    /// As [`Self::place`], in the XML of a parameter that must be there.
    pub fn need_place(&mut self, name: &str, bare: &[&str]) -> Result<String, Error> {
        let place = self.place(&[name], bare)?.ok_or_else(|| missing(name))?;
        Ok(format!("<{name}>{}</{name}>", place.into_xml()))
    }

    /// The data inside `<config>` or `<state>`, in either format.
    pub fn content(&self, element: &Element) -> Result<String, Error> {
        let data = match element.text().trim_ascii() {
            "" => self.reader(element)?.any_data()?,
            text if text.starts_with('<') && self.reader(element)?.next_element()?.is_none() => {
                AnyData::from_xml(text)?
            }
            _ => {
                return Err(refusal(
                    ErrorTag::BadElement,
                    element.name(),
                    "holds XML, as elements or as text",
                ));
            }
        };
        Ok(data.as_xml().trim_ascii().into())
    }

    pub fn reader(&self, element: &Element) -> Result<Reader<'a>, DataError> {
        element.reopen(self.source)
    }

    /// Fails if any is left, since passing over one could change what a call means.
    pub fn finish(&self) -> Result<(), Error> {
        let unknown = |left: &Element| refusal(ErrorTag::UnknownElement, left.name(), "is not expected here");
        self.operation.children().first().map(unknown).map_or(Ok(()), Err)
    }
}

pub fn missing(name: &str) -> Error {
    refusal(ErrorTag::MissingElement, name, "is missing")
}

impl Place {
    pub fn into_xml(self) -> String {
        match self {
            Self::Datastore(name) => format!("<{name}/>"),
            Self::Url(url) => format!("<url>{}</url>", payload::escape(&url)),
            Self::Inline(content) => format!("<config>{content}</config>"),
        }
    }
}
