//! What prefixes mean at the reader's place (Namespaces in XML 1.0).

use std::borrow::Cow;

use super::{DOCUMENT, Reader};

/// A namespace is written once and may be copied for each element that is in it.
const MAX_NAMESPACE_BYTES: usize = 1024;
pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

pub(super) struct Binding<'a> {
    prefix: &'a str,
    namespace: Cow<'a, str>,
}

/// The declarations that hold inside one element.
#[derive(Clone, Copy)]
pub(crate) struct InScope(usize);

impl<'a> Binding<'a> {
    /// Those that hold outside all elements.
    pub fn predefined() -> Vec<Self> {
        vec![
            Self { prefix: "", namespace: "".into() },
            Self { prefix: "xml", namespace: XML_NAMESPACE.into() },
        ]
    }

    /// Namespaces in XML §3.
    #[inline]
    pub fn new(prefix: &'a str, namespace: Cow<'a, str>) -> Result<Self, String> {
        if namespace.len() > MAX_NAMESPACE_BYTES {
            return Err(format!("a namespace is longer than {MAX_NAMESPACE_BYTES} bytes"));
        }
        let is_reserved = (prefix == "xml") != (namespace == XML_NAMESPACE)
            || prefix == "xmlns"
            || namespace == XMLNS_NAMESPACE;
        if is_reserved || namespace.is_empty() && !prefix.is_empty() {
            return Err(format!("the prefix {prefix:?} cannot stand for the namespace {namespace:?}"));
        }
        Ok(Self { prefix, namespace })
    }
}

impl<'a> Reader<'a> {
    /// The namespace of the element opened last: empty when it has none.
    #[inline]
    pub fn namespace(&self) -> &str {
        &self.bindings[self.namespace].namespace
    }

    /// What a prefix means in the element opened last. The empty prefix gives the default namespace.
    pub fn resolve(&self, prefix: &str) -> Option<&str> {
        self.binding(prefix).map(|index| &*self.bindings[index].namespace)
    }

    /// The scope of the current element, which stays valid until an element outside it opens.
    pub(crate) fn scope(&self) -> InScope {
        InScope(self.open.last().unwrap_or(&DOCUMENT).bindings)
    }

    /// What a prefix means in a scope, whatever has opened inside that since.
    pub(crate) fn resolve_in(&self, scope: InScope, prefix: &str) -> Option<&str> {
        let binding = self.bindings.get(..scope.0)?.iter().rfind(|binding| binding.prefix == prefix)?;
        Some(&binding.namespace)
    }

    /// The prefixes and namespaces in scope in the element opened last, outermost first.
    pub fn bindings(&self) -> impl DoubleEndedIterator<Item = (&'a str, &str)> {
        self.bindings[DOCUMENT.bindings..].iter().map(|binding| (binding.prefix, &*binding.namespace))
    }

    /// Those of [`Self::bindings`] that the current element declares itself.
    pub fn own_bindings(&self) -> impl Iterator<Item = (&'a str, &str)> {
        let parent = self.open.iter().rev().nth(1).unwrap_or(&DOCUMENT);
        self.bindings().skip(parent.bindings - DOCUMENT.bindings)
    }

    #[inline]
    pub(super) fn binding(&self, prefix: &str) -> Option<usize> {
        if prefix.is_empty() {
            return Some(self.latest.default);
        }
        self.bindings.iter().rposition(|binding| binding.prefix == prefix)
    }
}

pub(crate) fn undeclared(prefix: &str) -> String {
    format!("the prefix {prefix:?} is not declared; add xmlns:{prefix}=\"…\"")
}
