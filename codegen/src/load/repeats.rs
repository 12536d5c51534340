//! Finds the names that a grouping brings to a place that has them already.

use std::collections::{HashMap, HashSet};

use super::sources::{Sources, Stmt};
use super::statement::{Keyword, StatementId};

/// The statements among each set of siblings that add no new name.
///
/// Two nodes of one name that are written side by side are a plain mistake, and are not returned.
pub fn find<'a>(
    sources: &'a Sources,
    groupings: &HashMap<StatementId, StatementId>,
    families: impl Iterator<Item = Vec<Stmt<'a>>>,
) -> Vec<Stmt<'a>> {
    let mut repeated = Vec::new();
    for siblings in families.filter(|siblings| siblings.iter().any(|s| s.keyword == Keyword::Uses)) {
        let (mut written, mut brought) = (HashSet::new(), HashSet::new());
        for sibling in siblings {
            let mut names = Vec::new();
            collect(sources, groupings, sibling, &mut names);
            let is_uses = sibling.keyword == Keyword::Uses;
            let taken = |name: &&str| brought.contains(name) || (is_uses && written.contains(name));
            if !names.is_empty() && names.iter().all(taken) {
                repeated.push(sibling);
            } else if is_uses {
                brought.extend(names);
            } else {
                written.extend(names);
            }
        }
    }
    repeated
}

fn collect<'a>(
    sources: &'a Sources,
    groupings: &HashMap<StatementId, StatementId>,
    statement: Stmt<'a>,
    names: &mut Vec<&'a str>,
) {
    match statement.keyword {
        Keyword::Uses => {
            let grouping = sources.get(groupings[&statement.id]);
            grouping.children().for_each(|child| collect(sources, groupings, child, names));
        }
        Keyword::Case | Keyword::YangData => {}
        keyword if keyword.is_node() => names.push(statement.text()),
        _ => {}
    }
}
