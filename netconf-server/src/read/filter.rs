//! Subtree and XPath filters (RFC 6241 §6 and §8.9).

use std::sync::Arc;

use netconf_runtime::__private::engine::{ModuleName, Query, Scope, Step};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{InstanceId, Schema, Tree};

use super::subtree::{self, Precision};
use crate::element::Element;
use crate::model::Model;
use crate::refusal::{Outcome, Refusal, of_xpath};
use crate::tree::{Instance, Selection};

#[derive(Clone, Default)]
pub enum Filter {
    #[default]
    Everything,
    /// The element whose children are the filter.
    Subtree(Arc<Element>),
    /// For each of the two schemas.
    XPath(Arc<[Query; 2]>),
}

impl Filter {
    /// Reads a `<filter>` element.
    pub fn read(element: Element, model: &Model) -> Outcome<Self> {
        let fault =
            |tag, name, message: &str| Refusal::protocol(tag, message).element("filter").attribute(name);
        // RFC 5277's examples put the attribute in their own namespace.
        let kind = element.attributes.iter().find(|(_, name, _)| name == "type").map(|(.., value)| &**value);
        match (kind.unwrap_or("subtree"), element.attribute("select")) {
            ("subtree", _) => Ok(Self::Subtree(element.into())),
            ("xpath", Some(_)) if !element.children.is_empty() || !element.trimmed().is_empty() => {
                Err(Refusal::protocol(ErrorTag::BadElement, "an XPath filter must be empty")
                    .element("filter"))
            }
            ("xpath", Some(text)) => Self::xpath(text, &|prefix| element.resolve(prefix), model),
            ("xpath", None) => {
                Err(fault(ErrorTag::MissingAttribute, "select", "an XPath filter needs `select`"))
            }
            _ => Err(fault(ErrorTag::BadAttribute, "type", "the type of a filter is subtree or xpath")),
        }
    }

    /// A prefix that is not declared is the name of a module (RFC 8526 §3.1.1).
    pub fn xpath<'a>(text: &str, declared: &dyn Fn(&str) -> Option<&'a str>, model: &Model) -> Outcome<Self> {
        let [own, protocol] =
            model.schemas.map(|schema| Query::parse(text, &XPathScope { declared, model, schema }));
        Ok(Self::XPath([own.map_err(of_xpath)?, protocol.map_err(of_xpath)?].into()))
    }

    /// Whether it may select, or depend on, anything at or below a path.
    pub fn may_touch(&self, path: &[Step]) -> bool {
        match self {
            Self::Subtree(filter) => subtree::may_touch(filter, path, true),
            _ => true,
        }
    }

    /// A part of the tree on which the filter gives the same result, found by keys alone.
    pub fn narrow(&self, tree: &Arc<Tree>, work: u64) -> Outcome<Arc<Tree>> {
        match self {
            Self::Subtree(filter) => {
                Ok(subtree::select(filter, tree, Precision::ByKeys, work)?.extract(tree))
            }
            _ => Ok(tree.clone()),
        }
    }

    pub fn select(&self, model: &Model, tree: &Tree, work: u64) -> Outcome<Selection> {
        match self {
            Self::Everything => Ok(Selection::All),
            Self::Subtree(filter) => subtree::select(filter, tree, Precision::Exact, work),
            Self::XPath(_) => {
                let mut selection = Selection::bare();
                for path in self.paths(model, tree, work)? {
                    selection.add_path(Instance::root(tree), &path.steps);
                }
                Ok(selection)
            }
        }
    }

    pub fn selects_nodes(&self) -> bool {
        !matches!(self, Self::XPath(queries) if !queries[0].selects_nodes())
    }

    /// The nodes that an XPath filter selects.
    pub fn paths(&self, model: &Model, tree: &Tree, work: u64) -> Outcome<Vec<InstanceId>> {
        let Self::XPath(queries) = self else { return Ok(Vec::new()) };
        queries[model.part(tree.schema().root())].select(tree, work).map_err(of_xpath)
    }
}

struct XPathScope<'s, 'a> {
    declared: &'s dyn Fn(&str) -> Option<&'a str>,
    model: &'s Model,
    schema: &'static Schema,
}

impl Scope for XPathScope<'_, '_> {
    fn schema(&self) -> &'static Schema {
        self.schema
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        let named =
            || self.model.modules.iter().find(|module| module.name == prefix).map(|module| module.namespace);
        Some(ModuleName::of_namespace(self.schema, (self.declared)(prefix).or_else(named)?))
    }
}
