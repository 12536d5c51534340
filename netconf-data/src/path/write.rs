//! Paths as text.

use std::fmt;

use super::USER;
use super::{InstanceId, Name, Predicate, Step};
use crate::schema::Node;
use crate::value::Value;
use crate::value::{ModuleName, Naming, Scalar};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// RFC 7950 §9.13, which has no way to quote a value that holds both kinds of quote.
    Identifier,
    XPath,
    /// As XPath, with [`USER`] as a variable.
    NodePath,
    /// For people.
    Short(Hide),
}

/// Which values are kept from people.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hide {
    Secrets,
    /// But not those that only `default-deny-all` makes secret.
    Passwords,
}

impl Hide {
    pub fn hides(self, node: &Node) -> bool {
        node.secret && !(self == Self::Passwords && node.only_denied)
    }
}

impl InstanceId {
    pub(crate) fn write_identifier(&self, out: &mut String, naming: &mut Naming<'_>) -> Result<(), String> {
        let form = if matches!(naming, Naming::Display) { Form::XPath } else { Form::Identifier };
        self.write(out, naming, form)
    }

    /// Appends it as an XPath expression. The error is the cause.
    pub(crate) fn write_xpath(&self, out: &mut String, naming: &mut Naming<'_>) -> Result<(), String> {
        self.write(out, naming, Form::XPath)
    }

    pub(crate) fn write_node_path(&self, out: &mut String, naming: &mut Naming<'_>) -> Result<(), String> {
        self.write(out, naming, Form::NodePath)
    }

    /// The alternate form of `Display`.
    pub(crate) fn to_short(&self, hide: Hide) -> String {
        let mut text = String::new();
        // Only the strict namings can fail.
        let _ = self.write(&mut text, &mut Naming::Display, Form::Short(hide));
        text
    }

    fn write(&self, out: &mut String, naming: &mut Naming<'_>, form: Form) -> Result<(), String> {
        if self.is_root() {
            out.push('/');
        }
        let mut parent = None;
        for step in &self.steps {
            out.push('/');
            write_name(out, &step.name, parent.as_ref(), naming, form)?;
            parent = Some(step.name.module());
            step.write_predicates(out, naming, form)?;
        }
        Ok(())
    }

    /// Appends `='value'` as XPath.
    pub(crate) fn write_equals(
        out: &mut String,
        value: &Scalar<'_>,
        naming: &mut Naming<'_>,
    ) -> Result<(), String> {
        write_comparison(out, false, value, naming, Form::XPath)
    }
}

impl Step {
    /// Appends its keys as the `key` attribute has them (RFC 7950 §7.8.6).
    pub(crate) fn write_keys(&self, out: &mut String, naming: &mut Naming<'_>) -> Result<(), String> {
        self.write_predicates(out, naming, Form::Identifier)
    }

    fn write_predicates(&self, out: &mut String, naming: &mut Naming<'_>, form: Form) -> Result<(), String> {
        let is_secret =
            |name: &Name| matches!((form, name.node()), (Form::Short(hide), Some(node)) if hide.hides(node));
        for predicate in &self.predicates {
            out.push('[');
            match predicate {
                Predicate::Key(name, value) => {
                    write_name(out, name, Some(&self.name.module()), naming, form)?;
                    write_comparison(out, is_secret(name), value, naming, form)?;
                }
                Predicate::Value(value) => {
                    out.push('.');
                    write_comparison(out, is_secret(&self.name), value, naming, form)?;
                }
                Predicate::Position(position) => out.push_str(itoa::Buffer::new().format(*position)),
            }
            out.push(']');
        }
        Ok(())
    }
}

fn write_name(
    out: &mut String,
    name: &Name,
    parent: Option<&ModuleName>,
    naming: &mut Naming<'_>,
    form: Form,
) -> Result<(), String> {
    let module = name.module();
    let is_qualified = match form {
        Form::Short(_) => name.node().is_some_and(|node| node.has_namesake()),
        _ => matches!(naming, Naming::Xml(_)) || parent != Some(&module),
    };
    if is_qualified {
        naming.write_prefix(out, &module)?;
    }
    out.push_str(name.local());
    Ok(())
}

fn write_comparison(
    out: &mut String,
    is_secret: bool,
    value: &Scalar<'_>,
    naming: &mut Naming<'_>,
    form: Form,
) -> Result<(), String> {
    if form == Form::NodePath && matches!(&value.value, Value::XPath(variable) if variable.as_str() == USER) {
        out.extend(["=", USER]);
        return Ok(());
    }
    let mut text = String::new();
    match is_secret {
        true => text.push_str("<secret>"),
        false => value.value.write(&mut text, naming)?,
    }
    match (text.contains('\''), text.contains('"')) {
        (false, _) => out.extend(["='", &text, "'"]),
        (true, false) => out.extend(["=\"", &text, "\""]),
        (true, true) if form == Form::Identifier => {
            return Err("an instance-identifier cannot have a key that holds both ' and \"".into());
        }
        (true, true) => out.extend(["=concat('", &text.replace('\'', "',\"'\",'"), "')"]),
    }
    Ok(())
}

impl fmt::Display for InstanceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        let form = if f.alternate() { Form::Short(Hide::Secrets) } else { Form::XPath };
        self.write(&mut text, &mut Naming::Display, form).map_err(|_| fmt::Error)?;
        f.pad(&text)
    }
}

impl fmt::Debug for InstanceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_string())
    }
}
