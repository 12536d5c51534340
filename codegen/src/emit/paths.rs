//! The `path` module: for each container and list, a type with a method for each child.
//!
//! It mirrors the modules of the data, and shares types wherever they do.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::deprecation;
use super::structs::key_type;
use super::{Emitter, Homes, Item, Module, number};
use crate::names;
use crate::schema::{Kind, NodeId};

/// The runtime's tuples of keys go no further.
const MOST_KEYS: usize = 24;

impl Emitter<'_> {
    pub(super) fn paths(&self) -> Vec<Item> {
        let module = Module::default()
            .child(names::ident("path"), self.branches(None).iter().map(|id| &self.plan.nodes[*id].name));
        let methods = self.methods(&module, None, &TokenStream::new(), &quote!(super::));
        let children = self.places(&module, None, &quote!(super::), &mut Homes::new());
        let module_doc =
            self.doc(|| "The type of each place in the model, for the paths that `root()` starts.".into());
        let root_doc = self.doc(|| "The path of the whole tree, from which all others start.".into());
        vec![
            Item::Declaration(quote! {
                #module_doc
                pub mod path {
                    use ::netconf_runtime::path as _path;
                    pub struct Root<R_ = _path::One>(::netconf_runtime::__private::v1::Trail<R_>);
                    ::netconf_runtime::__private::v1::place! { Root: Container<super::Root>, Config, 0 in super::Root }
                    impl<R_: _path::Reach> Root<R_> { #methods }
                    #children
                }
            }),
            Item::Declaration(quote! {
                #root_doc
                pub fn root() -> ::netconf_runtime::Path<path::Root> {
                    ::netconf_runtime::Path::from_raw(<path::Root as ::netconf_runtime::path::UniquePlace>::everywhere())
                }
            }),
        ]
    }

    fn members(&self, parent: Option<NodeId>) -> Vec<NodeId> {
        let mut members = self.plan.schema.named_children(parent);
        members.retain(|id| self.plan.schema.nodes[*id].kind.is_data());
        members
    }

    /// The members that have children of their own.
    fn branches(&self, parent: Option<NodeId>) -> Vec<NodeId> {
        let mut members = self.members(parent);
        members.retain(|id| {
            matches!(self.plan.schema.nodes[*id].kind, Kind::Container { .. } | Kind::List { .. })
        });
        members
    }

    /// The content of the module for `parent`'s children. `data` leads to their data types.
    fn places(
        &self,
        module: &Module,
        parent: Option<NodeId>,
        data: &TokenStream,
        homes: &mut Homes,
    ) -> TokenStream {
        let mut out = TokenStream::new();
        for id in self.branches(parent) {
            let (name, shape) = (self.plan.item_name(id), self.plan.nodes[id].shape);
            let (upper, lower) = (name.upper(), name.module());
            if let Some((ty, inner)) = homes.get(&shape) {
                out.extend(module.reexport(ty, &upper));
                out.extend(inner.iter().map(|inner| module.reexport(inner, &lower)));
                continue;
            }

            let node = &self.plan.schema.nodes[id];
            let form = match node.kind {
                Kind::Container { presence: false } => quote!(Container),
                Kind::Container { presence: true } => quote!(Presence),
                Kind::List { user_ordered: true, keys: 1.., .. } => quote!(OrderedEntry),
                _ => quote!(Entry),
            };
            let access = self.access(id);
            let (table_number, root) =
                (number(self.plan.table.numbers[id]), module.reach(&[names::ident("Root")]));
            let unique = (self.plan.places[shape].len() == 1).then(|| quote!(, #table_number in #root));
            let methods = self.methods(module, Some(id), &quote!(#lower::), &quote!(#data #lower::));
            out.extend(quote! {
                pub struct #upper<R_ = _path::One>(::netconf_runtime::__private::v1::Trail<R_>);
                ::netconf_runtime::__private::v1::place! { #upper: #form<#data #upper>, #access #unique }
                impl<R_: _path::Reach> #upper<R_> { #methods }
            });

            let branches = self.branches(Some(id));
            let inner =
                module.child(lower.clone(), branches.iter().map(|branch| &self.plan.nodes[*branch].name));
            if !branches.is_empty() {
                let (data, children) =
                    (inner.reach(&inner.path[1..]), self.places(&inner, Some(id), &quote!(_data::), homes));
                out.extend(quote!(pub mod #lower { use ::netconf_runtime::path as _path; use #data as _data; #children }));
            }
            homes.insert(shape, (module.path_to(upper), (!branches.is_empty()).then_some(inner.path)));
        }
        out
    }

    /// `places` and `data` lead to the path types and the data types of `parent`'s children.
    fn methods(
        &self,
        module: &Module,
        parent: Option<NodeId>,
        places: &TokenStream,
        data: &TokenStream,
    ) -> TokenStream {
        let schema = self.plan.schema;
        let method = |(index, id): (usize, NodeId)| {
            let (index, item) = (number(index), self.plan.item_name(id));
            let method = self.plan.method_name(id);
            let (name, upper) = (method.lower(), item.upper());
            let status = deprecation(&schema.nodes[id].docs);
            // The derive calls a child by its plain name and without a key.
            let snake = &self.plan.nodes[id].name.snake;
            let for_derive = |result: &TokenStream| {
                let (hidden, reached) =
                    (names::ident(&format!("__{snake}")), quote!(::netconf_runtime::__private::v1::Reached));
                quote!(#[doc(hidden)] #status pub fn #hidden(&self) -> #reached<#result> { #reached(self.0.child(#index)) })
            };
            let result = match schema.nodes[id].kind {
                Kind::Container { .. } => quote!(_path::Path<#places #upper<R_>>),
                Kind::List { keys: 1..=MOST_KEYS, .. } => {
                    let lower = item.module();
                    let key = |key: &NodeId| {
                        let own = self.plan.item_name(*key).upper();
                        self.value_type(module, *key, || quote!(#data #lower::#own))
                    };
                    let key = key_type(&schema.keys(id).iter().map(key).collect::<Vec<_>>());
                    let for_derive = for_derive(&quote!(_path::Path<#places #upper>));
                    return quote! {
                        #for_derive
                        #status
                        pub fn #name<S_: _path::Selection>(&self, key: impl _path::Select<#key, S_>)
                            -> _path::Path<#places #upper<S_::After<R_, #key>>> { self.0.entry(#index, key) }
                    };
                }
                Kind::List { .. } => quote!(_path::Path<#places #upper<R_::Then<usize>>>),
                ref kind => {
                    let (value, access) =
                        (self.value_type(module, id, || quote!(#data #upper)), self.access(id));
                    match kind {
                        Kind::LeafList { .. } => {
                            let values = self.values_type(module, id, &value);
                            quote!(_path::LeafList<#values, _path::#access, R_>)
                        }
                        _ => quote!(_path::Leaf<#value, _path::#access, R_>),
                    }
                }
            };
            let for_derive = (method.snake != *snake).then(|| for_derive(&result));
            quote!(#for_derive #status pub fn #name(&self) -> #result { self.0.child(#index) })
        };
        self.members(parent).into_iter().enumerate().map(method).collect()
    }

    fn access(&self, id: NodeId) -> TokenStream {
        match self.plan.schema.nodes[id].config {
            true if self.plan.schema.is_key(id) => quote!(ConfigKey),
            true => quote!(Config),
            false => quote!(State),
        }
    }
}
