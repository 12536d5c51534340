//! The `xpath1.0` type of RFC 6991, whose text means nothing without its prefixes.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::leaf::leaf;
use super::{ModuleName, Naming, Scope, Value, prefix_spans};
use crate::error::DataError;
use crate::path::InstanceId;
use crate::schema::Schema;

/// An XPath expression, with the modules that its prefixes stand for.
#[derive(Clone, Default)]
pub struct XPath(Arc<Expression>);

#[derive(Clone, Default)]
struct Expression {
    text: String,
    prefixes: Vec<(String, ModuleName)>,
    /// What it is written from, if it is a path of NACM.
    node_path: Option<InstanceId>,
}

/// Some servers take this after a path of NACM, for all that is below.
const ANY_CHILD: &str = "/*";

leaf!(XPath, XPath::default(), |this| Value::XPath(this.clone()), Value::XPath(expression) => expression);

impl XPath {
    /// An expression whose prefixes are the names of the model's modules, as in
    /// `/ietf-interfaces:interfaces/ietf-interfaces:interface`, or are given with [`Self::with_prefix`].
    pub fn new(text: impl Into<String>) -> Self {
        Self(Arc::new(Expression { text: text.into(), ..Expression::default() }))
    }

    /// Says what a prefix stands for.
    #[must_use]
    pub fn with_prefix(mut self, prefix: &str, namespace: &str) -> Self {
        let Expression { prefixes, node_path, .. } = Arc::make_mut(&mut self.0);
        *node_path = None;
        prefixes.retain(|(bound, _)| bound != prefix);
        prefixes.push((prefix.into(), ModuleName::foreign(None, Some(namespace))));
        self
    }

    /// The expression as it was given.
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// Binds each other prefix in it that is the name of one of this model's modules.
    #[must_use]
    pub fn in_model(self, schema: &Schema) -> Self {
        let module_of = |prefix: &str| {
            self.module(prefix).cloned().or_else(|| schema.module_by_name(prefix).map(ModuleName::Known))
        };
        Self::bound(self.as_str(), module_of)
    }

    /// Each prefix that it binds, with its namespace.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.prefixes.iter().filter_map(|(prefix, module)| Some((&**prefix, module.namespace()?)))
    }

    /// Reads it as the path of a node, which the model need not have.
    pub fn to_instance_id(&self, schema: &'static Schema) -> Result<InstanceId, DataError> {
        InstanceId::read(self.as_str(), &self.scope(schema)).map_err(DataError::invalid)
    }

    /// RFC 8341 §3.5.2: a `node-instance-identifier` names modules as an instance identifier does. Any other
    /// expression stays as it is.
    pub(crate) fn into_node_path(mut self, scope: &dyn Scope) -> Self {
        if self.0.node_path.is_none() {
            let text = self.as_str().trim_ascii();
            let path = InstanceId::read_node_path(text.strip_suffix(ANY_CHILD).unwrap_or(text), scope);
            Arc::make_mut(&mut self.0).node_path = path;
        }
        self
    }

    /// With each prefix in the text that `resolve` has a namespace for.
    pub(crate) fn declared<'n>(text: &str, resolve: impl Fn(&str) -> Option<&'n str>) -> Self {
        Self::bound(text, |prefix| Some(ModuleName::foreign(None, Some(resolve(prefix)?))))
    }

    /// A prefix that it does not bind is the name of a module.
    pub(crate) fn scope(&self, schema: &'static Schema) -> impl Scope {
        OwnScope { xpath: self, schema }
    }

    /// What a prefix was bound to.
    pub(crate) fn module(&self, prefix: &str) -> Option<&ModuleName> {
        self.0.prefixes.iter().find(|(bound, _)| bound == prefix).map(|(_, module)| module)
    }

    pub(crate) fn read(text: &str, scope: &dyn Scope) -> Self {
        Self::bound(text, |prefix| scope.module(prefix))
    }

    fn bound(text: &str, module_of: impl Fn(&str) -> Option<ModuleName>) -> Self {
        let mut names: Vec<&str> = prefix_spans(text).map(|span| &text[span]).collect();
        names.sort_unstable();
        names.dedup();
        let bound = names.into_iter().filter_map(|prefix| Some((prefix.to_owned(), module_of(prefix)?)));
        // JSON declares nothing, so a word before a colon counts only if it is a known module.
        let prefixes = bound.filter(|(_, module)| module.namespace().is_some()).collect();
        Self(Arc::new(Expression { text: text.into(), prefixes, node_path: None }))
    }

    pub(crate) fn write(&self, out: &mut String, naming: &mut Naming<'_>) -> Result<(), String> {
        let text = self.as_str();
        if let Some(path) = &self.0.node_path {
            path.write_node_path(out, naming)?;
            out.extend(text.trim_ascii().ends_with(ANY_CHILD).then_some(ANY_CHILD));
            return Ok(());
        }
        let mut written = 0;
        for span in prefix_spans(text) {
            let prefix = &text[span.clone()];
            let module = self.module(prefix).cloned();
            if let Naming::Xml(prefixes) = naming {
                // The text stays as it is wherever it can, since a match may be inside a literal.
                let module =
                    module.or_else(|| prefixes.schema()?.module_by_name(prefix).map(ModuleName::Known));
                if let Some(namespace) = module.as_ref().and_then(ModuleName::namespace) {
                    let bound = prefixes.bind_exactly(prefix, namespace);
                    out.extend([&text[written..span.start], bound]);
                    written = span.end;
                }
            } else if let Some(module) = module {
                out.push_str(&text[written..span.start]);
                naming.write_prefix(out, &module)?;
                written = span.end + ":".len();
            }
        }
        out.push_str(&text[written..]);
        Ok(())
    }
}

struct OwnScope<'a> {
    xpath: &'a XPath,
    schema: &'static Schema,
}

impl Scope for OwnScope<'_> {
    fn schema(&self) -> &'static Schema {
        self.schema
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        match self.xpath.module(prefix) {
            Some(module) => {
                Some(module.resolve(self.schema).map_or_else(|| module.clone(), ModuleName::Known))
            }
            None => self.schema.module_by_name(prefix).map(ModuleName::Known),
        }
    }
}

impl From<&str> for XPath {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

/// The choice of prefixes does not count.
impl PartialEq for XPath {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for XPath {}

impl Hash for XPath {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_string().hash(state);
    }
}

/// With the names of modules as prefixes.
impl fmt::Display for XPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::XPath(self.clone()).fmt(f)
    }
}

impl fmt::Debug for XPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_string(), f)
    }
}
