//! A model with its Rust names, for the command's `tree` and `compat`.

use crate::builder::Builder;
use crate::emit::PATH_METHODS;
use crate::error::{Diagnostic, Error};
use crate::load::{self, Loaded};
use crate::names::{self, Candidate};
use crate::plan::Plan;
use crate::plan::types::{Body, RustType};
use crate::prune;
use crate::schema::{Kind, NodeId, Schema};
use crate::table::Table;

pub struct Inspection {
    pub schema: Schema,
    /// By node.
    pub rust: Vec<RustNames>,
    pub warnings: Vec<Diagnostic>,
    /// Every file that it was read from.
    pub files: Vec<std::path::PathBuf>,
}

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

pub fn inspect(builder: &Builder) -> Result<Inspection, Error> {
    let Loaded { mut schema, warnings, files } = load::load(&builder.request)?;
    let omitted = prune::apply(&mut schema, &builder.options)?;
    let plan = Plan::new(&schema, Table::of(&schema, &omitted, false)?, &builder.options)?;
    let modules = names::assign(schema.modules.iter().map(|module| Candidate::from(&*module.name)));
    let mut naming = Naming { plan: &plan, modules, rust: vec![RustNames::default(); schema.nodes.len()] };
    for &id in &schema.top {
        let module = match schema.nodes[id].kind {
            Kind::Rpc => "rpc::",
            Kind::Notification => "notification::",
            Kind::Structure | Kind::YangData => "structure::",
            _ => "",
        };
        naming.visit(id, module, Some("root()"));
    }
    let rust = naming.rust;
    Ok(Inspection { schema, rust, warnings, files })
}

struct Naming<'a> {
    plan: &'a Plan<'a>,
    modules: Vec<names::Name>,
    rust: Vec<RustNames>,
}

impl Naming<'_> {
    /// `module` holds the node's type, and `above` is the typed path of its parent.
    fn visit(&mut self, id: NodeId, module: &str, above: Option<&str>) {
        let (plan, node) = (self.plan, &self.plan.schema.nodes[id]);
        let (name, item) = (&plan.nodes[id].name, plan.item_name(id));
        let own_type = format!("{module}{}", item.upper());
        let mut rust = RustNames::default();
        if node.kind.is_data() {
            let keys = if plan.schema.keys(id).is_empty() { "" } else { ".." };
            rust.path =
                above.map(|above| format!("{above}.{}({keys})", name.avoiding(&PATH_METHODS).lower()));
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
                    format!("typedef::{}::{}", self.modules[*yang].lower(), name.upper())
                }));
                let values: Vec<&str> = match &*definition.body {
                    Body::Labels(labels) => labels.iter().map(|label| &*label.name).collect(),
                    Body::Union(variants) => variants.iter().map(|variant| &*variant.name).collect(),
                };
                let variants = names::assign(values.iter().map(|value| Candidate::from(*value)));
                let named = values.iter().zip(variants);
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
