//! The `type` statements of a table.

use super::statement::{self, Result, Statement, number};
use super::{Reader, error_text, leak, pick, unknown};
use crate::schema::{Base, Format, Intervals, Label, LeafRef, Pattern, Type};

impl Reader {
    pub fn ty(&self, number: usize) -> Result<&'static Type> {
        self.known_or_read(number, |statement| self.new_type(statement))
    }

    /// Refusing a union before it is read also ends any circle of them.
    fn member(&self, number: usize) -> Result<&'static Type> {
        const NESTED: &str = "a union is a member of a union";
        let member = self.known_or_read(number, |statement| match statement.argument(0)? {
            "union" => Err(NESTED.into()),
            _ => self.new_type(statement),
        })?;
        if matches!(member.base, Base::Union(_)) { Err(NESTED.into()) } else { Ok(member) }
    }

    fn known_or_read(
        &self,
        number: usize,
        read: impl Fn(&Statement) -> Result<Type>,
    ) -> Result<&'static Type> {
        let known = self.types.get(number).ok_or_else(|| unknown(number))?;
        if let Some(ty) = known.get() {
            return Ok(ty);
        }
        let ty = match &statement::parse(self.part(number)?)?[..] {
            [statement] if statement.keyword == "type" => read(statement)?,
            _ => return Err(format!("part {number} is not a type")),
        };
        Ok(known.get_or_init(|| leak(ty)))
    }

    pub(super) fn new_type(&self, statement: &Statement) -> Result<Type> {
        let (range, length) = (intervals(statement, "range")?, intervals(statement, "length")?);
        let base = match statement.argument(0)? {
            "decimal64" => match number(statement.argument(1)?)? {
                fraction_digits @ 1..=18 => Base::Decimal { fraction_digits, range },
                other => return Err(format!("decimal64 cannot have {other} fraction digits")),
            },
            "string" => {
                let pattern =
                    |p: &Statement| Ok(Pattern::new(p.argument(0)?, p.has("inverted"), error_text(p)));
                let patterns = statement.all("pattern").map(pattern).collect::<Result<_>>()?;
                Base::String { format: format(statement.after(1))?, length, patterns }
            }
            "binary" => Base::Binary { length },
            "boolean" => Base::Boolean,
            "empty" => Base::Empty,
            "enumeration" => Base::Enumeration(labels(statement)?),
            "bits" => Base::Bits(labels(statement)?),
            "identityref" => {
                let bases = statement.after(1).iter().map(|base| pick(&self.identities, number(base)?));
                Base::IdentityRef { bases: bases.collect::<Result<_>>()? }
            }
            "instance-identifier" => {
                Base::InstanceIdentifier { require_instance: !statement.has("optional") }
            }
            "union" => {
                let members = statement.after(1).iter().map(|member| self.member(number(member)?));
                Base::Union(members.collect::<Result<_>>()?)
            }
            name => match name.split_once("int") {
                Some((sign @ ("" | "u"), bits @ ("8" | "16" | "32" | "64"))) => {
                    Base::Integer { signed: sign.is_empty(), bits: number(bits)?, range }
                }
                _ => return Err(format!("{name:?} is not a type")),
            },
        };
        let leafref = statement.all("leafref").next().map(|leafref| {
            let require_instance = leafref.all("optional").next().is_none();
            self.expression(leafref).map(|path| LeafRef { path, require_instance })
        });
        Ok(Type { base, leafref: leafref.transpose()? })
    }
}

fn format(words: &[&str]) -> Result<Format> {
    Ok(match words {
        [] => Format::Plain,
        ["ipv4-address"] => Format::Ipv4Address,
        ["ipv6-address"] => Format::Ipv6Address,
        ["ipv4-prefix"] => Format::Ipv4Prefix,
        ["ipv6-prefix"] => Format::Ipv6Prefix,
        ["mac-address"] => Format::MacAddress,
        ["date-and-time"] => Format::DateTime,
        ["xpath"] => Format::XPath,
        ["node-path"] => Format::NodePath,
        ["lowercase"] => Format::Lowercase,
        other => return Err(format!("{other:?} is not a format")),
    })
}

fn intervals(statement: &Statement, keyword: &str) -> Result<Option<Intervals>> {
    let Some(intervals) = statement.all(keyword).next() else { return Ok(None) };
    let parts = intervals.arguments.chunks_exact(2).map(|pair| Ok((number(pair[0])?, number(pair[1])?)));
    Ok(Some(Intervals { parts: parts.collect::<Result<_>>()?, error_text: error_text(intervals) }))
}

fn labels(statement: &Statement) -> Result<Vec<Label>> {
    let label =
        |label: &Statement| Ok(Label { name: label.argument(0)?, value: number(label.argument(1)?)? });
    statement.all("label").map(label).collect()
}
