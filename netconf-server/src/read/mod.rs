//! Reading a datastore: put its view together, take out what is hidden, filter, and write.

mod filter;
mod lineage;
mod nmda;
mod opaque;
mod subtree;
mod view;
mod write;

pub use filter::Filter;
pub use lineage::Origin;
pub use nmda::Refinement;
pub use opaque::matches_event;
pub use view::{Read, Report};
pub use write::instance_to_xml;
