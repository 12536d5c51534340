//! Which features are enabled, and so which statements count (RFC 7950 §7.20).

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use super::sources::{Sources, Stmt};
use super::statement::{Keyword, MAX_DEPTH, StatementId};
use crate::error::Diagnostic;

pub struct Features<'a> {
    sources: &'a Sources,
    selected: &'a BTreeMap<String, Vec<String>>,
    /// The value of each `feature` and `if-feature` statement that was asked about.
    known: RefCell<HashMap<StatementId, bool>>,
}

impl<'a> Features<'a> {
    pub fn new(sources: &'a Sources, selected: &'a BTreeMap<String, Vec<String>>) -> Self {
        Self { sources, selected, known: RefCell::default() }
    }

    /// Whether every `if-feature` of the statement holds.
    pub fn allow(&self, statement: Stmt) -> Result<bool, Diagnostic> {
        self.all_hold(statement, 0)
    }

    /// Whether a feature is selected, and so are those that it depends on.
    pub fn enabled(&self, feature: Stmt) -> Result<bool, Diagnostic> {
        self.feature(feature, 0)
    }

    fn feature(&self, feature: Stmt, depth: usize) -> Result<bool, Diagnostic> {
        let selected = self.selected.get(&*self.sources.files[feature.module()].name);
        let selected = selected.is_none_or(|names| names.iter().any(|name| name == feature.text()));
        Ok(self.all_hold(feature, depth)? && selected)
    }

    fn all_hold(&self, statement: Stmt, depth: usize) -> Result<bool, Diagnostic> {
        let mut all = true;
        for condition in statement.all(Keyword::IfFeature) {
            let known = self.known.borrow().get(&condition.id).copied();
            all &= match known {
                Some(value) => value,
                None => self.evaluate(condition, depth)?,
            };
        }
        Ok(all)
    }

    fn evaluate(&self, condition: Stmt, depth: usize) -> Result<bool, Diagnostic> {
        let spaced = condition.text().replace('(', " ( ").replace(')', " ) ");
        let mut words: Vec<&str> = spaced.split_whitespace().rev().collect();
        let value = self.expression(condition, &mut words, depth)?;
        if !words.is_empty() {
            return Err(malformed(condition));
        }
        self.known.borrow_mut().insert(condition.id, value);
        Ok(value)
    }

    fn expression(&self, condition: Stmt, words: &mut Vec<&str>, depth: usize) -> Result<bool, Diagnostic> {
        let (mut any, mut all) = (false, true);
        loop {
            all &= self.factor(condition, words, depth + 1)?;
            match words.last() {
                Some(&"and") => {}
                Some(&"or") => (any, all) = (any || all, true),
                _ => return Ok(any || all),
            }
            words.pop();
        }
    }

    fn factor(&self, condition: Stmt, words: &mut Vec<&str>, depth: usize) -> Result<bool, Diagnostic> {
        if depth > MAX_DEPTH {
            return Err(condition.diagnostic(format!("{condition} depends on itself, or is nested too deep")));
        }
        match words.pop() {
            Some("not") if !words.is_empty() => Ok(!self.factor(condition, words, depth + 1)?),
            Some("(") => {
                let value = self.expression(condition, words, depth)?;
                if words.pop() == Some(")") { Ok(value) } else { Err(malformed(condition)) }
            }
            Some(")") | None => Err(malformed(condition)),
            Some(name) => self.feature(condition.resolve(Keyword::Feature, name)?, depth),
        }
    }
}

fn malformed(condition: Stmt) -> Diagnostic {
    condition.diagnostic(format!("{condition} is not an expression of features with and, or and not"))
}
