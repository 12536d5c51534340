//! The content of `anydata` and `anyxml`.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Value;
use super::leaf::leaf;
use crate::json::any::JsonForm;

/// Data that the model does not describe: the content of an `anydata`, an `anyxml` or a mount point.
///
/// Its XML is always well-formed, and carries the namespaces that it needs. Content from JSON is
/// kept as it was read, and has XML too if the model knows its modules.
///
/// Content always comes back unchanged in its own encoding. [`Self::has_xml`] says whether content from JSON converts.
///
/// | content | in the other encoding |
/// |---|---|
/// | Top-level nodes of the model | Converted by their types. |
/// | Other nodes of modules that the model has | Converted by their looks, as libyang does: repeated elements are an array, an empty one is `[null]`, and `1` and `true` lose their quotes. |
/// | A module that the model lacks; attributes or annotations; text beside elements; an array in an array | An error that names the cause. |
///
/// In JSON, the top members of mounted data must name their module.
#[derive(Clone, Default)]
pub struct AnyData(Arc<Content>);

#[derive(Clone, Default)]
struct Content {
    xml: String,
    /// Of the element that holds the content: the `type` of a filter, say, and declarations of
    /// the prefixes that those values or bare text use.
    attributes: Vec<(String, String)>,
    json: Option<JsonForm>,
}

leaf!(AnyData, AnyData::default(), |this| Value::Any(this.clone()), Value::Any(content) => content);

impl AnyData {
    /// The caller vouches that the XML is well-formed and declares its namespaces.
    pub(crate) fn from_parts(xml: String, attributes: Vec<(String, String)>) -> Self {
        Self(Arc::new(Content { xml, attributes, json: None }))
    }

    pub(crate) fn with_attributes(mut self, attributes: Vec<(String, String)>) -> Self {
        Arc::make_mut(&mut self.0).attributes = attributes;
        self
    }

    pub(crate) fn with_json(mut self, json: JsonForm) -> Self {
        Arc::make_mut(&mut self.0).json = Some(json);
        self
    }

    pub(crate) fn json(&self) -> Option<&JsonForm> {
        self.0.json.as_ref()
    }

    /// The JSON of content that has no XML.
    fn only_json(&self) -> Option<&JsonForm> {
        self.json().filter(|json| json.xml_fault.is_some())
    }

    /// The content, without the element that holds it. It lacks what only JSON can say: see
    /// [`Self::has_xml`].
    pub fn as_xml(&self) -> &str {
        &self.0.xml
    }

    /// Whether [`Self::as_xml`] is all of it. JSON from a module that the model lacks has no XML,
    /// and writing it as XML is an error.
    pub fn has_xml(&self) -> bool {
        self.only_json().is_none()
    }

    /// All of it as XML. The error is the cause.
    pub(crate) fn whole_xml(&self) -> Result<&str, String> {
        self.json().and_then(|json| json.xml_fault.clone()).map_or(Ok(self.as_xml()), Err)
    }

    /// Whether there is no content.
    pub fn is_empty(&self) -> bool {
        self.0.xml.is_empty() && self.has_xml()
    }

    /// The attributes of the element that holds the content, namespace declarations included.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Adds the elements and text of `more` after this content.
    pub fn append(&mut self, more: &AnyData) {
        let json = self.joined_json(more);
        let content = Arc::make_mut(&mut self.0);
        content.json = json;
        content.xml.push_str(more.as_xml());
        for attribute in &more.0.attributes {
            if content.attributes.iter().all(|(name, _)| *name != attribute.0) {
                content.attributes.push(attribute.clone());
            }
        }
    }
}

/// Content is compared as XML where it has that, whichever encoding it came in.
impl PartialEq for AnyData {
    fn eq(&self, other: &Self) -> bool {
        (&self.0.xml, &self.0.attributes) == (&other.0.xml, &other.0.attributes)
            && match (self.only_json(), other.only_json()) {
                (Some(json), Some(_)) => {
                    let no_module = json.holder.schema().root().module;
                    self.json_in(no_module) == other.json_in(no_module)
                }
                (a, b) => a.is_none() && b.is_none(),
            }
    }
}

impl Eq for AnyData {}

impl Hash for AnyData {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.xml.hash(state);
    }
}

/// Its XML, or else its JSON.
impl fmt::Display for AnyData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.only_json() {
            Some(JsonForm { value: Ok(json), .. }) => json.fmt(f),
            _ => f.pad(self.as_xml()),
        }
    }
}

/// Shows only the size, since no model says which parts are secret.
impl fmt::Debug for AnyData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AnyData({} bytes)", self.to_string().len())
    }
}
