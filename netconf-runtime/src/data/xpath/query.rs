//! Expressions from outside the model: the filters of RFC 6241 §8.9 and RFC 5277 §3.6.

use std::fmt;

use super::accessible::{Accessible, Surroundings};
use super::evaluate::Context;
use super::object::Object;
use super::syntax::{Parsed, Ty};
use super::{Fault, Outcome};
use crate::data::error::quoted;
use crate::data::path::InstanceId;
use crate::data::schema::Schema;
use crate::data::tree::Data;
use crate::data::value::{ModuleName, Scope, XPath};

/// An XPath filter.
///
/// It sees the data as it is stored, so fill in defaults and take out what the client may not read
/// first. A name without a prefix matches in any module. The content of anydata is not searched.
pub struct Query {
    parsed: Parsed,
    schema: &'static Schema,
}

/// Why a [`Query`] has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QueryError {
    /// The expression is at fault: `invalid-value`, or `bad-attribute` for a `select`.
    Invalid(String),
    /// It needs more work or nesting than it may have: `resource-denied`.
    TooCostly(String),
}

impl Query {
    /// A work limit that ends within about a second. A step is about one node visited.
    pub const WORK_LIMIT: u64 = 20_000_000;

    pub fn parse(text: &str, scope: &dyn Scope) -> Result<Self, QueryError> {
        let invalid = |cause| QueryError::Invalid(format!("{} is not valid XPath: {cause}", quoted(text)));
        Ok(Self { parsed: Parsed::new(text, scope, None).map_err(invalid)?, schema: scope.schema() })
    }

    /// A prefix that the value does not bind is the name of a module.
    pub fn of(xpath: &XPath, schema: &'static Schema) -> Result<Self, QueryError> {
        Self::parse(xpath.as_str(), &ValueScope { xpath, schema })
    }

    /// Whether its result is a node-set, which [`Self::select`] needs.
    pub fn selects_nodes(&self) -> bool {
        self.parsed.expr.ty == Ty::Nodes
    }

    /// The nodes that it selects, in document order. Text stands for its leaf, and `/` for the root.
    pub fn select(&self, data: &dyn Data, work_limit: u64) -> Result<Vec<InstanceId>, QueryError> {
        if !self.selects_nodes() {
            return Err(QueryError::Invalid("the result of the expression is not a node-set".into()));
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
    /// path of its `parent` for the keys to be seen.
    pub fn matches(
        &self,
        data: &dyn Data,
        parent: Option<&InstanceId>,
        work_limit: u64,
    ) -> Result<bool, QueryError> {
        self.run(data, parent, work_limit, |_, object| Ok(object.is_true()))
    }

    /// Its result as a string.
    pub fn text(&self, data: &dyn Data, work_limit: u64) -> Result<String, QueryError> {
        self.run(data, None, work_limit, |tree, object| tree.text_of(object, &self.parsed).map(Into::into))
    }

    fn run<'a, T>(
        &self,
        data: &'a dyn Data,
        parent: Option<&'a InstanceId>,
        work_limit: u64,
        convert: impl FnOnce(&mut Accessible<'a>, Object<'a, '_>) -> Outcome<T>,
    ) -> Result<T, QueryError> {
        let placed = Accessible::new(data, Surroundings { datastore: None, parent }, work_limit);
        let (Ok((mut tree, _)), true) = (placed, std::ptr::eq(data.node().schema(), self.schema)) else {
            return Err(QueryError::Invalid("the data is from another model, or has another parent".into()));
        };
        tree.as_stored = true;
        let root = tree.root.clone();
        let object = tree.evaluate(&self.parsed.expr, &Context::new(&self.parsed, None, &root));
        object.and_then(|object| convert(&mut tree, object)).map_err(|fault| match fault {
            Fault::TooMuchWork | Fault::TooDeep => QueryError::TooCostly(fault.describe(work_limit)),
            Fault::Unknown | Fault::BadPattern => QueryError::Invalid(fault.describe(work_limit)),
        })
    }
}

struct ValueScope<'a> {
    xpath: &'a XPath,
    schema: &'static Schema,
}

impl Scope for ValueScope<'_> {
    fn schema(&self) -> &'static Schema {
        self.schema
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        self.xpath
            .module(prefix)
            .cloned()
            .or_else(|| self.schema.module_by_name(prefix).map(ModuleName::Known))
    }
}

impl fmt::Display for QueryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Invalid(cause) | Self::TooCostly(cause)) = self;
        f.write_str(cause)
    }
}

impl std::error::Error for QueryError {}
