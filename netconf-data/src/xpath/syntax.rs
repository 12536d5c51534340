//! A parsed expression, with its names bound to the modules of a schema.

use netconf_syntax::xpath;
pub use netconf_syntax::xpath::{Axis, Function, Operator, Ty, is_space};

use crate::schema::{IdentityDef, Module};
use crate::value::{Scope, prefix_spans};
use crate::xml::reader::{split_name, undeclared};

pub type Expr = xpath::Expr<&'static Module>;
pub type Form = xpath::Form<&'static Module>;
pub type Segment = xpath::Segment<&'static Module>;
pub type Start = xpath::Start<&'static Module>;
pub type Step = xpath::Step<&'static Module>;
pub type Test = xpath::Test<&'static Module>;

/// An expression with the modules that its prefixes stand for, those in its literals included.
pub struct Parsed {
    pub(super) expr: Expr,
    pub(super) prefixes: Vec<(Box<str>, &'static Module)>,
    /// The module that it was written in. A filter has none.
    pub(super) module: Option<&'static Module>,
    pub(super) is_of_sr_linux: bool,
}

impl Parsed {
    /// The error is the cause, with its place in the text.
    pub(super) fn new(
        text: &str,
        scope: &dyn Scope,
        module: Option<&'static Module>,
    ) -> Result<Self, String> {
        let module_of = |prefix: &str| {
            Ok(scope.module(prefix).ok_or_else(|| undeclared(prefix))?.resolve(scope.schema()))
        };
        let expr = xpath::parse(text, &module_of)?;
        let mut names: Vec<&str> = prefix_spans(text).map(|span| &text[span]).collect();
        names.sort_unstable();
        names.dedup();
        let bind = |prefix: &str| Some((prefix.into(), scope.module(prefix)?.resolve(scope.schema())?));
        let is_of_sr_linux = module.is_some_and(super::sr_linux::is_its_module);
        Ok(Self { expr, prefixes: names.into_iter().filter_map(bind).collect(), module, is_of_sr_linux })
    }

    fn bound(&self, prefix: &str) -> Option<&'static Module> {
        self.prefixes.iter().find(|(bound, _)| **bound == *prefix).map(|(_, module)| *module)
    }

    /// RFC 7950 §9.10.3: the prefix by which the expression knows a module.
    pub(super) fn prefix_of(&self, module: &'static Module) -> &str {
        let bound = self.prefixes.iter().find(|(_, bound)| same_module(bound, module));
        bound.map_or(module.prefix, |(prefix, _)| prefix)
    }

    /// Whether the text names this identity. `fits` says which identities could be meant.
    pub(super) fn names(
        &self,
        text: &str,
        identity: &IdentityDef,
        fits: impl Fn(&'static IdentityDef) -> bool,
    ) -> bool {
        let ((prefix, name), module) = (split_name(text), identity.module);
        name == identity.name
            && match if prefix.is_empty() { self.module } else { self.bound(prefix) } {
                Some(named) if same_module(named, module) => true,
                // Older OpenConfig and SR Linux leave out the prefix of an identity that they import.
                Some(own) if prefix.is_empty() && own.identity(name).is_none() => {
                    let others = own.schema().modules.iter().filter(|other| !same_module(other, module));
                    !others.filter_map(|other| other.identity(name)).any(fits)
                }
                Some(_) => false,
                None => ["", module.prefix, module.name].contains(&prefix),
            }
    }
}

#[inline]
pub fn same_module(a: &Module, b: &Module) -> bool {
    std::ptr::eq(a, b) || a.namespace == b.namespace
}
