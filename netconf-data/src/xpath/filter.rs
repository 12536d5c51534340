//! Expressions from outside the model: the filters of RFC 6241 §8.9 and RFC 5277 §3.6.

use super::accessible::{Accessible, Surroundings};
use super::evaluate::Context;
use super::object::Object;
use super::syntax::{Parsed, Ty};
use super::{Fault, Outcome};
use crate::error::quoted;
use crate::filter::FilterError;
use crate::path::InstanceId;
use crate::schema::Schema;
use crate::tree::Data;
use crate::value::XPath;

/// An XPath filter.
///
/// It sees the data as it is stored, so fill in defaults and take out what the client may not read
/// first. A name without a prefix matches in any module. The content of anydata is not searched.
pub struct XPathFilter {
    parsed: Parsed,
    schema: &'static Schema,
}

impl XPathFilter {
    /// Prepares an expression for data of one model. A prefix that it does not bind is the name of a module.
    pub fn new(expression: &XPath, schema: &'static Schema) -> Result<Self, FilterError> {
        let text = expression.as_str();
        let invalid = |cause| FilterError::Invalid(format!("{} is not valid XPath: {cause}", quoted(text)));
        Ok(Self { parsed: Parsed::new(text, &expression.scope(schema), None).map_err(invalid)?, schema })
    }

    /// Whether its result is a node-set, which [`Self::select`] needs.
    pub fn selects_nodes(&self) -> bool {
        self.parsed.expr.ty == Ty::Nodes
    }

    /// The nodes that it selects, in document order. Text stands for its leaf, and `/` for the root.
    pub fn select(&self, data: &dyn Data, work_limit: u64) -> Result<Vec<InstanceId>, FilterError> {
        if !self.selects_nodes() {
            return Err(FilterError::Invalid("the result of the expression is not a node-set".into()));
        }
        self.run(data, None, work_limit, |tree, object| {
            let Object::Nodes(nodes) = object else { return Ok(Vec::new()) };
            tree.spend(nodes.iter().map(|node| node.lineage().count()).sum())?;
            let mut paths: Vec<_> = nodes.iter().map(|node| node.path()).collect();
            paths.dedup();
            Ok(paths)
        })
    }

    /// Its result as a boolean, as for a notification. One that is declared in a list needs the
    /// path of its `parent` for the keys to be seen, and for any other that is the empty path.
    pub fn matches(
        &self,
        data: &dyn Data,
        parent: &InstanceId,
        work_limit: u64,
    ) -> Result<bool, FilterError> {
        self.run(data, Some(parent).filter(|parent| !parent.is_root()), work_limit, |_, object| {
            Ok(object.is_true())
        })
    }

    /// Its result as a string.
    pub fn text(&self, data: &dyn Data, work_limit: u64) -> Result<String, FilterError> {
        self.run(data, None, work_limit, |tree, object| tree.text_of(object, &self.parsed).map(Into::into))
    }

    fn run<'a, T>(
        &self,
        data: &'a dyn Data,
        parent: Option<&'a InstanceId>,
        work_limit: u64,
        convert: impl FnOnce(&mut Accessible<'a>, Object<'a, '_>) -> Outcome<T>,
    ) -> Result<T, FilterError> {
        let placed = Accessible::new(data, Surroundings { datastore: None, parent }, work_limit);
        let (Ok((mut tree, _)), true) = (placed, std::ptr::eq(data.node().schema(), self.schema)) else {
            return Err(FilterError::Invalid("the data is from another model, or has another parent".into()));
        };
        tree.as_stored = true;
        let root = tree.root.clone();
        let object = tree.evaluate(&self.parsed.expr, &Context::new(&self.parsed, None, &root));
        object.and_then(|object| convert(&mut tree, object)).map_err(|fault| match fault {
            Fault::TooMuchWork | Fault::TooDeep => FilterError::TooCostly(fault.describe(work_limit)),
            Fault::Unknown | Fault::BadPattern => FilterError::Invalid(fault.describe(work_limit)),
        })
    }
}

impl std::fmt::Debug for XPathFilter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("XPathFilter").finish_non_exhaustive()
    }
}
