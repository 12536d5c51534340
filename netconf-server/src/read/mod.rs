//! Reading a datastore.
//!
//! `view` puts together what a client is to see: configuration, the system's, state and defaults, without
//! what access control hides. `filter` selects from that, `nmda` narrows the selection, and `tags` writes it
//! with the `origin` of each node where that is asked for.

mod filter;
mod nmda;
mod origin;
mod tags;
mod view;

pub use filter::Filter;
pub use nmda::Refinement;
pub use origin::Origin;
pub use view::{Read, Report};
