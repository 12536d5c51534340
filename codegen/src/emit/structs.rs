//! The struct of a container, list entry, case, operation or notification.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::docs::deprecation;
use super::{Emitter, Item, Module, listed, number};
use crate::names::{self, Name};
use crate::plan::extras::SERDE_TRAITS;
use crate::schema::{Kind, NodeId};

const STRUCT_TRAITS: [&str; 4] = ["Clone", "Debug", "Default", "PartialEq"];

struct Field {
    id: NodeId,
    index: usize,
    name: Ident,
    /// Without `Option` or `Key`.
    ty: TokenStream,
    access: TokenStream,
    role: Role,
}

#[derive(PartialEq)]
enum Role {
    Key,
    Required,
    Optional,
    Collection,
}

impl Emitter<'_> {
    pub(super) fn root(&self, module: &Module) -> Vec<Item> {
        let (name, fields) = (names::ident("Root"), self.fields(module, module, None));
        let mut attributes =
            self.doc(|| "The top-level data nodes of the model: the content of a datastore.".into());
        // A later release may know more of the protocol's modules.
        attributes.extend(self.plan.options.open_operations.then(|| quote!(#[non_exhaustive])));
        let mut items = self.declare(module, &name, None, &attributes, &fields);
        items.push(typed(module, &name, 0));
        items
    }

    /// `types` is the module that holds the types of its fields.
    pub(super) fn structure(&self, module: &Module, types: &Module, name: &Name, id: NodeId) -> Vec<Item> {
        let (node, name) = (&self.plan.schema.nodes[id], name.upper());
        let fields = self.fields(module, types, Some(id));
        let documented = if matches!(node.kind, Kind::Input) { node.parent.unwrap_or(id) } else { id };
        let mut attributes = self.type_doc(documented);
        if self.plan.schema.nodes[documented].kind.is_operation() {
            attributes.extend(deprecation(&self.plan.schema.nodes[documented].docs));
        }
        if self.plan.options.open_operations && matches!(node.kind, Kind::Input | Kind::Output) {
            attributes.extend(quote!(#[non_exhaustive]));
        }

        let mut items = self.declare(module, &name, Some(id), &attributes, &fields);
        match node.kind {
            Kind::List { keys: 0, .. } => {
                items.push(Item::Macro(quote!(::netconf_runtime::__private::v1::item! { #name })))
            }
            Kind::List { .. } => items.extend(entry(&name, &fields)),
            Kind::Container { .. } | Kind::Case => {}
            _ => items.push(typed(module, &name, self.plan.table.numbers[id])),
        }
        if matches!(node.kind, Kind::Notification) {
            items.push(Item::Declaration(quote!(impl ::netconf_runtime::Notification for #name {})));
        }
        items
    }

    fn fields(&self, module: &Module, types: &Module, parent: Option<NodeId>) -> Vec<Field> {
        let schema = self.plan.schema;
        let keys = parent.map_or(0, |parent| schema.keys(parent).len());
        let children =
            schema.children(parent).iter().filter(|child| !schema.nodes[**child].kind.is_operation());
        let field = |(index, &id): (usize, &NodeId)| {
            let is_required = self.plan.table.facts.required[id];
            let holder = self.holder(module, types, id, is_required);
            let role = match holder.needs_option {
                _ if index < keys => Role::Key,
                _ if is_required => Role::Required,
                true => Role::Optional,
                false => Role::Collection,
            };
            Field {
                id,
                index,
                name: self.plan.nodes[id].name.lower(),
                ty: holder.ty,
                access: holder.access,
                role,
            }
        };
        children.enumerate().map(field).collect()
    }

    fn declare(
        &self,
        module: &Module,
        name: &Ident,
        id: Option<NodeId>,
        attributes: &TokenStream,
        fields: &[Field],
    ) -> Vec<Item> {
        let plan = self.plan;
        let option = module.prelude("Option");
        let declarations = fields.iter().map(|Field { id, name, ty, role, .. }| {
            let (doc, extra) = (self.member_doc(*id), plan.extras.for_field(*id));
            match role {
                Role::Key => quote!(#doc #extra pub #name: ::netconf_runtime::Key<#ty>,),
                Role::Optional => quote!(#doc #extra pub #name: #option<#ty>,),
                _ => quote!(#doc #extra pub #name: #ty,),
            }
        });
        let is_part = |id: NodeId| {
            matches!(plan.schema.nodes[id].kind, Kind::Container { .. } | Kind::List { .. } | Kind::Case)
        };
        let has_serde = plan.options.serde && !id.is_some_and(is_part);
        let present = [&STRUCT_TRAITS[..], if has_serde { &SERDE_TRAITS } else { &[] }].concat();
        let extra = plan.extras.for_type(plan.schema, id, &present);
        let mut items =
            vec![Item::Declaration(quote!(#attributes #extra pub struct #name { #(#declarations)* }))];

        let (given, rest): (Vec<&Field>, Vec<&Field>) =
            fields.iter().partition(|field| matches!(field.role, Role::Key | Role::Required));
        let numbered = |Field { index, name, access, .. }: &&Field| {
            let index = number(*index);
            quote!(#index #name: #access)
        };
        let required = listed("required", &given.iter().map(numbered).collect::<Vec<_>>());
        let optional = listed("optional", &rest.iter().map(numbered).collect::<Vec<_>>());
        let shape = self.shape_options(id, fields.iter().map(|field| field.id));
        items.push(Item::Macro(quote! {
            ::netconf_runtime::__private::v1::fields! { #name #shape #required #optional }
        }));
        items.extend(
            has_serde.then(|| Item::Macro(quote!(::netconf_runtime::__private::v1::serde! { data #name }))),
        );
        if given.is_empty() {
            let is_container = id
                .is_some_and(|id| matches!(plan.schema.nodes[id].kind, Kind::Container { presence: false }));
            let names = fields.iter().map(|field| &field.name);
            let vacant = is_container.then(|| quote!({ #(#names)* }));
            items.push(Item::Macro(quote!(::netconf_runtime::__private::v1::default! { #name #vacant })));
        }

        let mut methods = self.constructor(&given, rest.is_empty());
        methods.extend(fields.iter().filter_map(|field| self.default_getter(module, field)));
        items.extend((!methods.is_empty()).then(|| Item::Declaration(quote!(impl #name { #methods }))));
        items
    }

    /// What the engine must know of a struct or choice without its schema.
    pub(super) fn shape_options(
        &self,
        id: Option<NodeId>,
        members: impl Iterator<Item = NodeId>,
    ) -> TokenStream {
        let mut options = TokenStream::new();
        if let Some(Kind::List { keys: keys @ 1.., user_ordered, .. }) =
            id.map(|id| &self.plan.schema.nodes[id].kind)
        {
            let keys = number(*keys);
            options.extend(quote!(.keys(#keys)));
            options.extend(user_ordered.then(|| quote!(.ordered(true))));
        }
        let secrets: Vec<_> = members
            .enumerate()
            .filter(|(_, id)| self.plan.table.facts.secret[*id])
            .map(|(at, _)| number(at))
            .collect();
        options.extend((!secrets.is_empty()).then(|| quote!(.secrets(&[#(#secrets),*]))));
        options
    }

    fn constructor(&self, given: &[&Field], is_all: bool) -> TokenStream {
        if given.is_empty() {
            return TokenStream::new();
        }
        let is_leaf = |field: &Field| self.plan.nodes[field.id].ty.is_some();
        let parameters = given.iter().map(|field @ Field { name, ty, .. }| match is_leaf(field) {
            true => quote!(#name: impl ::netconf_runtime::IntoLeaf<#ty>),
            false => quote!(#name: #ty),
        });
        let values = given.iter().map(|field @ Field { name, role, .. }| match role {
            Role::Key => quote!(#name: ::netconf_runtime::Key::__new(#name)),
            _ if is_leaf(field) => quote!(#name: ::netconf_runtime::IntoLeaf::into_leaf(#name)),
            _ => quote!(#name),
        });
        let rest = (!is_all).then(|| quote!(..::netconf_runtime::__private::v1::Struct::blank()));
        let doc = self.doc(|| "Sets the fields that cannot be absent, and no other.".into());
        quote!(#doc #[inline] pub fn new(#(#parameters),*) -> Self { Self { #(#values,)* #rest } })
    }

    fn default_getter(&self, module: &Module, field: &Field) -> Option<TokenStream> {
        let (node, planned, Field { name, ty, .. }) =
            (&self.plan.schema.nodes[field.id], &self.plan.nodes[field.id], field);
        // A type of the user's might refuse the default.
        planned.ty.as_ref().filter(|ty| !self.plan.types.has_custom(ty))?;
        let (result, function, value) = match &node.kind {
            Kind::Leaf { default: Some(_), .. } if field.role == Role::Optional => {
                (ty.clone(), quote!(or_default), quote!(&self.#name))
            }
            Kind::LeafList { defaults, .. } if !defaults.is_empty() => {
                (ty.clone(), quote!(or_defaults), quote!(&self.#name))
            }
            _ => return None,
        };
        let (getter, status) = (format_ident!("{}_or_default", planned.name.snake), deprecation(&node.docs));
        let (schema, id) = (module.schema(), number(self.plan.table.numbers[field.id]));
        let doc = self.doc(|| {
            format!(
                "The value of `{}` that is in effect: what is set, or else its default.",
                planned.name.snake
            )
        });
        Some(quote! {
            #doc #status #[inline]
            pub fn #getter(&self) -> #result {
                ::netconf_runtime::__private::v1::#function(#value, #schema(), #id)
            }
        })
    }
}

fn entry(name: &Ident, fields: &[Field]) -> Vec<Item> {
    let keys: Vec<&TokenStream> =
        fields.iter().filter(|field| field.role == Role::Key).map(|field| &field.ty).collect();
    let key = key_type(&keys);
    let mut items =
        vec![Item::Declaration(quote!(impl ::netconf_runtime::Entry for #name { type Key = #key; }))];
    if fields.iter().all(|field| field.role != Role::Required) {
        items.push(Item::Declaration(quote!(impl ::netconf_runtime::FromKey for #name {})));
    }
    items
}

/// One key is itself, and several are a tuple.
pub(super) fn key_type(keys: &[impl quote::ToTokens]) -> TokenStream {
    match keys {
        [only] => quote!(#only),
        _ => quote!((#(#keys),*)),
    }
}

fn typed(module: &Module, name: &Ident, table_number: usize) -> Item {
    let (schema, id) = (module.schema(), number(table_number));
    Item::Declaration(quote! {
        impl ::netconf_runtime::Typed for #name {
            fn schema_node() -> &'static ::netconf_runtime::__private::v1::Node {
                ::netconf_runtime::__private::v1::node(#schema(), #id)
            }
        }
    })
}
