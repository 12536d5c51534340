//! How values name modules: by a prefix bound to a namespace in XML, and by name in JSON.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::schema::{Expression, Module, Schema};
use crate::xml::reader::XML_NAMESPACE;

/// A module that a value names, which need not be in the model.
#[derive(Clone, Debug)]
pub enum ModuleName {
    Known(&'static Module),
    Foreign(Arc<ForeignModule>),
}

#[derive(Debug)]
pub struct ForeignModule {
    name: Option<Box<str>>,
    namespace: Option<Box<str>>,
}

impl ModuleName {
    pub fn foreign(name: Option<&str>, namespace: Option<&str>) -> Self {
        Self::Foreign(Arc::new(ForeignModule {
            name: name.map(Box::from),
            namespace: namespace.map(Box::from),
        }))
    }

    pub fn of_namespace(schema: &Schema, namespace: &str) -> Self {
        schema
            .module_by_namespace(namespace)
            .map_or_else(|| Self::foreign(None, Some(namespace)), Self::Known)
    }

    pub fn of_name(schema: &Schema, name: &str) -> Self {
        schema.module_by_name(name).map_or_else(|| Self::foreign(Some(name), None), Self::Known)
    }

    pub fn known(&self) -> Option<&'static Module> {
        match self {
            Self::Known(module) => Some(module),
            Self::Foreign(_) => None,
        }
    }

    /// The same module in this schema.
    pub fn resolve(&self, schema: &Schema) -> Option<&'static Module> {
        match self.namespace() {
            Some(namespace) => schema.module_by_namespace(namespace),
            None => schema.module_by_name(self.name()?),
        }
    }

    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Known(module) => Some(module.name),
            Self::Foreign(module) => module.name.as_deref(),
        }
    }

    pub fn namespace(&self) -> Option<&str> {
        match self {
            Self::Known(module) => Some(module.namespace),
            Self::Foreign(module) => module.namespace.as_deref(),
        }
    }
}

impl PartialEq for ModuleName {
    fn eq(&self, other: &Self) -> bool {
        match (self.namespace(), other.namespace()) {
            (Some(a), Some(b)) => a == b,
            _ => self.name() == other.name(),
        }
    }
}

/// What the prefixes in a value mean where it is read.
pub trait Scope {
    fn schema(&self) -> &'static Schema;

    /// The empty prefix gives the module of an identity that has none.
    fn module(&self, prefix: &str) -> Option<ModuleName>;
}

/// RFC 7951 §6.8: a prefix is a module's name, and the default is the module of the leaf.
pub struct JsonScope(pub &'static Module);

impl Scope for JsonScope {
    fn schema(&self) -> &'static Schema {
        self.0.schema()
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        Some(if prefix.is_empty() {
            ModuleName::Known(self.0)
        } else {
            ModuleName::of_name(self.schema(), prefix)
        })
    }
}

impl Scope for Expression {
    fn schema(&self) -> &'static Schema {
        self.module.schema()
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        let bound = self.prefixes.iter().find(|(known, _)| *known == prefix).map(|(_, module)| *module);
        bound.or(prefix.is_empty().then_some(self.module)).map(ModuleName::Known)
    }
}

/// How modules are named where a value is written.
pub enum Naming<'a> {
    Xml(&'a mut Prefixes),
    Json(&'static Schema),
    /// As JSON, for people: it cannot fail.
    Display,
}

impl Naming<'_> {
    /// Appends what goes before a name from this module.
    pub fn write_prefix(&mut self, out: &mut String, module: &ModuleName) -> Result<(), String> {
        let namespace = module.namespace().unwrap_or_default();
        match (self, module.name()) {
            (Self::Xml(prefixes), _) => out.extend([prefixes.declare(module)?, ":"]),
            (_, Some(name)) => out.extend([name, ":"]),
            (Self::Display, None) if namespace.is_empty() => {}
            (Self::Display, None) => out.extend(["{", namespace, "}"]),
            (Self::Json(schema), None) => {
                let unknown =
                    || format!("JSON names modules, and the model has none with the namespace {namespace:?}");
                out.extend([module.resolve(schema).ok_or_else(unknown)?.name, ":"]);
            }
        }
        Ok(())
    }
}

/// The prefixes that one element must declare for its value and attributes.
pub struct Prefixes {
    schema: Option<&'static Schema>,
    declared: SmallVec<[(Cow<'static, str>, Cow<'static, str>); 2]>,
}

impl Prefixes {
    pub fn new(schema: Option<&'static Schema>) -> Self {
        Self { schema, declared: SmallVec::new() }
    }

    /// Each prefix with its namespace.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.declared.iter().map(|(prefix, namespace)| (&**prefix, &**namespace))
    }

    /// Gives the prefix for a module: its own, where that is free.
    pub fn declare(&mut self, module: &ModuleName) -> Result<&str, String> {
        match (module.known().or_else(|| module.resolve(self.schema?)), module.namespace()) {
            (Some(known), _) => Ok(self.bind(known.prefix.into(), known.namespace.into())),
            (None, Some(namespace)) if !namespace.is_empty() => {
                Ok(self.bind("ns".into(), namespace.to_owned().into()))
            }
            (None, _) => Err(format!(
                "XML names modules by namespace, and the model has no module {:?}",
                module.name().unwrap_or_default()
            )),
        }
    }

    /// Gives a prefix for a namespace: one that it has already, or else `wanted` where that is free.
    pub fn bind(&mut self, wanted: Cow<'static, str>, namespace: Cow<'static, str>) -> &str {
        // It is always in scope, and no other prefix may stand for it.
        if namespace == XML_NAMESPACE {
            return "xml";
        }
        let place = self.declared.iter().position(|(_, bound)| *bound == namespace);
        let place = place.unwrap_or_else(|| self.add(wanted, namespace));
        &self.declared[place].0
    }

    /// Gives `wanted` where that is free, even if the namespace has another prefix too.
    pub fn bind_exactly(&mut self, wanted: &str, namespace: &str) -> &str {
        let is_free = self.declared.iter().all(|(taken, _)| taken != wanted) && !is_reserved(wanted);
        if is_free && namespace != XML_NAMESPACE {
            self.add(wanted.to_owned().into(), namespace.to_owned().into());
        }
        match self.declared.iter().position(|(prefix, bound)| prefix == wanted && bound == namespace) {
            Some(place) => &self.declared[place].0,
            None => self.bind(wanted.to_owned().into(), namespace.to_owned().into()),
        }
    }

    fn add(&mut self, wanted: Cow<'static, str>, namespace: Cow<'static, str>) -> usize {
        let mut prefix = if is_reserved(&wanted) { "ns".into() } else { wanted };
        while self.declared.iter().any(|(taken, _)| *taken == prefix) {
            prefix = format!("{prefix}{}", self.declared.len()).into();
        }
        self.declared.push((prefix, namespace));
        self.declared.len() - 1
    }

    pub fn schema(&self) -> Option<&'static Schema> {
        self.schema
    }
}

/// Namespaces in XML §3 reserves the prefixes that start with "xml".
fn is_reserved(prefix: &str) -> bool {
    prefix.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"))
}
