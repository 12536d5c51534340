//! The modules of the data tree. A node's type is in its parent's module, and its children's
//! types are in a module named after it. A place whose shape came before gets aliases.

use quote::quote;

use super::{Emitter, Item, Module, camels, joined, untyped};
use crate::names::{self, Name};
use crate::outline::{Kind, Node};
use crate::schema::Section;

/// What is in a module for the nodes that have no type there.
#[derive(Clone, Copy, PartialEq)]
enum Missing {
    /// The code names the module, so an editor should offer them.
    StandIns,
    Advice,
    /// The module is only on the way to a type that other places share.
    Nothing,
}

impl Emitter<'_> {
    /// `Root` and the types of its fields, or the module for one kind of top-level operation.
    pub(super) fn section(&mut self, section: Section) -> Vec<Item> {
        let mut nodes = self.outline.root().named_children();
        nodes.retain(|node| node.kind().section() == section);
        let Some(word) = section.module() else {
            let module = Module::holding(camels(&nodes));
            let mut items = self.root(&module);
            items.extend(self.members(&module, &nodes, Missing::StandIns));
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
        let (name, missing) =
            (names::ident(word), if self.is_named(word) { Missing::StandIns } else { Missing::Advice });
        let module = Module::default().child(name.clone(), camels(&nodes));
        let items = joined(self.members(&module, &nodes, missing));
        Vec::from_iter((!nodes.is_empty()).then(|| Item::Declaration(quote!(#doc pub mod #name { #items }))))
    }

    /// The items of a module, for the nodes that have their types in it.
    fn members(&mut self, module: &Module, nodes: &[Node<'_>], missing: Missing) -> Vec<Item> {
        let (mut items, mut advised) = (Vec::new(), Vec::new());
        for &node in nodes {
            let own_enum = node.ty().and_then(|ty| self.outline.own_definition(ty));
            match own_enum {
                Some(id) if self.needs_enum(id) => {
                    items.extend(self.enum_at(module, &node.item_name(), id, Some(node)))
                }
                None if node.kind().has_values() => {}
                None if self.is_defined(node) => items.extend(self.node(module, node)),
                _ => {
                    let name = node.item_name();
                    match missing {
                        Missing::StandIns => items.push(untyped::stand_in(&name, &self.type_doc(node))),
                        Missing::Advice => advised.push(name.upper()),
                        Missing::Nothing => {}
                    }
                    if self.leads_to_type(node) {
                        let (_, inside) = self.children(module, &name, node, Missing::Nothing);
                        items.extend(self.submodule(&name, inside));
                    } else if missing != Missing::Nothing && own_enum.is_none() {
                        advised.push(name.module());
                    }
                }
            }
        }
        items.extend(untyped::advice(&advised));
        items
    }

    /// The struct or the choice of a node, with its module.
    fn node(&mut self, module: &Module, node: Node<'_>) -> Vec<Item> {
        let name = node.item_name();
        let (mut items, inside) = match node.kind() {
            // Its variants name the types beside it, which differ from place to place only by alias.
            _ if node.home().row != node.row => return self.alias(module, &name, node),
            Kind::Choice => self.choice(module, &name, node),
            kind => {
                let (inner, inside) = self.children(module, &name, node, Missing::StandIns);
                match kind {
                    Kind::Rpc | Kind::Action => (self.operation(module, &inner, &name, node), inside),
                    _ => (self.structure(module, &inner, &name, node), inside),
                }
            }
        };
        let inner = (!inside.is_empty()).then(|| module.path_to(name.module()));
        self.homes.insert(node.row, (module.path_to(name.upper()), inner));
        items.extend(self.submodule(&name, inside));
        items
    }

    /// The module for the children of a node, and its items.
    fn children(
        &mut self,
        module: &Module,
        name: &Name,
        node: Node<'_>,
        missing: Missing,
    ) -> (Module, Vec<Item>) {
        let children = node.module_members();
        let inner = module.child(name.module(), camels(&children));
        let items = self.members(&inner, &children, missing);
        (inner, items)
    }

    /// An operation is its input. Its output is `Output` in its module, which is `inner`.
    fn operation(&self, module: &Module, inner: &Module, name: &Name, node: Node<'_>) -> Vec<Item> {
        let (input, output) = node.input_and_output();
        let output_type = output.map_or(quote!(()), |_| module.reach(&inner.path_to(names::ident("Output"))));
        let (mut items, ty) = (self.structure(module, inner, name, input), name.upper());
        items.push(Item::Declaration(match (node.data_parent(), &module.path[..]) {
            (Some(parent), [outer @ .., _]) => {
                let parent = module.reach(&[outer, &[parent.item_name().upper()]].concat());
                quote!(impl ::netconf_runtime::Action for #ty { type Parent = #parent; type Output = #output_type; })
            }
            _ => quote!(impl ::netconf_runtime::Rpc for #ty { type Output = #output_type; }),
        }));
        items
    }

    pub(super) fn submodule(&self, name: &Name, items: Vec<Item>) -> Option<Item> {
        let (lower, doc) = (name.module(), self.doc(|| format!("The types inside `{}`.", name.upper())));
        (!items.is_empty())
            .then(|| joined(items))
            .map(|items| Item::Declaration(quote!(#doc pub mod #lower { #items })))
    }

    fn alias(&self, module: &Module, name: &Name, node: Node<'_>) -> Vec<Item> {
        let (ty, inner) = &self.homes[&node.home().row];
        let (upper, doc) = (name.upper(), self.type_doc(node));
        let alias = match node.kind() {
            // Variants cannot be imported through a type alias.
            Kind::Choice => module.reexport(ty, &upper),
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
