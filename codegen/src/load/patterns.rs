//! The patterns of a `type` statement, as XML Schema expressions.

use std::collections::HashMap;

use netconf_syntax::pattern::{Fault, check};

use super::catalog::Catalog;
use super::sources::Stmt;
use super::statement::Keyword;
use crate::schema::{Pattern, Text};

/// Checks each expression once, since vendors repeat a few of them thousands of times.
#[derive(Default)]
pub struct Patterns(HashMap<Text, Result<(), Fault>>);

impl Patterns {
    pub fn of(&mut self, catalog: &Catalog, ty: Stmt) -> Vec<Pattern> {
        // OpenConfig's `posix-pattern` says the same as the `pattern` beside it, in another dialect.
        let keyword =
            if ty.child(Keyword::Pattern).is_some() { Keyword::Pattern } else { Keyword::PosixPattern };
        let read = |statement: Stmt| {
            let expression = expression(catalog, statement);
            if let Err(fault) = self.0.entry(expression.clone()).or_insert_with(|| check(&expression)) {
                catalog.warn(statement, || format!("this pattern {fault}; it is kept"));
            }
            let inverted = statement.child(Keyword::Modifier).is_some();
            Pattern { expression, inverted, error_info: statement.error_info() }
        };
        ty.all(keyword).map(read).collect()
    }
}

/// XML Schema has no anchors: `^` and `$` are characters, unless the author plainly meant otherwise.
fn expression(catalog: &Catalog, statement: Stmt) -> Text {
    let text = statement.text();
    if !text.contains(['^', '$']) {
        return statement.argument.clone();
    }
    let (bare, opens, closes) = without_anchors(text);
    let openconfig = catalog.sources.files[statement.module()].name.starts_with("openconfig-");
    if statement.keyword == Keyword::PosixPattern || (openconfig && (opens || closes)) {
        bare.into()
    } else if opens && closes {
        catalog.warn(statement, || "the ^ and $ around this pattern are read as anchors".into());
        bare.into()
    } else {
        statement.argument.clone()
    }
}

/// Removes each `^` that starts the pattern or a branch of it and each `$` that ends one, and says
/// whether there were any.
fn without_anchors(pattern: &str) -> (String, bool, bool) {
    let (mut bare, mut opens, mut closes) = (String::new(), false, false);
    let (mut in_class, mut at_start) = (0usize, true);
    // Whether each open group stands at the start of the pattern.
    let mut groups = Vec::new();
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '^' if in_class == 0 && at_start => opens = true,
            '$' if in_class == 0 && ends_pattern(characters.as_str()) => closes = true,
            _ => bare.push(character),
        }
        match character {
            '\\' => bare.extend(characters.next()),
            '[' if in_class == 0 || bare.ends_with("-[") => in_class += 1,
            ']' => in_class = in_class.saturating_sub(1),
            '(' if in_class == 0 => groups.push(at_start),
            ')' if in_class == 0 => drop(groups.pop()),
            _ => {}
        }
        at_start =
            in_class == 0 && matches!(character, '(' | '|') && groups.last().is_none_or(|&first| first);
    }
    (bare, opens, closes)
}

fn ends_pattern(rest: &str) -> bool {
    let rest = rest.trim_start_matches(')');
    rest.is_empty() || rest.starts_with('|')
}
