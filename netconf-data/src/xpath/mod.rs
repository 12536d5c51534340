//! XPath 1.0 with the functions of RFC 7950 §10, evaluated on the users' own structs.
//!
//! A path is cut into segments. One that leads down and does not use `current()` gives the same
//! nodes whenever it starts from the same anchor, so its result is kept, and gets an index when it
//! is first searched by value or by predicates. That makes leafrefs and key look-ups linear overall.

mod accessible;
mod axes;
mod conditions;
mod evaluate;
mod filter;
mod functions;
mod index;
mod node;
mod object;
mod paths;
mod references;
mod sr_linux;
mod syntax;

pub use accessible::{Accessible, Found, Misplaced, Surroundings};
pub use accessible::{can_be_implied, default_case, implied, selected_case, stored};
pub use filter::XPathFilter;
pub use netconf_syntax::xpath::check_grammar;
pub use object::{canonical, same_value};
pub use references::requires_instance;
pub use syntax::Parsed;

use super::schema::{Base, Expression, Type};

/// Why an expression has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It needs nodes that were left out of the model, or a datastore that was not given.
    Unknown,
    TooMuchWork,
    TooDeep,
    BadPattern,
}

pub type Outcome<T> = Result<T, Fault>;

impl Fault {
    pub fn describe(self, work_limit: u64) -> String {
        match self {
            Self::Unknown => "the expression needs data that is not there".into(),
            Self::TooMuchWork => format!("evaluating XPath takes more than the limit of {work_limit} steps"),
            Self::TooDeep => format!("evaluating XPath nests more than {} deep", evaluate::MAX_DEPTH),
            Self::BadPattern => "the pattern of re-match() is invalid or too large".into(),
        }
    }
}

impl Expression {
    /// It is parsed at first use. The error is the cause.
    pub fn parsed(&self) -> Result<&Parsed, &str> {
        let parsed = self.parsed.get_or_init(|| Parsed::new(self.text, self, Some(self.module)).into());
        (**parsed).as_ref().map_err(String::as_str)
    }
}

/// The members of a union, or any other type itself.
pub fn members(ty: &'static Type) -> impl Iterator<Item = &'static Type> {
    let (members, only) = match &ty.base {
        Base::Union(members) => (&members[..], None),
        _ => (&[][..], Some(ty)),
    };
    members.iter().copied().chain(only)
}
