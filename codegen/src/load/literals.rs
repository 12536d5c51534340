//! The identities and patterns that an expression gives to functions as text (RFC 7950 §10).

use netconf_syntax::pattern::{Fault, check};
use netconf_syntax::xpath::{Form, Function, Start};

use super::catalog::Catalog;
use super::references::Expression;
use super::sources::Stmt;
use super::statement::{FileId, Keyword};

/// What is wrong with the first of them that can never match.
pub fn fault(catalog: &Catalog, statement: Stmt, expression: &Expression) -> Option<String> {
    if let Form::Call(function, arguments) = &expression.form
        && let [_, Expression { form: Form::Literal(text), .. }] = &arguments[..]
    {
        match function {
            Function::DerivedFrom | Function::DerivedFromOrSelf if !is_identity(catalog, statement, text) => {
                let cause = statement.resolve(Keyword::Identity, text).err();
                let cause = cause.map_or_else(|| format!("{text:?} is no name"), |cause| cause.message);
                return Some(format!("names an identity that does not exist ({cause})"));
            }
            Function::ReMatch => {
                if let Err(fault @ Fault::Invalid(_)) = check(text) {
                    return Some(format!("has a pattern that {fault}"));
                }
            }
            _ => {}
        }
    }
    operands(expression).into_iter().find_map(|operand| fault(catalog, statement, operand))
}

/// Validation takes a prefix that no import has for the name or the prefix of the identity's module, and
/// a name without one for the only identity that has it.
fn is_identity(catalog: &Catalog, statement: Stmt, text: &str) -> bool {
    let sources = catalog.sources;
    let name = super::grammar::local(text);
    let defines = |module: FileId| sources.definition(module, Keyword::Identity, name).is_some();
    let Some((prefix, _)) = text.split_once(':') else {
        return defines(statement.module()) || catalog.reached.iter().filter(|&&it| defines(it)).count() == 1;
    };
    let is_called = |module: FileId| {
        &*sources.files[module].name == prefix
            || sources.root(module).child(Keyword::Prefix).is_some_and(|own| own.text() == prefix)
    };
    match statement.prefix(prefix) {
        Some(module) => defines(module) || defines(catalog.in_use(module)),
        None => catalog.reached.iter().any(|&module| defines(module) && is_called(module)),
    }
}

fn operands(expression: &Expression) -> Vec<&Expression> {
    match &expression.form {
        Form::Literal(_) | Form::Number(_) => Vec::new(),
        Form::Or(all) | Form::And(all) | Form::Union(all) | Form::Call(_, all) => all.iter().collect(),
        Form::Chain(first, rest) => [&**first].into_iter().chain(rest.iter().map(|(_, it)| it)).collect(),
        Form::Path(start, segments) => {
            let mut all = Vec::new();
            if let Start::Filter(nodes, predicates) = start {
                all.extend([&**nodes].into_iter().chain(predicates));
            }
            for segment in segments {
                all.extend(segment.steps.iter().flat_map(|step| &step.predicates).chain(&segment.late));
            }
            all
        }
    }
}
