//! The `identityref` type.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::leaf::leaf;
use super::{ModuleName, Scope, Value, is_identifier};
use crate::error::quoted;
use crate::schema::{IdentityDef, Schema};
use crate::xml::reader::{split_name, undeclared};

/// The value of an `identityref`.
///
/// The generator emits a constant for each identity of the model, in `identity`. The type is open,
/// because devices send identities from modules that were never loaded.
#[derive(Clone)]
pub struct Identity(Repr);

#[derive(Clone)]
enum Repr {
    /// A constant cannot point into a schema that is parsed at first use.
    Constant(fn() -> &'static Schema, u32),
    Known(&'static IdentityDef),
    Foreign(Arc<(ModuleName, Box<str>)>),
}

leaf!(Identity, Identity::new("", "", ""), |this| Value::Identity(this.clone()), Value::Identity(identity) => identity);

impl Identity {
    /// An identity that the model has no constant for. XML names its module by namespace, and JSON by name.
    pub fn new(module: &str, namespace: &str, name: &str) -> Self {
        Self::foreign(ModuleName::foreign(Some(module), Some(namespace)), name)
    }

    #[doc(hidden)]
    pub const fn constant(schema: fn() -> &'static Schema, index: u32) -> Self {
        Self(Repr::Constant(schema, index))
    }

    pub(crate) fn in_module(module: ModuleName, name: &str) -> Self {
        match module.known().and_then(|module| module.identity(name)) {
            Some(known) => Self(Repr::Known(known)),
            None => Self::foreign(module, name),
        }
    }

    /// The error is the cause.
    pub(crate) fn read(word: &str, scope: &dyn Scope) -> Result<Self, String> {
        let (prefix, name) = split_name(word);
        if !is_identifier(name) || word.starts_with(':') {
            return Err(format!("{} is not the name of an identity", quoted(word)));
        }
        match scope.module(prefix) {
            Some(module) => Ok(Self::in_module(module, name)),
            None => Err(format!("in {}, {}", quoted(word), undeclared(prefix))),
        }
    }

    fn foreign(module: ModuleName, name: &str) -> Self {
        Self(Repr::Foreign(Arc::new((module, name.into()))))
    }

    fn definition(&self) -> Result<&'static IdentityDef, &(ModuleName, Box<str>)> {
        match &self.0 {
            Repr::Constant(schema, index) => Ok(schema().identities[*index as usize]),
            Repr::Known(known) => Ok(known),
            Repr::Foreign(foreign) => Err(foreign),
        }
    }

    /// Its definition in this schema, wherever the value came from.
    pub(crate) fn resolve(&self, schema: &'static Schema) -> Option<&'static IdentityDef> {
        match self.definition() {
            Ok(known) if std::ptr::eq(known.module.schema(), schema) => Some(known),
            _ => self.module_name().resolve(schema)?.identity(self.name()),
        }
    }

    pub(crate) fn module_name(&self) -> ModuleName {
        self.definition().map_or_else(|foreign| foreign.0.clone(), |known| ModuleName::Known(known.module))
    }

    /// Its name, without its module.
    pub fn name(&self) -> &str {
        self.definition().map_or_else(|foreign| &*foreign.1, |known| known.name)
    }

    /// The name of its module, unless that is unknown and it came from XML.
    pub fn module(&self) -> Option<&str> {
        self.definition().map_or_else(|foreign| foreign.0.name(), |known| Some(known.module.name))
    }

    /// The namespace of its module, unless that is unknown and it came from JSON.
    pub fn namespace(&self) -> Option<&str> {
        self.definition().map_or_else(|foreign| foreign.0.namespace(), |known| Some(known.module.namespace))
    }

    /// Whether it derives from `base`, at any distance. No identity derives from itself, and
    /// nothing is known of one outside the model.
    pub fn is_derived_from(&self, base: &Identity) -> bool {
        let known = self.definition().ok().or_else(|| self.resolve(base.definition().ok()?.module.schema()));
        known.is_some_and(|known| known.has_ancestor(|ancestor| Self(Repr::Known(ancestor)) == *base))
    }
}

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        matches!((self.definition(), other.definition()), (Ok(a), Ok(b)) if std::ptr::eq(a, b))
            || self.name() == other.name() && self.module_name() == other.module_name()
    }
}

impl Eq for Identity {}

impl Hash for Identity {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

/// `module:name`, or `{namespace}name` where only the namespace is known.
impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::Identity(self.clone()).fmt(f)
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
