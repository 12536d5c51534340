//! Reads: what to ask a device for, and how to take the answer out of its reply.

pub mod extract;
mod filter;
mod subtree;

use std::marker::PhantomData;

pub use extract::Extract;
pub use filter::Filter;

use super::decoded::Decoded;
use super::error::DataError;
use super::path::typed::Config;
use super::schema::Schema;
use super::tree::{Tree, Typed};
use super::value::AnyData;
use super::xml::capture::Capture;
use super::xml::decode::{Mode, syntax};
use super::xml::document;
use super::xml::reader::Reader;

/// What a read asks for. It is the filter, and it decides the type of the reply.
///
/// | query | reply |
/// |---|---|
/// | a [`Path`](crate::Path), such as `model::root()` | what is at it; with wildcards, each match with its keys |
/// | a tuple, array or `Vec` of paths | the same of their replies, from one request |
/// | [`Filter::typed`] or [`Filter::untyped`] | a `Root` or a [`Tree`] |
/// | a [`Filter`] | the XML, as [`AnyData`] |
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say what to read",
    note = "give a path such as `model::root()`, several paths, or a `Filter`"
)]
pub trait Query {
    /// What the reply holds.
    type Output;
    /// Whether it reads only configuration.
    #[doc(hidden)]
    type Access;

    /// The filter that is sent for it.
    fn to_filter(&self) -> Filter;

    /// The model that the reply is read by.
    #[doc(hidden)]
    fn model(&self) -> Option<&'static Schema> {
        None
    }

    /// Reads the answer out of an `<rpc-reply>`, or out of bare data.
    #[doc(hidden)]
    fn decode(&self, reply: &str) -> Result<Decoded<Self::Output>, DataError>;
}

/// A [`Filter`] whose reply is read as a `T`.
#[derive(Clone, Debug)]
pub struct Filtered<T> {
    filter: Filter,
    schema: &'static Schema,
    output: PhantomData<fn() -> T>,
}

impl Filter {
    /// Reads the reply as a generated `Root`.
    pub fn typed<T: Typed>(self) -> Filtered<T> {
        Filtered { filter: self.in_model(T::schema()), schema: T::schema(), output: PhantomData }
    }

    /// Reads the reply by a model that was loaded at run time.
    pub fn untyped(self, schema: &'static Schema) -> Filtered<Tree> {
        Filtered { filter: self.in_model(schema), schema, output: PhantomData }
    }
}

impl<T: Typed> Query for Filtered<T> {
    type Output = T;
    type Access = Config;

    fn to_filter(&self) -> Filter {
        self.filter.clone()
    }

    fn model(&self) -> Option<&'static Schema> {
        Some(self.schema)
    }

    fn decode(&self, reply: &str) -> Result<Decoded<T>, DataError> {
        let mut data = T::blank();
        Ok(document::read(&mut data, T::schema_node(), reply, Mode::Reply)?.with(data))
    }
}

impl Query for Filtered<Tree> {
    type Output = Tree;
    type Access = Config;

    fn to_filter(&self) -> Filter {
        self.filter.clone()
    }

    fn model(&self) -> Option<&'static Schema> {
        Some(self.schema)
    }

    fn decode(&self, reply: &str) -> Result<Decoded<Tree>, DataError> {
        let mut tree = Tree::new(self.schema);
        Ok(document::read(&mut tree, self.schema.root(), reply, Mode::Reply)?.with(tree))
    }
}

impl Query for Filter {
    type Output = AnyData;
    type Access = Config;

    fn to_filter(&self) -> Filter {
        self.clone()
    }

    fn decode(&self, reply: &str) -> Result<Decoded<AnyData>, DataError> {
        let (mut reader, mut capture) = (Reader::new(reply), Capture::new(false));
        let read = capture_data(&mut reader, &mut capture).and_then(|()| capture.finish());
        read.map(|data| Decoded { data, findings: Vec::new(), annotations: Vec::new() })
            .map_err(|error| error.located(reply))
    }
}

fn capture_data(reader: &mut Reader<'_>, capture: &mut Capture) -> Result<(), DataError> {
    while let Some(name) = reader.next_element().map_err(syntax)? {
        match (document::ENVELOPE_NAMESPACES.contains(&reader.namespace()), name) {
            (true, "rpc-reply") => capture_data(reader, capture)?,
            (true, "data") => capture.content(reader)?,
            (true, "ok" | "rpc-error") => _ = reader.skip().map_err(syntax)?,
            _ => capture.element(reader)?,
        }
    }
    Ok(())
}
