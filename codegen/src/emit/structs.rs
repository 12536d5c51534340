//! The struct of a container, list entry, case, operation or notification.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::docs::deprecation;
use super::{Emitter, Item, Module, field_attributes, listed, number, untyped};
use crate::names::{self, Name};
use crate::outline::{Kind, Node};
use crate::plan::extras::SERDE_TRAITS;

const STRUCT_TRAITS: [&str; 4] = ["Clone", "Debug", "Default", "PartialEq"];

struct Field<'a> {
    node: Node<'a>,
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
    Untyped,
}

impl Emitter<'_> {
    pub(super) fn root(&self, module: &Module) -> Vec<Item> {
        let (name, root) = (names::ident("Root"), self.outline.root());
        let fields = self.fields(module, module, root);
        let mut attributes =
            self.doc(|| "The top-level data nodes of the model: the content of a datastore.".into());
        // A later release may know more of the protocol's modules.
        attributes.extend(self.options.open_operations.then(|| quote!(#[non_exhaustive])));
        let mut items = self.declare(module, &name, root, &attributes, &fields);
        items.push(typed(module, &name, 0));
        items
    }

    /// `types` is the module that holds the types of its fields.
    pub(super) fn structure(
        &self,
        module: &Module,
        types: &Module,
        name: &Name,
        node: Node<'_>,
    ) -> Vec<Item> {
        let (kind, name) = (node.kind(), name.upper());
        let fields = self.fields(module, types, node);
        let documented = node.parent().filter(|_| kind == Kind::Input).unwrap_or(node);
        let mut attributes = self.type_doc(documented);
        if documented.kind().is_operation() {
            attributes.extend(deprecation(documented.docs()));
        }
        if self.options.open_operations && matches!(kind, Kind::Input | Kind::Output) {
            attributes.extend(quote!(#[non_exhaustive]));
        }

        let mut items = self.declare(module, &name, node, &attributes, &fields);
        match kind {
            Kind::List if node.keys().len() == 0 => {
                items.push(Item::Macro(quote!(::netconf_runtime::__private::v1::item! { #name })))
            }
            Kind::List => items.extend(entry(&name, &fields)),
            Kind::Container | Kind::Presence | Kind::Case => {}
            _ => items.push(typed(module, &name, node.table_number())),
        }
        if kind == Kind::Notification {
            items.push(Item::Declaration(quote!(impl ::netconf_runtime::Notification for #name {})));
        }
        items
    }

    fn fields<'n>(&self, module: &Module, types: &Module, parent: Node<'n>) -> Vec<Field<'n>> {
        let keys = parent.keys().len();
        let field = |(index, node): (usize, Node<'n>)| {
            let name = node.name().lower();
            if !self.is_typed(node) {
                let (ty, access) = untyped::holder(node);
                return Field { node, index, name, ty, access, role: Role::Untyped };
            }
            let holder = self.holder(module, types, node, node.is_required());
            let role = match holder.needs_option {
                _ if index < keys => Role::Key,
                _ if node.is_required() => Role::Required,
                true => Role::Optional,
                false => Role::Collection,
            };
            Field { node, index, name, ty: holder.ty, access: holder.access, role }
        };
        parent.children().filter(|child| !child.kind().is_operation()).enumerate().map(field).collect()
    }

    fn declare(
        &self,
        module: &Module,
        name: &Ident,
        node: Node<'_>,
        attributes: &TokenStream,
        fields: &[Field<'_>],
    ) -> Vec<Item> {
        let option = module.prelude("Option");
        let declarations = fields.iter().map(|Field { node, name, ty, role, .. }| {
            let (doc, extra) = (self.member_doc(*node), field_attributes(*node));
            match role {
                Role::Key => quote!(#doc #extra pub #name: ::netconf_runtime::Key<#ty>,),
                Role::Optional => quote!(#doc #extra pub #name: #option<#ty>,),
                _ => quote!(#doc #extra pub #name: #ty,),
            }
        });
        let is_part = node.kind().is_branch() || node.kind() == Kind::Case;
        let has_serde = self.options.serde && !is_part;
        let present = [&STRUCT_TRAITS[..], if has_serde { &SERDE_TRAITS } else { &[] }].concat();
        let extra = self.type_attributes(Some(node), &present);
        let mut items =
            vec![Item::Declaration(quote!(#attributes #extra pub struct #name { #(#declarations)* }))];

        let with_role =
            |roles: &[Role]| fields.iter().filter(|it| roles.contains(&it.role)).collect::<Vec<_>>();
        let numbered = |fields: &[&Field<'_>]| {
            let numbered = fields.iter().map(|Field { index, name, access, .. }| {
                let index = number(*index);
                quote!(#index #name: #access)
            });
            numbered.collect::<Vec<_>>()
        };
        let given = with_role(&[Role::Key, Role::Required]);
        let required = listed("required", &numbered(&given));
        let optional = listed("optional", &numbered(&with_role(&[Role::Optional, Role::Collection])));
        let untyped = untyped::listed(module, &numbered(&with_role(&[Role::Untyped])));
        let shape = self.shape_options(module, node, fields.iter().map(|field| field.node));
        items.push(Item::Macro(quote! {
            ::netconf_runtime::__private::v1::fields! { #name #shape #required #optional #untyped }
        }));
        items.extend(
            has_serde.then(|| Item::Macro(quote!(::netconf_runtime::__private::v1::serde! { data #name }))),
        );
        if given.is_empty() {
            let names = fields.iter().map(|field| &field.name);
            let vacant = (node.kind() == Kind::Container).then(|| quote!({ #(#names)* }));
            items.push(Item::Macro(quote!(::netconf_runtime::__private::v1::default! { #name #vacant })));
        }

        let mut methods = self.constructor(&given, given.len() == fields.len());
        methods.extend(fields.iter().filter_map(|field| self.default_getter(module, field)));
        items.extend((!methods.is_empty()).then(|| Item::Declaration(quote!(impl #name { #methods }))));
        items
    }

    /// What the engine must know of a struct or choice without its schema.
    pub(super) fn shape_options<'n>(
        &self,
        module: &Module,
        node: Node<'_>,
        members: impl Iterator<Item = Node<'n>> + Clone,
    ) -> TokenStream {
        let mut options = TokenStream::new();
        if let keys @ 1.. = node.keys().len() {
            let keys = number(keys);
            options.extend(quote!(.keys(#keys)));
            options.extend(node.is_user_ordered().then(|| quote!(.ordered(true))));
        }
        options.extend(members.clone().any(|it| !self.is_typed(it)).then(|| untyped::names_option(module)));
        let secrets: Vec<_> =
            members.enumerate().filter(|(_, it)| it.is_secret()).map(|(at, _)| number(at)).collect();
        options.extend((!secrets.is_empty()).then(|| quote!(.secrets(&[#(#secrets),*]))));
        options
    }

    fn constructor(&self, given: &[&Field<'_>], is_all: bool) -> TokenStream {
        if given.is_empty() {
            return TokenStream::new();
        }
        let is_leaf = |field: &Field<'_>| field.node.ty().is_some();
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

    fn default_getter(&self, module: &Module, field: &Field<'_>) -> Option<TokenStream> {
        let Field { node, name, ty, role, .. } = field;
        // A type of the user's might refuse the default.
        node.ty().filter(|ty| node.has_default() && !self.outline.has_custom(*ty))?;
        let function = match role {
            Role::Optional => quote!(or_default),
            Role::Collection => quote!(or_defaults),
            _ => return None,
        };
        let snake = node.spellings().0;
        let (getter, status) = (format_ident!("{snake}_or_default"), deprecation(node.docs()));
        let (schema, id) = (module.schema(), number(node.table_number()));
        let doc = self
            .doc(|| format!("The value of `{snake}` that is in effect: what is set, or else its default."));
        Some(quote! {
            #doc #status #[inline]
            pub fn #getter(&self) -> #ty {
                ::netconf_runtime::__private::v1::#function(&self.#name, #schema(), #id)
            }
        })
    }
}

fn entry(name: &Ident, fields: &[Field<'_>]) -> Vec<Item> {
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
