//! The `type` statements of the table. Equal types are one statement.

use std::rc::Rc;

use super::Writer;
use super::lines::Lines;
use crate::facts::{format_of, is_lowercase};
use crate::schema::{Base, Schema, Type, XPath, builtin_name};

/// The path of a leafref, and whether its target must exist.
type Reference<'a> = Option<(&'a XPath, bool)>;

impl Writer<'_> {
    pub fn ty(&mut self, ty: &Rc<Type>) -> usize {
        if let Some(number) = self.table.type_numbers.get(&Rc::as_ptr(ty)) {
            return *number;
        }
        let members = self.members(ty, None);
        let number = self.union(&members);
        self.table.type_numbers.insert(Rc::as_ptr(ty), number);
        number
    }

    /// Unions are flattened, and a leafref becomes the type of its target with the path beside it.
    fn members<'t>(&mut self, ty: &'t Rc<Type>, reference: Reference<'t>) -> Vec<usize> {
        match &ty.base {
            Base::Union(members) => {
                members.iter().flat_map(|member| self.members(member, reference)).collect()
            }
            Base::LeafRef { path, require_instance, target, resolved } => {
                let own = self.omitted.is_kept(*target).then_some((path, *require_instance));
                self.members(resolved, reference.or(own))
            }
            _ => vec![self.parts.add(&simple_type(self.schema, ty, reference).0)],
        }
    }

    fn union(&mut self, members: &[usize]) -> usize {
        if let [only] = members {
            return *only;
        }
        let mut out = Lines::default();
        out.line(0, "type union").words(members);
        self.parts.add(&out.0)
    }
}

fn simple_type(schema: &Schema, ty: &Type, reference: Reference<'_>) -> Lines {
    let mut out = Lines::default();
    out.line(0, "type").word(builtin_name(&ty.base));
    match &ty.base {
        Base::Integer { range, .. } => out.intervals("range", range),
        Base::Decimal { fraction_digits, range } => out.word(fraction_digits).intervals("range", range),
        Base::String { length, patterns } => {
            let format = format_of(schema, ty).map(|format| format.keyword);
            out.words(format.or(is_lowercase(schema, ty).then_some("lowercase"))).intervals("length", length);
            for pattern in patterns {
                out.line(1, "pattern").text(&pattern.expression).flag(pattern.inverted, "inverted");
                out.error_info(2, &pattern.error_info);
            }
        }
        Base::Binary { length } => out.intervals("length", length),
        Base::Enumeration(labels) | Base::Bits(labels) => {
            labels.iter().for_each(|label| _ = out.line(1, "label").text(&label.name).word(label.value));
        }
        Base::IdentityRef { bases } => _ = out.words(bases),
        Base::InstanceIdentifier { require_instance } => _ = out.flag(!require_instance, "optional"),
        Base::Boolean | Base::Empty | Base::LeafRef { .. } | Base::Union(_) => {}
    }
    if let Some((path, require_instance)) = reference {
        out.line(1, "leafref").expression(path);
        if !require_instance {
            out.line(2, "optional");
        }
    }
    out
}
