//! The filter of a request, for both of the server's schemas (RFC 6241 §6 and §8.9).

use std::sync::Arc;

use netconf_runtime::filter::{FilterError, Selection, SubtreeFilter, XPathFilter};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::xml::Element;
use netconf_runtime::{Cursor, Data, InstanceId, Tree, XPath};

use crate::access::Access;
use crate::device::Device;
use crate::model::Model;
use crate::namespace::BASE;
use crate::refusal::{Outcome, Refusal, of_filter};
use crate::sync::lock;
use crate::tree::{Pair, extract};

/// An XPath filter of so many steps takes a few megabytes at most.
const CHEAP_WORK: u64 = 50_000;

#[derive(Clone, Default)]
pub enum Filter {
    #[default]
    Everything,
    Subtree(Arc<SubtreeFilter>),
    XPath(Arc<Pair<XPathFilter>>),
}

impl Filter {
    /// Reads a `<filter>` element.
    pub fn read(element: Element, model: &Model) -> Outcome<Self> {
        let fault =
            |tag, name, message: &str| Refusal::protocol(tag, message).element("filter").attribute(name);
        // RFC 5277's examples put the attribute in their own namespace.
        let kind = element.attributes().find(|(_, name, _)| *name == "type").map(|(.., value)| value);
        let select =
            element.attributes().find(|it| matches!(it, ("" | BASE, "select", _))).map(|(.., value)| value);
        match (kind.unwrap_or("subtree"), select) {
            ("subtree", _) => Ok(Self::subtree(element)),
            ("xpath", Some(_))
                if !element.children().is_empty() || !element.text().trim_ascii().is_empty() =>
            {
                Err(Refusal::protocol(ErrorTag::BadElement, "an XPath filter must be empty")
                    .element("filter"))
            }
            ("xpath", Some(text)) => Self::xpath(&element.xpath(text), model),
            ("xpath", None) => {
                Err(fault(ErrorTag::MissingAttribute, "select", "an XPath filter needs `select`"))
            }
            _ => Err(fault(ErrorTag::BadAttribute, "type", "the type of a filter is subtree or xpath")),
        }
    }

    pub fn subtree(holder: Element) -> Self {
        Self::Subtree(SubtreeFilter::new(holder).into())
    }

    /// A prefix that is not declared is the name of a module (RFC 8526 §3.1.1).
    pub fn xpath(expression: &XPath, model: &Model) -> Outcome<Self> {
        let bound = model.schemas.iter().fold(expression.clone(), |bound, schema| bound.in_model(schema));
        let filters = Pair::try_from_fn(|side| XPathFilter::new(&bound, model.schemas[side]));
        Ok(Self::XPath(filters.map_err(of_filter)?.into()))
    }

    /// Whether it may select, or depend on, anything at or below a path.
    pub fn may_touch(&self, path: &InstanceId) -> bool {
        !matches!(self, Self::Subtree(filter) if !filter.may_touch(path))
    }

    /// A part of the tree on which the filter gives the same result, found by keys alone.
    pub fn narrow(&self, tree: &Arc<Tree>, work: u64) -> Outcome<Arc<Tree>> {
        let Self::Subtree(filter) = self else { return Ok(tree.clone()) };
        Ok(extract(tree, &filter.select_by_keys(&**tree, work).map_err(of_filter)?))
    }

    pub fn select(&self, device: &Device, access: &Access, tree: &Tree) -> Outcome<Selection> {
        let selection = match self {
            Self::Everything => Ok(Selection::ALL),
            Self::Subtree(filter) => filter.select(tree, device.settings.limits.filter_work),
            Self::XPath(filters) => {
                let filter = &filters[device.model.side(tree.node())];
                evaluate(device, access, |work| Ok(Selection::of_paths(tree, &filter.select(tree, work)?)))
            }
        };
        selection.map_err(of_filter)
    }

    /// Whether a notification passes, which belongs to the node at `parent`.
    pub fn passes(
        &self,
        device: &Device,
        access: &Access,
        event: &dyn Data,
        parent: &InstanceId,
    ) -> Outcome<bool> {
        let verdict = match self {
            Self::Everything => Ok(true),
            Self::Subtree(filter) => filter.matches(event, parent, device.settings.limits.filter_work),
            Self::XPath(filters) => {
                let filter = &filters[device.model.side(Cursor::new(event).node())];
                evaluate(device, access, |work| filter.matches(event, parent, work))
            }
        };
        verdict.map_err(of_filter)
    }

    pub fn selects_nodes(&self) -> bool {
        !matches!(self, Self::XPath(filters) if !filters.model.selects_nodes())
    }

    /// The nodes that an XPath filter selects.
    pub fn paths(&self, model: &Model, tree: &Tree, work: u64) -> Outcome<Vec<InstanceId>> {
        let Self::XPath(filters) = self else { return Ok(Vec::new()) };
        filters[model.side(tree.node())].select(tree, work).map_err(of_filter)
    }
}

/// The memory of XPath grows with its work. So of the filters that prove costly, only one runs at a time for
/// users who are no administrators. The thread must be one that may block.
fn evaluate<T>(
    device: &Device,
    access: &Access,
    run: impl Fn(u64) -> Result<T, FilterError>,
) -> Result<T, FilterError> {
    let limit = device.settings.limits.filter_work;
    if access.is_admin || limit <= CHEAP_WORK {
        return run(limit);
    }
    match run(CHEAP_WORK) {
        Err(FilterError::TooCostly(_)) => {
            let _alone = lock(&device.memory.costly_filter);
            run(limit)
        }
        result => result,
    }
}
