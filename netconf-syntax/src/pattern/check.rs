//! What is wrong with a pattern. A vendor's model has thousands, so none is compiled for this.

use std::fmt;

use regex_syntax::ast::{self, Ast, RepetitionKind, RepetitionRange};
use regex_syntax::hir;

use super::translate::translate;

/// PCRE2's limit, as it is usually built, on a compiled pattern and on the count of a repetition.
const PCRE2_LIMIT: u64 = 65_535;

/// Why a pattern may not do what its author meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It cannot be run, for this cause.
    Invalid(String),
    /// It is valid, but its repetitions multiply beyond what libyang's engine takes.
    TooLarge,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(cause) => write!(f, "is not an XML Schema expression ({cause})"),
            Self::TooLarge => f.write_str("is too large for PCRE2, which many devices and tools use"),
        }
    }
}

/// Finds the first fault of an expression.
pub fn check(expression: &str) -> Result<(), Fault> {
    let invalid = |cause: &dyn fmt::Display| Fault::Invalid(cause.to_string());
    let translated =
        translate(expression, false).ok_or_else(|| invalid(&"a bracket or an escape is wrong"))?;
    let tree = ast::parse::Parser::new().parse(&translated).map_err(|error| invalid(error.kind()))?;
    // Only this slower step knows the names of categories.
    if expression.contains(r"\p{") || expression.contains(r"\P{") {
        let resolved = hir::translate::Translator::new().translate(&translated, &tree);
        resolved.map_err(|error| invalid(error.kind()))?;
    }
    if pcre2_bytes(&tree) > PCRE2_LIMIT { Err(Fault::TooLarge) } else { Ok(()) }
}

/// An estimate. PCRE2 copies a group for each repeat, and keeps a count beside anything simpler.
fn pcre2_bytes(tree: &Ast) -> u64 {
    let sum = |parts: &[Ast]| parts.iter().map(pcre2_bytes).fold(0, u64::saturating_add);
    match tree {
        Ast::Concat(concat) => sum(&concat.asts),
        Ast::Alternation(branches) => sum(&branches.asts).saturating_add(3 * branches.asts.len() as u64),
        Ast::Group(group) => pcre2_bytes(&group.ast).saturating_add(8),
        Ast::ClassBracketed(_) => 33,
        Ast::Repetition(repetition) => {
            use RepetitionRange::{AtLeast, Bounded, Exactly};
            let count = match repetition.op.kind {
                RepetitionKind::Range(Exactly(count) | AtLeast(count) | Bounded(_, count)) => count.into(),
                _ => 1,
            };
            let once = pcre2_bytes(&repetition.ast).saturating_add(5);
            let is_copied = matches!(*repetition.ast, Ast::Group(_));
            if is_copied || count > PCRE2_LIMIT { once.saturating_mul(count) } else { once }
        }
        _ => 2,
    }
}
