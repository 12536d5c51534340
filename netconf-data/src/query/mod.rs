//! Reads: what to ask a device for, and how to take the answer out of its reply.
//!
//! A [`Query`] gives a `filter`, which `subtree` writes for paths. The reply is read into a whole tree, and
//! `extract` takes out of that what the paths lead to.

pub mod extract;
mod filter;
mod subtree;

use std::any::Any;
use std::marker::PhantomData;

pub use extract::Extract;
pub use filter::Filter;

use super::decoded::Decoded;
use super::error::DataError;
use super::path::typed::Config;
use super::schema::{Node, Schema};
use super::tree::{Fields, Shape, Tree, Typed};
use super::value::AnyData;
use super::xml::capture::Capture;
use super::xml::decode::Mode;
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
// Its methods hide the children of a path that have their names, so each needs an unlikely one.
pub trait Query {
    /// What the reply holds.
    type Output;
    /// Whether it reads only configuration, which it does if this is [`InConfig`](crate::path::InConfig).
    type Access;

    /// The filter that is sent for it.
    fn to_filter(&self) -> Filter;

    /// The tree that the reply is read into, if a model describes it.
    #[doc(hidden)]
    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError>;

    /// Takes the answer out of that tree.
    #[doc(hidden)]
    fn take_answer(&self, root: Box<dyn Fields>) -> Result<Self::Output, DataError>;

    /// Reads the answer out of an `<rpc-reply>`, or out of bare data.
    fn decode(&self, reply: &str) -> Result<Decoded<Self::Output>, DataError> {
        let (root, rest) = read_root(self.reply_tree()?, reply)?.split();
        Ok(rest.with(self.take_answer(root)?))
    }
}

/// A kind of tree that holds a whole reply.
#[derive(Clone, Copy)]
pub struct ReplyTree {
    pub(crate) node: &'static Node,
    pub(crate) shape: &'static Shape,
}

pub(crate) fn read_root(
    target: Option<ReplyTree>,
    reply: &str,
) -> Result<Decoded<Box<dyn Fields>>, DataError> {
    let Some(ReplyTree { node, shape }) = target else { return Ok(Decoded::new(Box::new(()))) };
    let mut root = shape.create();
    Ok(document::read(&mut *root, node, reply, Mode::Reply)?.with(root))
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

    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError> {
        Ok(Some(ReplyTree { node: T::schema_node(), shape: T::SHAPE }))
    }

    fn take_answer(&self, root: Box<dyn Fields>) -> Result<T, DataError> {
        Ok(*(root as Box<dyn Any>).downcast().expect("a shape makes its own struct"))
    }
}

impl Query for Filtered<Tree> {
    type Output = Tree;
    type Access = Config;

    fn to_filter(&self) -> Filter {
        self.filter.clone()
    }

    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError> {
        Ok(Some(ReplyTree { node: self.schema.root(), shape: Tree::new(self.schema).shape() }))
    }

    fn take_answer(&self, root: Box<dyn Fields>) -> Result<Tree, DataError> {
        Ok(Tree::from_content(root).expect("a shape makes its own struct"))
    }
}

impl Query for Filter {
    type Output = AnyData;
    type Access = Config;

    fn to_filter(&self) -> Filter {
        self.clone()
    }

    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError> {
        Ok(None)
    }

    fn take_answer(&self, _root: Box<dyn Fields>) -> Result<AnyData, DataError> {
        Err(DataError::invalid("a plain filter has no model to read by"))
    }

    fn decode(&self, reply: &str) -> Result<Decoded<AnyData>, DataError> {
        let (mut reader, mut capture) = (Reader::new(reply), Capture::new(false));
        let read = capture_data(&mut reader, &mut capture).and_then(|()| capture.finish());
        read.map(Decoded::new).map_err(|error| error.located(reply))
    }
}

fn capture_data(reader: &mut Reader<'_>, capture: &mut Capture) -> Result<(), DataError> {
    while let Some(name) = reader.next_element()? {
        match (document::ENVELOPE_NAMESPACES.contains(&reader.namespace()), name) {
            (true, "rpc-reply") => capture_data(reader, capture)?,
            (true, "data") => capture.content(reader)?,
            (true, "ok" | "rpc-error") => _ = reader.skip()?,
            _ => capture.element(reader)?,
        }
    }
    Ok(())
}
