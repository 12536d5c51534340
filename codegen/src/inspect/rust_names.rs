//! What generated code calls each node.

use crate::plan::types::RustType;
use crate::plan::{Plan, method_name};
use crate::schema::{Kind, NodeId};

/// What generated code calls a node. Items are named from the top of the model.
#[derive(Clone, Debug, Default)]
pub struct RustNames {
    /// The field or variant that holds it.
    pub member: Option<String>,
    /// The struct or enum that is generated for it, or for the value of a leaf.
    pub item: Option<String>,
    /// Its typed path, with `..` for keys. Only a datastore's nodes have one.
    pub path: Option<String>,
    /// The YANG name and the variant of each value of a leaf's enum.
    pub variants: Vec<(String, String)>,
}

/// By node.
pub fn of(plan: &Plan<'_>) -> Vec<RustNames> {
    let schema = plan.schema;
    let mut naming = Naming { plan, rust: vec![RustNames::default(); schema.nodes.len()] };
    for &id in &schema.top {
        let module = schema.nodes[id].kind.section().module().map(|module| format!("{module}::"));
        naming.visit(id, &module.unwrap_or_default(), Some("root()"));
    }
    naming.rust
}

struct Naming<'a> {
    plan: &'a Plan<'a>,
    rust: Vec<RustNames>,
}

impl Naming<'_> {
    /// `module` holds the node's type, and `above` is the typed path of its parent.
    fn visit(&mut self, id: NodeId, module: &str, above: Option<&str>) {
        let (plan, node) = (self.plan, &self.plan.schema.nodes[id]);
        let (name, item) = (plan.name(id), plan.item_name(id));
        let own_type = format!("{module}{}", item.upper());
        let mut rust = RustNames::default();
        if node.kind.is_data() {
            let keys = if plan.schema.keys(id).is_empty() { "" } else { ".." };
            rust.path = above.map(|above| format!("{above}.{}({keys})", method_name(name).lower()));
        }
        let is_lone = |case: &NodeId| {
            matches!(plan.schema.nodes[*case].kind, Kind::Case)
                && plan.schema.nodes[*case].children.len() == 1
        };
        rust.member = match &node.kind {
            Kind::Case => Some(name.upper().to_string()),
            Kind::Input | Kind::Output => None,
            kind if kind.is_operation() || node.parent.as_ref().is_some_and(is_lone) => None,
            _ => Some(name.lower().to_string()),
        };
        match (&node.kind, &plan.nodes[id].ty) {
            (_, Some(RustType::Defined(definition) | RustType::Bits(definition))) => {
                let definition = &plan.types.definitions[*definition];
                rust.item = Some(definition.home.as_ref().map_or(own_type, |(yang, name)| {
                    format!("typedef::{}::{}", plan.module_names[*yang].lower(), name.upper())
                }));
                let named = definition.body.variant_names().into_iter();
                rust.variants =
                    named.map(|(yang, name)| (yang.to_string(), name.upper().to_string())).collect();
            }
            (_, Some(_)) | (Kind::AnyData | Kind::AnyXml | Kind::Rest | Kind::Case | Kind::Input, _) => {}
            (Kind::Output, _) if node.children.is_empty() => {}
            _ => rust.item = Some(own_type),
        }
        let (inner, below) = match node.kind {
            Kind::Choice { .. } | Kind::Case => (module.to_owned(), above),
            Kind::Input => (module.to_owned(), None),
            _ => (format!("{module}{}::", item.lower()), rust.path.as_deref()),
        };
        node.children.iter().for_each(|child| self.visit(*child, &inner, below));
        self.rust[id] = rust;
    }
}
