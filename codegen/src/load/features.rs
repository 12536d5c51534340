//! Which features are enabled, and so which statements count (RFC 7950 §7.20).

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::sources::{Sources, Stmt};
use super::statement::{Keyword, MAX_DEPTH, StatementId};
use crate::error::Diagnostic;
use crate::if_feature::{Condition, IfFeature};
use crate::schema::Text;

/// `None` if it depends on a feature that is left open.
type Value = Option<bool>;

pub struct Features<'a> {
    sources: &'a Sources,
    selected: &'a BTreeMap<String, Vec<String>>,
    /// The value of the features of a module without a selection.
    unselected: Value,
    /// Each `if-feature` statement that was asked about.
    known: RefCell<HashMap<StatementId, (Rc<IfFeature>, Value)>>,
    /// Whether one of them has a `not`.
    pub has_negation: Cell<bool>,
}

impl<'a> Features<'a> {
    /// A module without a selection has all its features.
    pub fn new(sources: &'a Sources, selected: &'a BTreeMap<String, Vec<String>>) -> Self {
        Self { unselected: Some(true), ..Self::open(sources, selected) }
    }

    /// A module without a selection may have any of its features, so both `f` and `not f` are allowed.
    pub fn open(sources: &'a Sources, selected: &'a BTreeMap<String, Vec<String>>) -> Self {
        Self {
            sources,
            selected,
            unselected: None,
            known: RefCell::default(),
            has_negation: Cell::new(false),
        }
    }

    /// Whether every `if-feature` of the statement can hold.
    pub fn allow(&self, statement: Stmt) -> Result<bool, Diagnostic> {
        Ok(!matches!(self.all_hold(statement, 0)?, Some(false)))
    }

    /// Whether one `if-feature` can hold.
    pub fn holds(&self, condition: Stmt) -> Result<bool, Diagnostic> {
        Ok(self.evaluate(condition, 0)?.1 != Some(false))
    }

    /// Whether a feature is selected, and so are those that it depends on.
    pub fn enabled(&self, feature: Stmt) -> Result<bool, Diagnostic> {
        Ok(self.feature(feature, 0)? != Some(false))
    }

    /// The statement's `if-feature`s, less the faulty ones, which [`Self::allow`] reports.
    pub fn of(&self, statement: Stmt) -> Vec<Rc<IfFeature>> {
        statement.all(Keyword::IfFeature).flat_map(|it| self.evaluate(it, 0)).map(|(read, _)| read).collect()
    }

    fn module_of(&self, feature: Stmt) -> &'a str {
        &self.sources.files[feature.module()].name
    }

    fn feature(&self, feature: Stmt, depth: usize) -> Result<Value, Diagnostic> {
        let names = self.selected.get(self.module_of(feature));
        let selected = names.map(|names| names.iter().any(|name| name == feature.text()));
        Ok(both(self.all_hold(feature, depth)?, selected.or(self.unselected)))
    }

    fn all_hold(&self, statement: Stmt, depth: usize) -> Result<Value, Diagnostic> {
        let mut all = Some(true);
        for condition in statement.all(Keyword::IfFeature) {
            all = both(all, self.evaluate(condition, depth)?.1);
        }
        Ok(all)
    }

    fn evaluate(&self, statement: Stmt, depth: usize) -> Result<(Rc<IfFeature>, Value), Diagnostic> {
        if let Some(known) = self.known.borrow().get(&statement.id) {
            return Ok(known.clone());
        }
        let spaced = statement.text().replace('(', " ( ").replace(')', " ) ");
        let words = spaced.split_whitespace().rev().collect();
        let mut parser = Parser { features: self, statement, words, values: Vec::new() };
        let condition = parser.expression(depth)?;
        if !parser.words.is_empty() {
            return Err(parser.malformed());
        }
        let value = condition.value(&parser.values).ok();
        let read = Rc::new(IfFeature { text: statement.argument.clone(), condition });
        self.known.borrow_mut().insert(statement.id, (read.clone(), value));
        Ok((read, value))
    }
}

fn both(first: Value, second: Value) -> Value {
    match (first, second) {
        (Some(false), _) | (_, Some(false)) => Some(false),
        _ => first.and(second),
    }
}

struct Parser<'p> {
    features: &'p Features<'p>,
    statement: Stmt<'p>,
    /// Those that are left, the next one last.
    words: Vec<&'p str>,
    /// Of the features that were named and are not left open.
    values: Vec<(Text, bool)>,
}

impl Parser<'_> {
    fn expression(&mut self, depth: usize) -> Result<Condition, Diagnostic> {
        let (mut any, mut all) = (Vec::new(), Vec::new());
        loop {
            all.push(self.factor(depth + 1)?);
            match self.words.last() {
                Some(&"and") => {}
                Some(&"or") => any.push(Condition::All(std::mem::take(&mut all))),
                _ if any.is_empty() => return Ok(Condition::All(all)),
                _ => {
                    any.push(Condition::All(all));
                    return Ok(Condition::Any(any));
                }
            }
            self.words.pop();
        }
    }

    fn factor(&mut self, depth: usize) -> Result<Condition, Diagnostic> {
        let (features, statement) = (self.features, self.statement);
        if depth > MAX_DEPTH {
            return Err(statement.diagnostic(format!("{statement} depends on itself, or is nested too deep")));
        }
        match self.words.pop() {
            Some("not") if !self.words.is_empty() => {
                features.has_negation.set(true);
                Ok(self.factor(depth + 1)?.negated())
            }
            Some("(") => {
                let inner = self.expression(depth)?;
                if self.words.pop() == Some(")") { Ok(inner) } else { Err(self.malformed()) }
            }
            Some(")") | None => Err(self.malformed()),
            Some(name) => {
                let feature = statement.resolve(Keyword::Feature, name)?;
                let name: Text = format!("{}:{}", features.module_of(feature), feature.text()).into();
                self.values.extend(features.feature(feature, depth)?.map(|value| (name.clone(), value)));
                Ok(Condition::Feature(name))
            }
        }
    }

    fn malformed(&self) -> Diagnostic {
        let statement = self.statement;
        statement.diagnostic(format!("{statement} is not an expression of features with and, or and not"))
    }
}
