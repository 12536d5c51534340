//! Writes a schema as the table that the runtime reads. docs/architecture.md has the format.
//!
//! The writer here numbers nodes and types, and `lines` spells each statement.

mod lines;

use std::collections::HashMap;
use std::rc::Rc;

use self::lines::Lines;
use crate::error::Error;
use crate::facts::{Facts, format_of, is_lowercase};
use crate::load::encoding;
use crate::prune::Omitted;
use crate::schema::{Base, Kind, NodeId, Schema, Type, XPath, builtin_name, keyword};

pub const FORMAT: u8 = 1;

pub struct Table {
    pub text: String,
    /// By node: its number in the table, where the root is 0.
    pub numbers: Vec<usize>,
    pub facts: Facts,
    type_numbers: HashMap<*const Type, usize>,
}

impl Table {
    pub fn of(schema: &Schema, omitted: &Omitted, embed_sources: bool) -> Result<Self, Error> {
        let mut numbers = vec![0; schema.nodes.len()];
        number(schema, None, &mut 0, &mut numbers);
        let table =
            Self { text: String::new(), numbers, facts: Facts::of(schema), type_numbers: HashMap::new() };
        let mut writer =
            Writer { schema, omitted, table, types: Lines::default(), distinct_types: HashMap::new() };

        let mut rest = Lines::default();
        for annotation in &schema.annotations {
            let ty = writer.ty(&annotation.ty);
            rest.line(0, "annotation").word(annotation.module).text(&annotation.name).word(ty);
        }
        rest.line(0, "root");
        writer.children(&mut rest, None, 1);

        let head = head(schema, embed_sources)?;
        Ok(Self { text: [&head.0, &writer.types.0, &rest.0, "\n"].concat(), ..writer.table })
    }

    /// The number of the type of a node or annotation.
    pub fn type_number(&self, ty: &Rc<Type>) -> usize {
        self.type_numbers[&Rc::as_ptr(ty)]
    }
}

fn number(schema: &Schema, parent: Option<NodeId>, last: &mut usize, numbers: &mut [usize]) {
    for &child in schema.children(parent) {
        *last += 1;
        numbers[child] = *last;
        number(schema, Some(child), last, numbers);
    }
}

fn head(schema: &Schema, embed_sources: bool) -> Result<Lines, Error> {
    let mut out = Lines::default();
    out.line(0, "format").word(FORMAT);
    for module in &schema.modules {
        out.line(0, "module").text(&module.name).text(&module.namespace).text(&module.prefix);
        out.flag(module.yang_1_1, "yang-1.1").flag(module.implemented, "implemented");
        if let Some(revision) = &module.revision {
            out.line(1, "revision").text(revision);
        }
        for (feature, is_enabled) in &module.features {
            out.line(1, "feature").text(feature).flag(!is_enabled, "off");
        }
        for deviating in &module.deviated_by {
            out.line(1, "deviated-by").text(&schema.modules[*deviating].name);
        }
        if let Some(file) = module.file.as_ref().filter(|_| embed_sources) {
            out.line(1, "source").text(&encoding::read(file)?);
        }
        for (name, revision, file) in &module.submodules {
            out.line(1, "submodule").text(name);
            if let Some(revision) = revision {
                out.line(2, "revision").text(revision);
            }
            if embed_sources {
                out.line(2, "source").text(&encoding::read(file)?);
            }
        }
    }
    for skipped in &schema.skipped {
        out.line(0, "skipped").text(&skipped.name).text(&skipped.namespace).text(&skipped.cause);
    }
    for identity in &schema.identities {
        out.line(0, "identity").word(identity.module).text(&identity.name).words(&identity.bases);
    }
    Ok(out)
}

struct Writer<'a> {
    schema: &'a Schema,
    omitted: &'a Omitted,
    table: Table,
    types: Lines,
    distinct_types: HashMap<String, usize>,
}

/// The path of a leafref, and whether its target must exist.
type Reference<'a> = Option<(&'a XPath, bool)>;

impl Writer<'_> {
    fn children(&mut self, out: &mut Lines, parent: Option<NodeId>, depth: usize) {
        for id in self.omitted.children.get(&parent).into_iter().flatten() {
            out.line(depth, "omitted").text(&self.schema.nodes[*id].name).word(self.schema.nodes[*id].module);
        }
        for absent in self.schema.absent.get(&parent).into_iter().flatten() {
            if let Some(cause) = &absent.cause {
                out.line(depth, "absent").text(&absent.name).word(absent.module).text(cause);
            }
        }
        for &child in self.schema.children(parent) {
            self.node(out, child, depth);
        }
    }

    fn node(&mut self, out: &mut Lines, id: NodeId, depth: usize) {
        let node = &self.schema.nodes[id];
        let parent = node.parent.map(|parent| &self.schema.nodes[parent]);
        out.line(depth, keyword(&node.kind)).text(&node.name);
        out.setting(
            "module",
            parent.is_none_or(|parent| parent.module != node.module).then_some(node.module),
        );
        out.flag(
            !node.config && parent.is_none_or(|parent| parent.config) && !node.kind.is_operation(),
            "state",
        );
        out.flag(node.mandatory, "mandatory").flag(self.table.facts.required[id], "required");
        out.flag(self.table.facts.secret[id], "secret")
            .flag(self.table.facts.only_denied[id], "only-denied")
            .flag(node.deny_all, "deny-all")
            .flag(node.deny_write, "deny-write");
        match &node.kind {
            Kind::Container { presence } => {
                out.flag(*presence, "presence");
            }
            Kind::List { keys, bounds, user_ordered, uniques } => {
                out.setting("keys", Some(*keys)).bounds(bounds).flag(*user_ordered, "user-ordered");
                for unique in
                    uniques.iter().filter(|unique| unique.iter().all(|leaf| self.omitted.is_kept(*leaf)))
                {
                    out.line(depth + 1, "unique").words(unique.iter().map(|leaf| self.table.numbers[*leaf]));
                }
            }
            Kind::Leaf { ty, default, .. } => {
                out.setting("type", Some(self.ty(ty)));
                default.iter().for_each(|default| _ = out.line(depth + 1, "default").text(default));
            }
            Kind::LeafList { ty, defaults, bounds, user_ordered, .. } => {
                out.setting("type", Some(self.ty(ty))).bounds(bounds).flag(*user_ordered, "user-ordered");
                defaults.iter().for_each(|default| _ = out.line(depth + 1, "default").text(default));
            }
            Kind::Choice { default } => {
                out.setting("default", node.children.iter().position(|case| Some(*case) == *default));
            }
            _ => {}
        }
        for must in &node.musts {
            out.line(depth + 1, "must").expression(&must.condition).error_info(depth + 2, &must.error_info);
        }
        for when in &node.whens {
            out.line(depth + 1, "when").expression(&when.condition);
            if !when.context_is_self {
                out.line(depth + 2, "on-parent");
            }
            if when.needs_state {
                out.line(depth + 2, "needs-state");
            }
        }
        self.children(out, Some(id), depth + 1);
    }

    fn ty(&mut self, ty: &Rc<Type>) -> usize {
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
            _ => vec![self.intern(simple_type(self.schema, ty, reference))],
        }
    }

    fn union(&mut self, members: &[usize]) -> usize {
        if let [only] = members {
            return *only;
        }
        let mut out = Lines::default();
        out.line(0, "type union").words(members);
        self.intern(out)
    }

    fn intern(&mut self, entry: Lines) -> usize {
        let next = self.distinct_types.len();
        *self.distinct_types.entry(entry.0).or_insert_with_key(|text| {
            self.types.0.push_str(text);
            next
        })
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
