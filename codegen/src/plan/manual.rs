//! What the docs say of a node, apart from where it is.

use crate::facts::format_of;
use crate::schema::{Base, Bounds, Docs, Intervals, Kind, NodeId, Schema, Text, Type, builtin_name, keyword};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Manual {
    pub docs: Docs,
    /// A label, and a value that is shown as code.
    pub facts: Vec<(&'static str, String)>,
}

impl Manual {
    pub fn of(schema: &Schema, id: NodeId) -> Self {
        let node = &schema.nodes[id];
        let mut manual = Self { docs: node.docs.clone(), facts: Vec::new() };
        match &node.kind {
            Kind::Leaf { ty, units, default } => {
                manual.leaf(schema, ty, units.as_deref(), default.as_slice())
            }
            Kind::LeafList { ty, units, defaults, bounds, user_ordered } => {
                manual.leaf(schema, ty, units.as_deref(), defaults);
                manual.entries(bounds, *user_ordered);
            }
            Kind::List { bounds, user_ordered, uniques, .. } => {
                let names = |ids: &[NodeId]| {
                    ids.iter().map(|id| &*schema.nodes[*id].name).collect::<Vec<_>>().join(" ")
                };
                manual.facts.extend(
                    Some(names(schema.keys(id))).filter(|keys| !keys.is_empty()).map(|keys| ("Key", keys)),
                );
                manual.facts.extend(uniques.iter().map(|unique| ("Unique", names(unique))));
                manual.entries(bounds, *user_ordered);
            }
            Kind::Choice { default: Some(case) } => manual.add("Default", &schema.nodes[*case].name),
            _ => {}
        }
        manual.facts.extend(node.mandatory.then(|| ("Mandatory", "true".into())));
        node.whens.iter().for_each(|when| manual.add("When", &when.condition.text));
        node.musts.iter().for_each(|must| manual.add("Must", &must.condition.text));
        manual
    }

    /// Such as "Configuration, presence container".
    pub fn role(schema: &Schema, id: NodeId) -> String {
        let node = &schema.nodes[id];
        let kind = if matches!(node.kind, Kind::Container { presence: true }) {
            "presence container"
        } else {
            keyword(&node.kind)
        };
        let context = schema.ancestors(id).find_map(|ancestor| match schema.nodes[ancestor].kind {
            Kind::Input => Some("Input"),
            Kind::Output => Some("Output"),
            Kind::Notification => Some("Notification"),
            Kind::Structure | Kind::YangData => Some("Structure"),
            _ => None,
        });
        match context {
            _ if node.kind.is_operation() || matches!(node.kind, Kind::Input | Kind::Output) => {
                format!("The {kind}")
            }
            Some(context) => format!("{context} {kind}"),
            None if node.config => format!("Configuration {kind}"),
            None => format!("State {kind}"),
        }
    }

    fn add(&mut self, label: &'static str, value: &str) {
        self.facts.push((label, value.into()));
    }

    fn leaf(&mut self, schema: &Schema, ty: &Type, units: Option<&str>, defaults: &[Text]) {
        self.facts.push(("Type", type_name(schema, ty)));
        self.restrictions(schema, ty);
        units.into_iter().for_each(|units| self.add("Units", units));
        defaults.iter().for_each(|default| self.add("Default", default));
    }

    fn entries(&mut self, bounds: &Bounds, user_ordered: bool) {
        if *bounds != Bounds::default() {
            let max = bounds.max.map_or_else(|| "unbounded".into(), |max| max.to_string());
            self.facts.push(("Entries", format!("{}..{max}", bounds.min)));
        }
        self.facts.extend(user_ordered.then(|| ("Ordered by", "user".into())));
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
                    self.facts.push(("Base", format!("{}:{}", schema.modules[base.module].name, base.name)));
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
        self.facts.extend(
            intervals.iter().map(|it| (label, it.parts.iter().map(part).collect::<Vec<_>>().join(" | "))),
        );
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
