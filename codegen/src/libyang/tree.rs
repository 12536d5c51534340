//! Compiles outlines, and copies the tree that libyang makes of them.

use std::ffi::c_char;

use yang2::ffi;

use super::context::{Context, Refusal, quietly};

/// A node, with the numbers that the outline gave to its parts. A parent comes before its children.
pub struct Compiled {
    pub parent: Option<usize>,
    pub role: Role,
    /// The number in the name of the module whose namespace it is in.
    pub module: usize,
    /// The numbers in the `when` statements that apply to it, innermost first.
    pub guards: Vec<usize>,
}

pub enum Role {
    /// It has this number for a description.
    Numbered(usize),
    Input,
    Output,
    /// The case around a node that stands directly in a choice.
    ImplicitCase,
}

/// Takes each module's name and text, and the names of those to implement.
pub fn compile(modules: &[(String, String)], implemented: &[String]) -> Result<Vec<Compiled>, Vec<Refusal>> {
    let options = ffi::LY_CTX_EXPLICIT_COMPILE | ffi::LY_CTX_NO_YANGLIBRARY;
    let mut context = Context::new(options).ok_or_else(Vec::new)?;
    for (name, text) in modules {
        context.offer(name, text);
    }
    let loaded = implemented.iter().map(|name| context.load(name)).collect::<Result<Vec<_>, _>>()?;
    // SAFETY: the context is live.
    if quietly(|| unsafe { ffi::ly_ctx_compile(context.raw) }) != ffi::LY_ERR::LY_SUCCESS {
        return Err(context.refusals());
    }
    let mut nodes = Vec::new();
    for module in loaded {
        // SAFETY: no load failed, so each module is live, and nothing changes the context any more.
        // Every kind of node starts with the fields of `lysc_node`.
        unsafe {
            if let Some(compiled) = (*module).compiled.as_ref() {
                copy(&mut nodes, None, [compiled.data, compiled.rpcs.cast(), compiled.notifs.cast()]);
            }
        }
    }
    Ok(nodes)
}

/// Copies lists of siblings with all below them. Augments can chain to any depth, so this is a loop.
///
/// # Safety
/// Each pointer is null or a compiled node of a live context.
unsafe fn copy(nodes: &mut Vec<Compiled>, parent: Option<usize>, lists: [*const ffi::lysc_node; 3]) {
    let mut pending = vec![(parent, lists[2]), (parent, lists[1]), (parent, lists[0])];
    while let Some((parent, mut next)) = pending.pop() {
        // SAFETY: the links of a compiled node are null or lead to others. libyang's accessors take
        // any kind of node, and a sized array has its length in the 64 bits before it.
        unsafe {
            let owner = if next.is_null() { continue } else { (*next).parent };
            // The children of all cases of a choice are linked into one list.
            while !next.is_null() && (*next).parent == owner {
                let node = &*next;
                let kind = node.nodetype as u32;
                let role = match kind {
                    ffi::LYS_INPUT => Role::Input,
                    ffi::LYS_OUTPUT => Role::Output,
                    _ if node.dsc.is_null() => Role::ImplicitCase,
                    _ => Role::Numbered(number(node.dsc)),
                };
                let mut guards = Vec::new();
                let whens = ffi::lysc_node_when(next);
                if !whens.is_null() {
                    for at in 0..whens.cast::<u64>().sub(1).read_unaligned() as usize {
                        guards.push(number(ffi::lyxp_get_expr((**whens.add(at)).cond)));
                    }
                }
                let this = Some(nodes.len());
                nodes.push(Compiled { parent, role, module: number((*node.module).name.add(1)), guards });
                if kind & (ffi::LYS_CONTAINER | ffi::LYS_LIST) != 0 {
                    pending.push((this, ffi::lysc_node_notifs(next).cast()));
                    pending.push((this, ffi::lysc_node_actions(next).cast()));
                }
                if kind != ffi::LYS_ANYXML {
                    pending.push((this, ffi::lysc_node_child(next)));
                }
                next = node.next;
            }
        }
    }
}

/// The digits at the start of a text.
///
/// # Safety
/// `text` is a C string.
unsafe fn number(mut text: *const c_char) -> usize {
    let mut value = 0;
    // SAFETY: the terminating NUL is no digit, so reading stops there at the latest.
    unsafe {
        while let digit @ b'0'..=b'9' = *text.cast::<u8>() {
            value = value * 10 + (digit - b'0') as usize;
            text = text.add(1);
        }
    }
    value
}
