//! The content of `anydata` and `anyxml`.

use std::fmt;
use std::sync::Arc;

use super::Value;
use super::leaf::leaf;

/// XML that the model does not describe: the content of an `anydata`, an `anyxml` or a mount point.
///
/// It is always well-formed, and carries the namespaces that it needs.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct AnyData(Arc<Content>);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Content {
    xml: String,
    /// Of the element that holds the content: the `type` of a filter, say, and declarations of
    /// the prefixes that those values or bare text use.
    attributes: Vec<(String, String)>,
}

leaf!(AnyData, AnyData::default(), |this| Value::Any(this.clone()), Value::Any(content) => content);

impl AnyData {
    /// The caller vouches that the XML is well-formed and declares its namespaces.
    pub(crate) fn from_parts(xml: String, attributes: Vec<(String, String)>) -> Self {
        Self(Arc::new(Content { xml, attributes }))
    }

    /// The content, without the element that holds it.
    pub fn as_xml(&self) -> &str {
        &self.0.xml
    }

    /// Whether there is no content.
    pub fn is_empty(&self) -> bool {
        self.0.xml.is_empty()
    }

    /// The attributes of the element that holds the content, namespace declarations included.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Adds the elements and text of `more` after this content.
    pub fn append(&mut self, more: &AnyData) {
        let content = Arc::make_mut(&mut self.0);
        content.xml.push_str(more.as_xml());
        for attribute in &more.0.attributes {
            if content.attributes.iter().all(|(name, _)| *name != attribute.0) {
                content.attributes.push(attribute.clone());
            }
        }
    }
}

impl fmt::Display for AnyData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_xml())
    }
}

/// Shows only the size, since no model says which parts are secret.
impl fmt::Debug for AnyData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AnyData({} bytes)", self.as_xml().len())
    }
}
