//! The `path` module: for each container and list, a type with a method for each child.
//!
//! It mirrors the modules of the data, and shares types wherever they do.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::deprecation;
use super::structs::key_type;
use super::{Emitter, Homes, Item, Module, camels, number, untyped};
use crate::names;
use crate::outline::{Kind, Node};

/// The runtime's tuples of keys go no further.
const MOST_KEYS: usize = 24;

impl Emitter<'_> {
    pub(super) fn paths(&self) -> Vec<Item> {
        let root = self.outline.root();
        let module = Module::default().child(names::ident("path"), camels(&branches(root)));
        let methods = self.methods(&module, root, &TokenStream::new(), &quote!(super::));
        let children = self.places(&module, root, &quote!(super::), &mut Homes::new());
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

    /// The content of the module for `parent`'s children. `data` leads to their data types.
    fn places(
        &self,
        module: &Module,
        parent: Node<'_>,
        data: &TokenStream,
        homes: &mut Homes,
    ) -> TokenStream {
        let (typed, missing): (Vec<_>, Vec<_>) =
            branches(parent).into_iter().partition(|it| self.is_typed(*it));
        let missing = missing.into_iter().map(Node::item_name).flat_map(|name| [name.upper(), name.module()]);
        let mut out = super::joined(Vec::from_iter(untyped::advice(&missing.collect::<Vec<_>>())));
        for node in typed {
            let (name, shape) = (node.item_name(), node.home().row);
            let (upper, lower) = (name.upper(), name.module());
            if let Some((ty, inner)) = homes.get(&shape) {
                out.extend(module.reexport(ty, &upper));
                out.extend(inner.iter().map(|inner| module.reexport(inner, &lower)));
                continue;
            }

            let form = match node.kind() {
                Kind::Container => quote!(Container),
                Kind::Presence => quote!(Presence),
                _ if node.is_user_ordered() && node.keys().len() > 0 => quote!(OrderedEntry),
                _ => quote!(Entry),
            };
            let access = access(node);
            let (table_number, root) = (number(node.table_number()), module.reach(&[names::ident("Root")]));
            let unique = (!node.is_shared()).then(|| quote!(, #table_number in #root));
            let methods = self.methods(module, node, &quote!(#lower::), &quote!(#data #lower::));
            out.extend(quote! {
                pub struct #upper<R_ = _path::One>(::netconf_runtime::__private::v1::Trail<R_>);
                ::netconf_runtime::__private::v1::place! { #upper: #form<#data #upper>, #access #unique }
                impl<R_: _path::Reach> #upper<R_> { #methods }
            });

            let branches = branches(node);
            let inner = module.child(lower.clone(), camels(&branches));
            if !branches.is_empty() {
                let (data, children) =
                    (inner.reach(&inner.path[1..]), self.places(&inner, node, &quote!(_data::), homes));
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
        parent: Node<'_>,
        places: &TokenStream,
        data: &TokenStream,
    ) -> TokenStream {
        let method = |(index, node): (usize, Node<'_>)| {
            let (index, item, method) = (number(index), node.item_name(), node.method_name());
            let (name, upper) = (method.lower(), item.upper());
            let status = deprecation(node.docs());
            // A whole model has too many methods to repeat the docs of their fields.
            let doc = self.demand.map(|_| self.child_doc(node));
            if !self.is_typed(node) {
                let method = untyped::method(&name, node);
                return quote!(#doc #status #method);
            }
            // The derive calls a child by its plain name and without a key.
            let snake = node.spellings().0;
            let for_derive = |result: &TokenStream| {
                let (hidden, reached) =
                    (names::ident(&format!("__{snake}")), quote!(::netconf_runtime::__private::v1::Reached));
                quote!(#[doc(hidden)] #status pub fn #hidden(&self) -> #reached<#result> { #reached(self.0.child(#index)) })
            };
            let result = match node.kind() {
                Kind::Container | Kind::Presence => quote!(_path::Path<#places #upper<R_>>),
                Kind::List if (1..=MOST_KEYS).contains(&node.keys().len()) => {
                    let lower = item.module();
                    let key = |key: Node<'_>| {
                        let own = key.item_name().upper();
                        self.value_type(module, key, || quote!(#data #lower::#own))
                    };
                    let key = key_type(&node.keys().map(key).collect::<Vec<_>>());
                    let for_derive = for_derive(&quote!(_path::Path<#places #upper>));
                    return quote! {
                        #for_derive
                        #doc #status
                        pub fn #name<S_: _path::Selection>(&self, key: impl _path::Select<#key, S_>)
                            -> _path::Path<#places #upper<S_::After<R_, #key>>> { self.0.entry(#index, key) }
                    };
                }
                Kind::List => quote!(_path::Path<#places #upper<R_::Then<usize>>>),
                kind => {
                    let (value, access) =
                        (self.value_type(module, node, || quote!(#data #upper)), access(node));
                    match kind {
                        Kind::LeafList => {
                            let values = self.values_type(module, node, &value);
                            quote!(_path::LeafList<#values, _path::#access, R_>)
                        }
                        _ => quote!(_path::Leaf<#value, _path::#access, R_>),
                    }
                }
            };
            let for_derive = (method.snake != snake).then(|| for_derive(&result));
            quote!(#for_derive #doc #status pub fn #name(&self) -> #result { self.0.child(#index) })
        };
        members(parent).into_iter().enumerate().map(method).collect()
    }
}

fn members(parent: Node<'_>) -> Vec<Node<'_>> {
    parent.named_children().into_iter().filter(|node| node.kind().is_data()).collect()
}

/// The members that have children of their own.
fn branches(parent: Node<'_>) -> Vec<Node<'_>> {
    parent.named_children().into_iter().filter(|node| node.kind().is_branch()).collect()
}

fn access(node: Node<'_>) -> TokenStream {
    match node.is_config() {
        true if node.is_key() => quote!(ConfigKey),
        true => quote!(Config),
        false => quote!(State),
    }
}
