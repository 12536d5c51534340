//! Lists libyang's compiled tree. `yang2`'s own iterators panic at an `anyxml`, so this follows the pointers.
#![allow(unsafe_code)]

use std::collections::BTreeSet;
use std::ffi::CStr;

use yang2::ffi::{self, lysc_node};
use yang2::schema::SchemaModule;

use super::{Nodes, summary};

/// By the number in `LY_DATA_TYPE`.
#[rustfmt::skip]
const TYPES: [&str; 20] = [
    "unknown", "binary", "uint8", "uint16", "uint32", "uint64", "string", "bits", "boolean", "decimal64", "empty",
    "enumeration", "identityref", "instance-identifier", "leafref", "union", "int8", "int16", "int32", "int64",
];

/// Adds a module's nodes, but for those from other modules than the `implemented`.
pub fn list(module: &SchemaModule<'_>, implemented: &BTreeSet<&str>, nodes: &mut Nodes) {
    // SAFETY: the module borrows its context, which owns the compiled tree. Every kind of node starts with
    // the fields of `lysc_node`.
    unsafe {
        if let Some(compiled) = (*module.as_raw()).compiled.as_ref() {
            for first in [compiled.data, compiled.rpcs.cast(), compiled.notifs.cast()] {
                siblings(first, "", implemented, nodes);
            }
        }
    }
}

/// # Safety
/// `next` is null or a compiled node of a live context.
unsafe fn siblings(mut next: *const lysc_node, above: &str, implemented: &BTreeSet<&str>, nodes: &mut Nodes) {
    // SAFETY: a node's links are null or lead to others, its names are C strings, and a leaf has a type.
    // libyang's accessors take any kind of node.
    unsafe {
        let parent = next.as_ref().map(|first| first.parent);
        while let Some(node) = next.as_ref().filter(|node| Some(node.parent) == parent) {
            let this = std::mem::replace(&mut next, node.next);
            let [module, name] =
                [(*node.module).name, node.name].map(|it| CStr::from_ptr(it).to_string_lossy());
            if !implemented.contains(&*module) {
                continue;
            }
            let path = format!("{above}/{module}:{name}");
            let (actions, notifications) = (ffi::lysc_node_actions(this), ffi::lysc_node_notifs(this));
            for first in [ffi::lysc_node_child(this), actions.cast(), notifications.cast()] {
                siblings(first, &path, implemented, nodes);
            }
            let (keyword, ty) = match u32::from(node.nodetype) {
                ffi::LYS_LEAF => ("leaf", (*this.cast::<ffi::lysc_node_leaf>()).type_.as_ref()),
                ffi::LYS_LEAFLIST => ("leaf-list", (*this.cast::<ffi::lysc_node_leaflist>()).type_.as_ref()),
                ffi::LYS_CASE => continue,
                other => (keyword(other), None),
            };
            let ty = ty.and_then(|ty| TYPES.get(ty.basetype as usize).copied());
            let has = |flag: u32| u32::from(node.flags) & flag != 0;
            // libyang also calls a container or list mandatory for what is in it.
            let is_mandatory =
                has(ffi::LYS_MAND_TRUE) && matches!(keyword, "leaf" | "choice" | "anydata" | "anyxml");
            nodes.insert(path, summary(keyword, ty, has(ffi::LYS_CONFIG_W), is_mandatory));
        }
    }
}

fn keyword(kind: u32) -> &'static str {
    match kind {
        ffi::LYS_CONTAINER => "container",
        ffi::LYS_CHOICE => "choice",
        ffi::LYS_LIST => "list",
        ffi::LYS_ANYXML => "anyxml",
        ffi::LYS_ANYDATA => "anydata",
        ffi::LYS_RPC => "rpc",
        ffi::LYS_ACTION => "action",
        ffi::LYS_INPUT => "input",
        ffi::LYS_OUTPUT => "output",
        ffi::LYS_NOTIF => "notification",
        _ => "node",
    }
}
