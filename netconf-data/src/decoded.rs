//! Data as it was read, with all that its types have no place for.

use super::error::DataError;
use super::path::InstanceId;
use super::value::{Leaf, ModuleName, Scalar};

/// The result of a forgiving read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decoded<T> {
    /// All that could be read.
    pub data: T,
    /// Each unknown node and invalid value. These are not in `data`.
    pub findings: Vec<DataError>,
    /// The metadata on the nodes of `data`.
    pub annotations: Vec<Annotation>,
}

impl<T> Decoded<T> {
    /// Data without findings or annotations.
    pub fn new(data: T) -> Self {
        Self { data, findings: Vec::new(), annotations: Vec::new() }
    }

    /// The data, and the rest.
    pub fn split(self) -> (T, Decoded<()>) {
        (self.data, Decoded { data: (), findings: self.findings, annotations: self.annotations })
    }

    /// The same findings and annotations, for other data.
    pub fn with<U>(self, data: U) -> Decoded<U> {
        Decoded { data, findings: self.findings, annotations: self.annotations }
    }
}

/// Metadata on a data node (RFC 7952), such as its origin or a mark that it is a default.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub(crate) path: InstanceId,
    pub(crate) module: Option<ModuleName>,
    pub(crate) name: Box<str>,
    pub(crate) value: Scalar<'static>,
}

/// An annotation that the model defines, with the type of its value.
///
/// The generator emits a constant for each in `annotation`.
#[derive(Debug)]
pub struct AnnotationName<T> {
    pub(crate) namespace: &'static str,
    pub(crate) name: &'static str,
    value: std::marker::PhantomData<fn() -> T>,
}

impl<T> AnnotationName<T> {
    #[doc(hidden)]
    pub const fn new(namespace: &'static str, name: &'static str) -> Self {
        Self { namespace, name, value: std::marker::PhantomData }
    }
}

impl Annotation {
    /// The node that carries it.
    pub fn path(&self) -> &InstanceId {
        &self.path
    }

    /// Its XML namespace, unless it has none or came from JSON of an unknown module.
    pub fn namespace(&self) -> Option<&str> {
        self.module.as_ref().and_then(ModuleName::namespace)
    }

    /// Its name, without a prefix.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value in canonical form.
    pub fn text(&self) -> String {
        self.value.value.to_string()
    }

    /// Its typed value, if it is the annotation named.
    pub fn get<T: Leaf>(&self, name: &AnnotationName<T>) -> Option<T> {
        let is_named = self.namespace() == Some(name.namespace) && self.name() == name.name;
        is_named.then(|| T::from_scalar(self.value.clone()).ok()).flatten()
    }
}
