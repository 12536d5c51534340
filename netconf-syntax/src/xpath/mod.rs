//! XPath 1.0 with the functions of RFC 7950 §10.
//!
//! `tokens` cuts the text, and `parser` builds an `expression`, which it checks against the
//! `signatures` of the functions. The type parameter `M` is the caller's way to refer to a module.

mod expression;
mod parser;
mod signatures;
mod tokens;

pub use expression::{Axis, Expr, Form, Operator, Segment, Start, Step, Test, Ty, Uses};
pub use parser::{Prefixes, check_grammar, parse};
pub use signatures::Function;
pub use tokens::is_space;
