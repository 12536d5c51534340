//! Has libyang compile the outline, and turns its refusals into repairs or into errors with a place.

use std::collections::HashMap;

use super::catalog::Catalog;
use super::grammar::local;
use super::libyang::{self, Compiled, Refusal};
use super::outline::{Outline, Repairs};
use super::sources::Stmt;
use super::statement::{Keyword, StatementId};
use super::targets::{self, Findings};
use super::{Fault, repeats};
use crate::error::Diagnostic;

/// Expands the implemented modules. Augments without a target and repeated nodes are left out.
pub fn compile(
    catalog: &Catalog,
    groupings: &HashMap<StatementId, StatementId>,
) -> Result<Vec<Compiled>, Fault> {
    let implemented: Vec<String> = catalog.implemented.iter().map(|module| format!("m{module}")).collect();
    let mut repairs = Repairs::default();
    let mut searched = false;
    loop {
        let mut outline = Outline::new(catalog, groupings, &repairs);
        let refusals = match libyang::compile(&outline.modules(), &implemented) {
            Ok(nodes) => return Ok(nodes),
            Err(refusals) => refusals,
        };
        let (mut findings, mut repeated) = (Findings::default(), Vec::new());
        if !searched {
            // libyang stops at the first fault, so look for all the others now.
            searched = true;
            let augments: Vec<Stmt> = outline.augments.iter().map(|&(augment, _)| augment).collect();
            findings = targets::examine(catalog, groupings, &augments);
            let bodies = catalog.implemented.iter().map(|&module| catalog.sources.body(module).collect());
            let nested = outline.parents.iter().map(|parent| parent.children().collect());
            repeated = repeats::find(catalog.sources, groupings, bodies.chain(nested));
        }
        let Findings { mut stray, of_choices } = findings;
        stray.extend(refusals.iter().flat_map(|refusal| outline.stray_augments(refusal)));
        let recursive = refusals.iter().any(|refusal| refusal.message.contains("references itself"));
        let separate = recursive && !repairs.separate_groupings;
        if stray.is_empty() && repeated.is_empty() && of_choices.is_empty() && !separate {
            return Err(outline.locate(refusals.first()));
        }
        for &augment in &stray {
            catalog.warn(augment, || format!("the target of {augment} does not exist; it is left out"));
        }
        for &repeat in &repeated {
            catalog.warn(repeat, || format!("{repeat} only repeats names that are taken; it is left out"));
        }
        repairs.separate_groupings |= separate;
        repairs.dropped.extend(stray.iter().chain(&repeated).map(|statement| statement.id));
        repairs
            .in_case
            .extend(of_choices.iter().flat_map(|augment| augment.all(Keyword::Uses)).map(|uses| uses.id));
    }
}

impl<'a> Outline<'a, '_> {
    /// The augments that libyang could not apply.
    fn stray_augments(&self, refusal: &Refusal) -> Vec<Stmt<'a>> {
        let quoted: Vec<&str> = refusal.message.split('"').collect();
        let ["Augment target node ", target, _, owner, ..] = quoted[..] else { return Vec::new() };
        let owned = |augment: Stmt| match augment.parent.and_then(|parent| self.groupings.get(&parent)) {
            Some(grouping) => owner.starts_with(&format!("g{grouping}.")),
            None => owner == format!("m{}", augment.module()),
        };
        let matching = self.augments.iter().filter(|(augment, path)| path == target && owned(*augment));
        let mut stray: Vec<Stmt> = matching.map(|&(augment, _)| augment).collect();
        stray.dedup_by_key(|augment| augment.id);
        stray
    }

    /// Finds the statement that fits libyang's path best.
    fn locate(&self, refusal: Option<&Refusal>) -> Fault {
        let Some(Refusal { message, path }) = refusal else {
            return Fault { module: None, cause: Diagnostic::new("libyang failed and gave no cause") };
        };
        let outside_quotes: String = path.split('\'').step_by(2).collect();
        let mut prefixes = outside_quotes.split('/').filter_map(|step| step.split_once(':'));
        let module = prefixes.next_back().and_then(|(prefix, _)| prefix.strip_prefix('m')?.parse().ok());
        let names: Vec<&str> = outside_quotes.split('/').map(local).filter(|s| !s.starts_with('{')).collect();
        let fit = |node: &Stmt| {
            let enclosing = std::iter::successors(Some(*node), |statement| statement.parent());
            let scores = enclosing.map(|statement| match statement.keyword {
                Keyword::Grouping => 2 * usize::from(path.contains(&format!(":g{}.", statement.id))),
                Keyword::Module | Keyword::Submodule => usize::from(Some(statement.module()) == module),
                _ => usize::from(names.contains(&statement.text())),
            });
            (scores.sum::<usize>(), node.line)
        };
        let augment = self.augments.iter().find(|(_, target)| path.ends_with(&format!("='{target}'}}")));
        let misplaced = message.strip_prefix("Invalid child ").and_then(|rest| rest.split(' ').next());
        let name = misplaced.or(names.last().copied());
        let named = self.nodes.iter().copied().filter(|node| Some(node.text()) == name);
        let statement = augment.map(|&(augment, _)| augment).or_else(|| named.max_by_key(fit));
        let statement = statement.or(module.map(|module| self.catalog.sources.root(module)));
        let message = message.trim_end_matches('.');
        match statement {
            Some(statement) => {
                let message = match message.starts_with("Duplicate identifier") {
                    true => format!("{statement} has the name of a sibling"),
                    false if misplaced.is_some() => {
                        format!("{statement} cannot stand where its grouping is used")
                    }
                    false => format!("{statement}: {message}"),
                };
                Fault { module: module.or(Some(statement.module())), cause: statement.says(message) }
            }
            None => Fault { module: None, cause: Diagnostic::new(message) },
        }
    }
}
