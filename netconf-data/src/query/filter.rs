//! The `filter` of a read (RFC 6241 §6 and §8.9).

use super::subtree;
use crate::error::DataError;
use crate::path::InstanceId;
use crate::path::typed::{Condition, RawPath};
use crate::schema::Schema;
use crate::value::{AnyData, Naming, Prefixes, Value, XPath};

/// Which part of a datastore to read. Typed paths make their own: see [`Query`](super::Query).
#[derive(Clone, Debug, Default)]
pub struct Filter(Selection);

#[derive(Clone, Debug, Default)]
enum Selection {
    #[default]
    All,
    Paths(Vec<Selector>),
    Subtree(AnyData),
    XPath(XPath),
}

/// A path, and the leaves along it that must have a value.
#[derive(Clone, Debug)]
pub(super) struct Selector {
    pub path: InstanceId,
    pub conditions: Vec<Condition>,
}

impl Filter {
    /// Everything: no filter is sent.
    pub fn all() -> Self {
        Self(Selection::All)
    }

    /// A subtree filter, given as the XML that goes inside `<filter>`.
    pub fn subtree(xml: &str) -> Result<Self, DataError> {
        AnyData::from_xml(xml.trim_ascii()).map(|content| Self(Selection::Subtree(content)))
    }

    /// An XPath filter, which needs the `:xpath` capability.
    pub fn xpath(expression: impl Into<XPath>) -> Self {
        Self(Selection::XPath(expression.into()))
    }

    /// A subtree filter for these paths, in which a key that is left out matches any value.
    pub fn paths(paths: impl IntoIterator<Item = impl AsRef<InstanceId>>) -> Self {
        let selector = |path: &InstanceId| Selector { path: path.clone(), conditions: Vec::new() };
        Self::of_selectors(paths.into_iter().map(|path| selector(path.as_ref())).collect())
    }

    pub(super) fn of_paths(paths: Vec<RawPath>) -> Self {
        Self::of_selectors(
            paths.into_iter().map(|path| Selector { path: path.id, conditions: path.conditions }).collect(),
        )
    }

    fn of_selectors(selectors: Vec<Selector>) -> Self {
        Self(if selectors.iter().any(|selector| selector.path.is_root()) {
            Selection::All
        } else {
            Selection::Paths(selectors)
        })
    }

    /// Whether it is sent as XPath.
    pub fn is_xpath(&self) -> bool {
        matches!(self.0, Selection::XPath(_))
    }

    /// What it selects, if plain paths say that.
    pub fn to_paths(&self) -> Option<Vec<InstanceId>> {
        match &self.0 {
            Selection::All => Some(vec![InstanceId::default()]),
            Selection::Paths(selectors) => {
                selectors.iter().map(|it| it.conditions.is_empty().then(|| it.path.clone())).collect()
            }
            Selection::Subtree(_) | Selection::XPath(_) => None,
        }
    }

    /// The content of the subtree filter that is sent. `None` for everything and for XPath.
    pub fn to_subtree(&self) -> Result<Option<AnyData>, DataError> {
        match &self.0 {
            Selection::All | Selection::XPath(_) => Ok(None),
            Selection::Subtree(content) => Ok(Some(content.clone())),
            Selection::Paths(selectors) => {
                subtree::write(selectors).map(|xml| Some(AnyData::from_parts(xml, Vec::new())))
            }
        }
    }

    /// The same selection as XPath, for [`Self::xpath`]. `None` for a subtree filter given as XML.
    pub fn to_xpath(&self) -> Result<Option<XPath>, DataError> {
        let selectors = match &self.0 {
            Selection::All => return Ok(Some(XPath::new("/*"))),
            Selection::Subtree(_) => return Ok(None),
            Selection::XPath(expression) => return Ok(Some(expression.clone())),
            Selection::Paths(selectors) if selectors.is_empty() => {
                return Ok(Some(XPath::new("/*[false()]")));
            }
            Selection::Paths(selectors) => selectors,
        };
        let mut prefixes = Prefixes::new(None);
        let texts = selectors.iter().map(|selector| selector.to_xpath(&mut Naming::Xml(&mut prefixes)));
        let text = texts.collect::<Result<Vec<_>, _>>().map_err(DataError::invalid)?.join(" | ");
        Ok(Some(prefixes.iter().fold(XPath::new(text), |expression, (prefix, namespace)| {
            expression.with_prefix(prefix, namespace)
        })))
    }

    /// The value of the `filter` parameter of RFC 6241, with its attributes. `None` for everything.
    pub fn to_parameter(&self) -> Result<Option<AnyData>, DataError> {
        let Selection::XPath(expression) = &self.0 else {
            let typed = |content: AnyData| content.with_attributes(vec![("type".into(), "subtree".into())]);
            return Ok(self.to_subtree()?.map(typed));
        };
        let (mut select, mut prefixes) = (String::new(), Prefixes::new(None));
        Value::XPath(expression.clone())
            .write(&mut select, &mut Naming::Xml(&mut prefixes))
            .map_err(DataError::invalid)?;
        let mut attributes = vec![("type".into(), "xpath".into()), ("select".into(), select)];
        attributes
            .extend(prefixes.iter().map(|(prefix, namespace)| (format!("xmlns:{prefix}"), namespace.into())));
        Ok(Some(AnyData::from_parts(String::new(), attributes)))
    }

    /// Lets an XPath filter use the names of this model's modules as prefixes.
    #[must_use]
    pub fn in_model(self, schema: &Schema) -> Self {
        match self.0 {
            Selection::XPath(expression) => Self::xpath(expression.in_model(schema)),
            _ => self,
        }
    }
}

impl Selector {
    fn to_xpath(&self, naming: &mut Naming<'_>) -> Result<String, String> {
        let mut out = String::new();
        for (depth, step) in (1..).zip(&self.path.steps) {
            InstanceId { steps: vec![step.clone()] }.write_xpath(&mut out, naming)?;
            for condition in self.conditions.iter().filter(|condition| condition.depth == depth) {
                out.push_str("[.");
                InstanceId { steps: condition.steps.clone() }.write_xpath(&mut out, naming)?;
                InstanceId::write_equals(&mut out, &condition.value, naming)?;
                out.push(']');
            }
        }
        Ok(out)
    }
}
