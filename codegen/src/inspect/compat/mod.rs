//! The rules of RFC 7950 §11, and of §5.3 of the NCX draft where that is no laxer.
//!
//! `modules` compares their headers and identities. `nodes` walks both trees side by side, and hands the
//! type of each leaf to `types` and each `if-feature` to `features`. `definitions` compares what others
//! can import, and sends typedefs and groupings the same way. All note what they find in one `Comparison`.

mod definitions;
mod features;
mod modules;
mod nodes;
mod types;

use std::collections::HashSet;
use std::fmt;

use super::rust_names::RustNames;
use super::{Inspection, prune_and_name};
use crate::error::Error;
use crate::load::views::View;
use crate::schema::{NodeId, Schema, Text};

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
    /// A schema path, the name of a module or an identity, or a definition such as `typedef site:mtu`.
    pub place: String,
    /// What changed.
    pub message: String,
}

/// One side of a comparison.
#[derive(Clone, Copy)]
struct Revision<'a> {
    schema: &'a Schema,
    /// By node. A schema of definitions has none.
    rust: &'a [RustNames],
}

struct Comparison<'a> {
    old: Revision<'a>,
    new: Revision<'a>,
    without_new_features: Vec<(Text, bool)>,
    /// Whether the schemas are of [`View::Definitions`].
    in_definitions: bool,
    /// The statement of the node that is being compared.
    statement: Option<usize>,
    /// What was said of each statement, so that a grouping does not repeat what its uses have shown.
    told: HashSet<(usize, Effect, String)>,
    changes: Vec<Change>,
}

impl Comparison<'_> {
    fn note(&mut self, effect: Effect, place: &str, message: impl Into<String>) {
        let message = message.into();
        let is_news = self.statement.is_none_or(|it| self.told.insert((it, effect, message.clone())));
        if is_news || !self.in_definitions {
            self.changes.push(Change { effect, place: place.into(), message });
        }
    }

    /// Turns to a node of either schema, and gives its place.
    fn turn_to(&mut self, schema: &Schema, id: NodeId) -> String {
        self.statement = schema.nodes[id].statement;
        if self.in_definitions { definitions::place(schema, id) } else { schema.path_of(id) }
    }
}

pub fn changes(old: &Inspection, new: &Inspection) -> Result<Vec<Change>, Error> {
    let (old_whole, new_whole) = (with_any_features(old)?, with_any_features(new)?);
    let [before, after] = [(old, &old_whole), (new, &new_whole)].map(|(model, whole)| match whole {
        Some((schema, rust)) => Revision { schema, rust },
        None => Revision { schema: &model.schema, rust: &model.rust },
    });
    let (old_definitions, had) = old.origin.view(View::Definitions)?;
    let (new_definitions, has) = new.origin.view(View::Definitions)?;
    let mut comparison = Comparison {
        old: before,
        new: after,
        without_new_features: features::without_new(before.schema, after.schema),
        in_definitions: false,
        statement: None,
        told: HashSet::new(),
        changes: Vec::new(),
    };
    comparison.modules();
    comparison.children(None, None);

    let [old, new] = [&old_definitions, &new_definitions].map(|schema| Revision { schema, rust: &[] });
    let mut comparison = Comparison { old, new, in_definitions: true, statement: None, ..comparison };
    comparison.definitions(&had, &has);
    comparison.changes.sort_by_key(|change| change.effect);
    Ok(comparison.changes)
}

/// The model with what only a `not` enables, if there can be any such thing.
fn with_any_features(model: &Inspection) -> Result<Option<(Schema, Vec<RustNames>)>, Error> {
    if !model.origin.has_negation {
        return Ok(None);
    }
    let (mut schema, _) = model.origin.view(View::AnyFeatures)?;
    let rust = prune_and_name(&mut schema, &model.options)?;
    Ok(Some((schema, rust)))
}
