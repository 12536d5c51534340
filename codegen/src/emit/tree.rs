//! The modules of the data tree. A node's type is in its parent's module, and its children's
//! types are in a module named after it. A place whose shape came before gets aliases.

use quote::quote;

use super::{Emitter, Item, Module, joined};
use crate::names::{self, Name};
use crate::schema::{Kind, NodeId, Section};

impl Emitter<'_> {
    /// `Root` and the types of its fields, or the module for one kind of top-level operation.
    pub(super) fn section(&mut self, section: Section) -> Vec<Item> {
        let (plan, ids) = (self.plan, self.plan.top(section));
        let types = ids.iter().map(|id| &plan.nodes[*id].name);
        let Some(name) = section.module().map(names::ident) else {
            let module = Module::holding(types);
            let mut items = self.root(&module);
            items.extend(ids.iter().flat_map(|id| self.node(&module, *id)));
            return items;
        };
        let doc = self.doc(|| {
            match section {
                Section::Rpc => "The `rpc`s of the model. Each is a request for `Session::call`.",
                Section::Notification => "The top-level notifications of the model.",
                _ => "The `structure`s and `yang-data` of the model.",
            }
            .into()
        });
        let module = Module::default().child(name.clone(), types);
        let items = joined(ids.iter().flat_map(|id| self.node(&module, *id)).collect());
        Vec::from_iter((!ids.is_empty()).then(|| Item::Declaration(quote!(#doc pub mod #name { #items }))))
    }

    /// What one node adds to its parent's module.
    fn node(&mut self, module: &Module, id: NodeId) -> Vec<Item> {
        let (plan, name) = (self.plan, self.plan.item_name(id));
        match &plan.schema.nodes[id].kind {
            Kind::Leaf { .. } | Kind::LeafList { .. } => {
                let own = plan.nodes[id].ty.as_ref().and_then(|ty| self.own_definition(ty));
                own.map(|definition| self.enum_at(module, &name, definition, Some(id))).unwrap_or_default()
            }
            Kind::AnyData | Kind::AnyXml | Kind::Rest => Vec::new(),
            // Its variants name the types beside it, which differ from place to place only by alias.
            _ if self.homes.contains_key(&plan.nodes[id].shape) => self.alias(module, &name, id),
            Kind::Choice { .. } => {
                let (mut items, cases) = self.choice(module, &name, id);
                items.extend(self.finish(module, &name, id, cases));
                items
            }
            Kind::Rpc | Kind::Action => self.operation(module, &name, id),
            _ => {
                let (inner, children) = self.children(module, &name, id);
                let mut items = self.structure(module, &inner, &name, id);
                items.extend(self.finish(module, &name, id, children));
                items
            }
        }
    }

    /// The module for the children of a node, and its items.
    fn children(&mut self, module: &Module, name: &Name, id: NodeId) -> (Module, Vec<Item>) {
        let children = self.plan.schema.named_children(Some(id));
        let inner = module.child(name.module(), children.iter().map(|child| &self.plan.nodes[*child].name));
        let items = children.into_iter().flat_map(|child| self.node(&inner, child)).collect();
        (inner, items)
    }

    /// An operation is its input. Its output is `Output` in its module.
    fn operation(&mut self, module: &Module, name: &Name, id: NodeId) -> Vec<Item> {
        let schema = self.plan.schema;
        let (input, output) = (schema.nodes[id].children[0], schema.nodes[id].children[1]);
        let (inner, mut children) = self.children(module, name, input);
        let mut output_type = quote!(());
        if !schema.nodes[output].children.is_empty() {
            children.extend(self.node(&inner, output));
            output_type = module.reach(&inner.path_to(names::ident("Output")));
        }

        let (mut items, ty) = (self.structure(module, &inner, name, input), name.upper());
        items.push(Item::Declaration(match (schema.data_parent(id), &module.path[..]) {
            (Some(parent), [outer @ .., _]) => {
                let parent = module.reach(&[outer, &[self.plan.item_name(parent).upper()]].concat());
                quote!(impl ::netconf_runtime::Action for #ty { type Parent = #parent; type Output = #output_type; })
            }
            _ => quote!(impl ::netconf_runtime::Rpc for #ty { type Output = #output_type; }),
        }));
        items.extend(self.finish(module, name, id, children));
        items
    }

    /// Notes where a shape was defined, and wraps its children's items in their module.
    fn finish(&mut self, module: &Module, name: &Name, id: NodeId, children: Vec<Item>) -> Option<Item> {
        let inner = (!children.is_empty()).then(|| module.path_to(name.module()));
        self.homes.insert(self.plan.nodes[id].shape, (module.path_to(name.upper()), inner));
        self.submodule(name, children)
    }

    pub(super) fn submodule(&self, name: &Name, items: Vec<Item>) -> Option<Item> {
        let (lower, doc) = (name.module(), self.doc(|| format!("The types inside `{}`.", name.upper())));
        (!items.is_empty())
            .then(|| joined(items))
            .map(|items| Item::Declaration(quote!(#doc pub mod #lower { #items })))
    }

    fn alias(&self, module: &Module, name: &Name, id: NodeId) -> Vec<Item> {
        let (ty, inner) = &self.homes[&self.plan.nodes[id].shape];
        let (upper, doc) = (name.upper(), self.type_doc(id));
        let alias = match self.plan.schema.nodes[id].kind {
            // Variants cannot be imported through a type alias.
            Kind::Choice { .. } => module.reexport(ty, &upper),
            _ => {
                let ty = module.reach(ty);
                quote!(pub type #upper = #ty;)
            }
        };
        let mut items = vec![Item::Declaration(quote!(#doc #alias))];
        items.extend(inner.iter().map(|inner| Item::Declaration(module.reexport(inner, &name.module()))));
        items
    }
}
