//! The typed operations of a session: a thin layer over the stubs in [`crate::ietf`].

mod call;
mod datastore;
mod read;
mod view;
mod write;

pub use datastore::Datastore;
