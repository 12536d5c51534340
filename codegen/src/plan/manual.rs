//! What the docs say of a node, apart from where it is.
//!
//! A manual is a record: the node's own docs, and then pairs of a label and a value, up to an empty label.

use crate::facts::format_of;
use crate::record::Record;
use crate::schema::{Base, Bounds, Docs, Intervals, Kind, NodeId, Schema, Text, Type, builtin_name};

/// `type_facts` are those of a leaf or leaf-list.
pub fn write(out: &mut Record, schema: &Schema, id: NodeId, type_facts: Option<&Record>) {
    let node = &schema.nodes[id];
    write_docs(out, &node.docs);
    if let Some(facts) = type_facts {
        out.0.extend_from_slice(&facts.0);
    }
    let mut facts = Facts(out);
    match &node.kind {
        Kind::Leaf { units: None, default: None, .. } => {}
        Kind::Leaf { units, default, .. } => facts.leaf(units.as_deref(), default.as_slice()),
        Kind::LeafList { units, defaults, bounds, user_ordered, .. } => {
            facts.leaf(units.as_deref(), defaults);
            facts.entries(bounds, *user_ordered);
        }
        Kind::List { keys, bounds, user_ordered, uniques } => {
            let names =
                |ids: &[NodeId]| ids.iter().map(|id| &*schema.nodes[*id].name).collect::<Vec<_>>().join(" ");
            if *keys > 0 {
                facts.add("Key", &names(schema.keys(id)));
            }
            uniques.iter().for_each(|unique| facts.add("Unique", &names(unique)));
            facts.entries(bounds, *user_ordered);
        }
        Kind::Choice { default: Some(case) } => facts.add("Default", &schema.nodes[*case].name),
        _ => {}
    }
    if node.mandatory {
        facts.add("Mandatory", "true");
    }
    node.whens.iter().for_each(|when| facts.add("When", &when.condition.text));
    node.musts.iter().for_each(|must| facts.add("Must", &must.condition.text));
    out.number(0);
}

/// The status, and then the description and the reference where its higher bits say so.
pub fn write_docs(out: &mut Record, Docs { description, reference, status }: &Docs) {
    out.number(
        *status as usize | (description.is_some() as usize) << 2 | (reference.is_some() as usize) << 3,
    );
    if let Some(description) = description {
        out.text(description);
    }
    if let Some(reference) = reference {
        out.text(reference);
    }
}

/// The part of a manual that all leaves of a type have in common.
pub fn type_facts(schema: &Schema, ty: &Type) -> Record {
    let mut out = Record::default();
    let mut facts = Facts(&mut out);
    facts.add("Type", &type_name(schema, ty));
    facts.restrictions(schema, ty);
    out
}

struct Facts<'r>(&'r mut Record);

impl Facts<'_> {
    fn add(&mut self, label: &'static str, value: &str) {
        self.0.text(label).text(value);
    }

    fn leaf(&mut self, units: Option<&str>, defaults: &[Text]) {
        units.into_iter().for_each(|units| self.add("Units", units));
        defaults.iter().for_each(|default| self.add("Default", default));
    }

    fn entries(&mut self, bounds: &Bounds, user_ordered: bool) {
        if *bounds != Bounds::default() {
            let max = bounds.max.map_or_else(|| "unbounded".into(), |max| max.to_string());
            self.add("Entries", &format!("{}..{max}", bounds.min));
        }
        if user_ordered {
            self.add("Ordered by", "user");
        }
    }

    fn restrictions(&mut self, schema: &Schema, ty: &Type) {
        match &ty.base {
            Base::Integer { range, .. } => self.intervals("Range", range, 0),
            Base::Decimal { fraction_digits, range } => self.intervals("Range", range, *fraction_digits),
            Base::Binary { length } => self.intervals("Length", length, 0),
            // The Rust type of an address says more than its patterns do.
            Base::String { .. }
                if ty.typedefs.first().is_some_and(|typedef| is_address(schema, ty, typedef.module)) => {}
            Base::String { length, patterns } => {
                self.intervals("Length", length, 0);
                for pattern in patterns {
                    self.add(
                        if pattern.inverted { "Not the pattern" } else { "Pattern" },
                        &pattern.expression,
                    );
                }
            }
            Base::IdentityRef { bases } => {
                for base in bases.iter().map(|base| &schema.identities[*base]) {
                    self.add("Base", &format!("{}:{}", schema.modules[base.module].name, base.name));
                }
            }
            Base::LeafRef { path, .. } => self.add("Refers to", &path.text),
            Base::Union(members) => members.iter().for_each(|member| self.restrictions(schema, member)),
            _ => {}
        }
    }

    fn intervals(&mut self, label: &'static str, intervals: &Option<Intervals>, digits: u8) {
        let show = |scaled: i128| {
            if scaled == i128::from(u64::MAX) {
                return "max".into();
            }
            let (unit, width) = (10_u128.pow(digits.into()), usize::from(digits));
            let (whole, fraction) = (scaled.unsigned_abs() / unit, scaled.unsigned_abs() % unit);
            let sign = if scaled < 0 { "-" } else { "" };
            if digits == 0 { scaled.to_string() } else { format!("{sign}{whole}.{fraction:0width$}") }
        };
        let part = |&(low, high): &(i128, i128)| {
            if low == high { show(low) } else { format!("{}..{}", show(low), show(high)) }
        };
        if let Some(intervals) = intervals {
            self.add(label, &intervals.parts.iter().map(part).collect::<Vec<_>>().join(" | "));
        }
    }
}

fn is_address(schema: &Schema, ty: &Type, module: usize) -> bool {
    schema.modules[module].name.starts_with("ietf-") && format_of(schema, ty).is_some()
}

fn type_name(schema: &Schema, ty: &Type) -> String {
    match (ty.typedefs.first(), &ty.base) {
        (Some(typedef), _) => format!("{}:{}", schema.modules[typedef.module].name, typedef.name),
        (None, Base::Union(members)) => {
            members.iter().map(|member| type_name(schema, member)).collect::<Vec<_>>().join(" | ")
        }
        (None, base) => builtin_name(base),
    }
}
