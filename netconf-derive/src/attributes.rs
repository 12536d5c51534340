//! Parses `#[yang(…)]`. Which settings make sense together is for `check` to say.

use syn::meta::ParseNestedMeta;
use syn::{Attribute, Ident, LitStr, Token, Type};

use crate::errors::Errors;

const FLAGS: [&str; 9] =
    ["bits", "case", "choice", "key", "notification", "ordered", "rpc", "secret", "state"];
const TEXTS: [&str; 7] = ["length", "module", "name", "namespace", "path", "pattern", "range"];
const TYPES: [&str; 2] = ["at", "output"];

enum Value {
    Flag,
    Text(LitStr),
    Type(Box<Type>),
}

/// The settings on a type, field or variant. Each is taken out as it is used.
pub struct Attributes(Vec<(Ident, Value)>);

impl Attributes {
    pub fn parse(attributes: &[Attribute], errors: &mut Errors) -> Self {
        let mut settings = Self(Vec::new());
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("yang")) {
            if let Err(error) = attribute.parse_nested_meta(|meta| settings.setting(&meta, errors)) {
                errors.push(error);
            }
        }
        settings
    }

    fn setting(&mut self, meta: &ParseNestedMeta<'_>, errors: &mut Errors) -> syn::Result<()> {
        let key = meta.path.require_ident()?;
        let (name, has_value) = (key.to_string(), meta.input.peek(Token![=]));
        let is = |names: &[&str]| names.contains(&&*name);
        let value = match has_value {
            false if is(&FLAGS) => Value::Flag,
            true if is(&TEXTS) && meta.input.peek2(LitStr) => Value::Text(meta.value()?.parse()?),
            true if is(&TYPES) && !meta.input.peek2(LitStr) => Value::Type(meta.value()?.parse()?),
            _ => {
                errors.on(key, misuse(&name));
                while !meta.input.is_empty() && !meta.input.peek(Token![,]) {
                    meta.input.parse::<proc_macro2::TokenTree>()?;
                }
                return Ok(());
            }
        };
        match name != "pattern" && self.has(&name) {
            true => errors.on(key, format!("`{name}` is given twice")),
            false => self.0.push((key.clone(), value)),
        }
        Ok(())
    }

    fn take(&mut self, name: &str) -> Option<(Ident, Value)> {
        self.0.iter().position(|(key, _)| key == name).map(|place| self.0.remove(place))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(key, _)| key == name)
    }

    pub fn flag(&mut self, name: &str) -> Option<Ident> {
        self.take(name).map(|(key, _)| key)
    }

    pub fn text(&mut self, name: &str) -> Option<LitStr> {
        if let (_, Value::Text(text)) = self.take(name)? { Some(text) } else { None }
    }

    pub fn ty(&mut self, name: &str) -> Option<Type> {
        if let (_, Value::Type(ty)) = self.take(name)? { Some(*ty) } else { None }
    }

    /// Refuses all that was not taken. `place` completes "does not apply to".
    pub fn finish(self, place: &str, errors: &mut Errors) {
        for (key, _) in self.0 {
            errors.on(&key, format!("`{key}` does not apply to {place}"));
        }
    }
}

fn misuse(name: &str) -> String {
    match name {
        _ if FLAGS.contains(&name) => format!("`{name}` takes no value"),
        _ if TEXTS.contains(&name) => format!("`{name}` takes text in quotes: `{name} = \"…\"`"),
        _ if TYPES.contains(&name) => format!("`{name}` takes a type without quotes: `{name} = Type`"),
        _ => {
            let known = FLAGS.iter().chain(&TEXTS).chain(&TYPES);
            let closest = known.map(|known| (strsim::osa_distance(name, known), known)).min();
            let hint = closest
                .filter(|(distance, _)| *distance <= 2)
                .map(|(_, known)| format!(" (did you mean `{known}`?)"));
            format!("`yang` has no setting `{name}`{}", hint.unwrap_or_default())
        }
    }
}
