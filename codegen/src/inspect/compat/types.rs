//! Whether a new type takes every value of an old one, with the same meaning.

use std::collections::BTreeSet;

use netconf_syntax::value::integer_limits;

use super::Comparison;
use super::Effect::{Allowed, Breaks, MayBreak};
use super::modules::{ancestors, identity_name};
use crate::schema::{Base, Intervals, Label, Pattern, Schema, Type, XPath, builtin_name};

const ANY_LENGTH: (i128, i128) = (0, u64::MAX as i128);

impl Comparison<'_> {
    pub(super) fn types(&mut self, before: &Type, after: &Type, place: &str) {
        let (old, new) = (self.old.schema, self.new.schema);
        let (was, is) = (builtin_name(&before.base), builtin_name(&after.base));
        if was != is {
            return self.note(Breaks, place, format!("its type {was} is now {is}"));
        }
        match (&before.base, &after.base) {
            (Base::Integer { signed, bits, range: had }, Base::Integer { range: has, .. }) => {
                let all = integer_limits(*signed, *bits);
                self.intervals("range", [had, has], all, 0, place);
            }
            (
                Base::Decimal { fraction_digits: digits, range: had },
                Base::Decimal { fraction_digits, range: has },
            ) => match digits == fraction_digits {
                true => self.intervals("range", [had, has], integer_limits(true, 64), *digits, place),
                false => self.note(
                    Breaks,
                    place,
                    format!("its {digits} fraction digits are now {fraction_digits}"),
                ),
            },
            (
                Base::String { length: had, patterns: old_patterns },
                Base::String { length: has, patterns },
            ) => {
                self.intervals("length", [had, has], ANY_LENGTH, 0, place);
                let text =
                    |it: &Pattern| format!("{}{}", if it.inverted { "not " } else { "" }, it.expression);
                let [had, has] = [old_patterns, patterns].map(|all| all.iter().map(text).collect());
                self.constraints("pattern", had, has, place);
            }
            (Base::Binary { length: had }, Base::Binary { length: has }) => {
                self.intervals("length", [had, has], ANY_LENGTH, 0, place)
            }
            (Base::Enumeration(had), Base::Enumeration(has)) => self.labels("enum", had, has, place),
            (Base::Bits(had), Base::Bits(has)) => self.labels("bit", had, has, place),
            (Base::IdentityRef { bases: had }, Base::IdentityRef { bases: has }) => {
                let implied: BTreeSet<_> = had
                    .iter()
                    .flat_map(|id| ancestors(old, *id).into_iter().chain([identity_name(old, *id)]))
                    .collect();
                for base in
                    has.iter().map(|id| identity_name(new, *id)).filter(|base| !implied.contains(base))
                {
                    self.note(Breaks, place, format!("its value must now derive from {base}"));
                }
            }
            (
                Base::InstanceIdentifier { require_instance: had },
                Base::InstanceIdentifier { require_instance: has },
            ) => {
                self.instance(*had, *has, place);
            }
            (
                Base::LeafRef { path: old_path, target: old_target, require_instance: had, .. },
                Base::LeafRef { path, target, require_instance: has, .. },
            ) => {
                self.instance(*had, *has, place);
                let (was, is) = (expression(old, old_path), expression(new, path));
                if !self.in_definitions && old.path_of(*old_target) != new.path_of(*target) {
                    self.note(
                        Breaks,
                        place,
                        format!(
                            "it refers to {} in place of {}",
                            new.path_of(*target),
                            old.path_of(*old_target)
                        ),
                    );
                } else if was != is {
                    self.note(MayBreak, place, format!("its path \"{was}\" is now \"{is}\""));
                }
            }
            (Base::Union(_), Base::Union(_)) => {
                // The first member that takes a value decides its meaning, so new ones must come last.
                let (had, has) = (members(before), members(after));
                had.iter().zip(&has).for_each(|(had, has)| self.types(had, has, place));
                if had.len() != has.len() {
                    let effect = if has.len() > had.len() { Allowed } else { Breaks };
                    self.note(
                        effect,
                        place,
                        format!("its union of {} types now has {}", had.len(), has.len()),
                    );
                }
            }
            _ => {}
        }
    }

    fn instance(&mut self, was_required: bool, is_required: bool, place: &str) {
        match (was_required, is_required) {
            (false, true) => self.note(Breaks, place, "what it refers to must now exist"),
            (true, false) => self.note(Allowed, place, "what it refers to need no longer exist"),
            _ => {}
        }
    }

    fn intervals(
        &mut self,
        word: &str,
        both: [&Option<Intervals>; 2],
        all: (i128, i128),
        digits: u8,
        place: &str,
    ) {
        let [had, has] = both.map(|intervals| {
            let mut parts = intervals.as_ref().map_or(vec![all], |intervals| intervals.parts.clone());
            parts
                .dedup_by(|later, earlier| (later.0 == earlier.1 + 1).then(|| earlier.1 = later.1).is_some());
            parts
        });
        if had != has {
            let is_wider = had.iter().all(|old| has.iter().any(|new| new.0 <= old.0 && old.1 <= new.1));
            let [had, has] = [had, has].map(|parts| {
                let part = |&(low, high): &(i128, i128)| {
                    format!("{}..{}", scaled(low, digits), scaled(high, digits))
                };
                parts.iter().map(part).collect::<Vec<_>>().join(" | ")
            });
            self.note(
                if is_wider { Allowed } else { Breaks },
                place,
                format!("its {word} {had} is now {has}"),
            );
        }
    }

    fn labels(&mut self, word: &str, had: &[Label], has: &[Label], place: &str) {
        for Label { name, value, if_features, .. } in had {
            let Some(now) = has.iter().find(|label| label.name == *name) else {
                self.note(Breaks, place, format!("the {word} {name:?} is gone"));
                continue;
            };
            if now.value != *value {
                let message = format!("the {word} {name:?} was number {value}, and is now {}", now.value);
                self.note(Breaks, place, message);
            }
            let owner = format!(" of the {word} {name:?}");
            self.if_features([if_features, &now.if_features], Vec::new, Allowed, place, &owner);
        }
        for label in has.iter().filter(|label| had.iter().all(|old| old.name != label.name)) {
            self.note(Allowed, place, format!("the {word} {:?} is new", label.name));
        }
    }
}

fn members(ty: &Type) -> Vec<&Type> {
    match &ty.base {
        Base::Union(all) => all.iter().flat_map(|member| members(member)).collect(),
        _ => vec![ty],
    }
}

fn scaled(number: i128, digits: u8) -> String {
    let (unit, width, sign) =
        (10_u128.pow(digits.into()), usize::from(digits), if number < 0 { "-" } else { "" });
    let (whole, fraction) = (number.unsigned_abs() / unit, number.unsigned_abs() % unit);
    if digits == 0 { number.to_string() } else { format!("{sign}{whole}.{fraction:0width$}") }
}

/// An expression in a form that neither its layout nor its prefixes show in.
pub fn expression(schema: &Schema, xpath: &XPath) -> String {
    let is_name = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.');
    let (mut out, mut quote) = (String::new(), None);
    for piece in xpath.text.split_inclusive(|c: char| !is_name(c)) {
        let last = piece.chars().next_back().filter(|c| !is_name(*c));
        let word = &piece[..piece.len() - last.map_or(0, char::len_utf8)];
        let module = xpath.prefixes.iter().find(|(prefix, _)| last == Some(':') && **prefix == *word);
        if quote.is_none() && out.ends_with(' ') && word.is_empty() {
            out.pop();
        }
        match (module, last) {
            (Some((_, module)), _) if *module == xpath.module => {}
            (Some((_, module)), _) => out.extend([&schema.modules[*module].name, ":"]),
            (_, Some(c)) if quote.is_none() && c.is_whitespace() => {
                out.push_str(word);
                out.extend(out.ends_with(is_name).then_some(' '));
            }
            (_, Some(c @ ('\'' | '"'))) if quote.is_none_or(|open| open == c) => {
                quote = if quote.is_none() { Some(c) } else { None };
                out.extend([word, "'"]);
            }
            _ => out.push_str(piece),
        }
    }
    out.trim_end().into()
}
