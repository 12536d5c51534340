//! Filters as a device evaluates them. To ask a device for data, see [`Filter`](crate::Filter).
//!
//! A [`SubtreeFilter`] or an [`XPathFilter`] gives a [`Selection`], which names parts of a tree without
//! copying them. Narrow it further, write it as XML, or copy it into a tree of its own.
//!
//! ```
//! # use netconf_runtime::{YangData, xml};
//! use netconf_runtime::filter::{SubtreeFilter, WORK_LIMIT};
//! # #[derive(YangData)]
//! # #[yang(module = "acme", namespace = "urn:example:acme")]
//! # struct Router { host_name: Option<String>, contact: Option<String> }
//!
//! let router = Router { host_name: Some("edge".into()), contact: Some("noc".into()) };
//! let filter = SubtreeFilter::new(xml::Element::parse("<host-name xmlns='urn:example:acme'/>")?);
//! let part = filter.select(&router, WORK_LIMIT)?.to_tree(&router);
//! assert_eq!(xml::to_string(&part)?, r#"<host-name xmlns="urn:example:acme">edge</host-name>"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `subtree` follows the model, and hands over to `opaque` for XML that has none.
mod opaque;
mod selection;
mod subtree;

use std::fmt;

pub(crate) use selection::Part;
pub use selection::Selection;
pub use subtree::SubtreeFilter;

pub use super::xpath::XPathFilter;

/// A limit on a filter's work that ends it within about a second. A step is about one node visited.
pub const WORK_LIMIT: u64 = 20_000_000;

/// Why a filter has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FilterError {
    /// The filter is at fault, for this reason.
    Invalid(String),
    /// It needs more work or nesting than it may have.
    TooCostly(String),
}

impl fmt::Display for FilterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Invalid(cause) | Self::TooCostly(cause)) = self;
        f.write_str(cause)
    }
}

impl std::error::Error for FilterError {}

/// What is left of a limit on work.
struct Budget {
    limit: u64,
    left: u64,
}

impl Budget {
    fn new(limit: u64) -> Self {
        Self { limit, left: limit }
    }

    fn spend(&mut self, steps: usize) -> Result<(), FilterError> {
        let too_costly = || {
            FilterError::TooCostly(format!("the filter takes more than the limit of {} steps", self.limit))
        };
        self.left = self.left.checked_sub(steps as u64).ok_or_else(too_costly)?;
        Ok(())
    }
}
