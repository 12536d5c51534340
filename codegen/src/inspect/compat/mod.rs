//! The rules of RFC 7950 §11, and of §5.3 of the NCX draft where that is no laxer.
//!
//! `modules` compares what others can import. `nodes` walks both trees side by side, and hands the
//! type of each leaf to `types`. All three note what they find in one `Comparison`.

mod modules;
mod nodes;
mod types;

use std::fmt;

use super::Inspection;
use crate::error::Error;

/// What a change means for those who use the old revision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// Data or a request that was right is now wrong, or means something else.
    Breaks,
    /// A pattern or expression changed, and only a person can tell whether it allows all that it did.
    MayBreak,
    /// Generated code changes in a way that can stop its users from compiling.
    Rust,
    /// Against the rules, and harmless to users.
    Warning,
    /// The rules allow it.
    Allowed,
}

impl Effect {
    /// Whether it makes the revisions incompatible, or may do so.
    pub fn is_breaking(self) -> bool {
        matches!(self, Self::Breaks | Self::MayBreak)
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Breaks => "breaks",
            Self::MayBreak => "may break",
            Self::Rust => "rust",
            Self::Warning => "warning",
            Self::Allowed => "allowed",
        })
    }
}

/// One difference between two revisions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What it means for users.
    pub effect: Effect,
    /// A schema path, or the name of a module or an identity.
    pub place: String,
    /// What changed.
    pub message: String,
}

struct Comparison<'a> {
    old: &'a Inspection,
    new: &'a Inspection,
    changes: Vec<Change>,
}

impl Comparison<'_> {
    fn note(&mut self, effect: Effect, place: &str, message: impl Into<String>) {
        self.changes.push(Change { effect, place: place.into(), message: message.into() });
    }
}

pub fn changes(old: &Inspection, new: &Inspection) -> Result<Vec<Change>, Error> {
    let mut comparison = Comparison { old, new, changes: Vec::new() };
    comparison.modules()?;
    comparison.children(None, None);
    comparison.changes.sort_by_key(|change| change.effect);
    Ok(comparison.changes)
}
