//! Tries patterns one at a time with libyang's PCRE2, so that a bad one costs nothing else.

use std::collections::HashMap;
use std::ffi::CString;
use std::ptr;

use yang2::ffi;

use super::context::Context;

/// Each load looks at every module of the context, so a context is not left to grow.
const MODULES_PER_CONTEXT: usize = 200;

#[derive(Default)]
pub struct Patterns {
    context: Option<Context>,
    /// A string leaf in `context` with that one pattern, or why there is none.
    leaves: HashMap<String, Result<*const ffi::lysc_node, String>>,
}

impl Patterns {
    /// Why libyang refuses the pattern, if it does.
    pub fn fault(&mut self, pattern: &str) -> Option<String> {
        self.leaf(pattern)?.err()
    }

    /// `None` if libyang cannot tell.
    pub fn matches(&mut self, pattern: &str, value: &str) -> Option<bool> {
        let leaf = self.leaf(pattern)?.ok()?;
        let context = self.context.as_mut()?;
        let text = CString::new(value).ok()?;
        let (no_data, no_type, no_text) = (ptr::null(), ptr::null_mut(), ptr::null_mut());
        // SAFETY: the leaf belongs to this context, the text has that length, and the rest is optional.
        let status = unsafe {
            ffi::lyd_value_validate(context.raw, leaf, text.as_ptr(), value.len(), no_data, no_type, no_text)
        };
        context.refusals();
        match status {
            ffi::LY_ERR::LY_SUCCESS => Some(true),
            ffi::LY_ERR::LY_EVALID => Some(false),
            _ => None,
        }
    }

    fn leaf(&mut self, pattern: &str) -> Option<Result<*const ffi::lysc_node, String>> {
        // libyang misreads Unicode blocks, subtraction and XML's name classes, all of which are legal.
        if ["\\p{Is", "\\P{Is", "-[", "\\i", "\\I", "\\c", "\\C"].iter().any(|part| pattern.contains(part)) {
            return None;
        }
        if let Some(known) = self.leaves.get(pattern) {
            return Some(known.clone());
        }
        if self.context.is_none() || self.leaves.len() == MODULES_PER_CONTEXT {
            self.leaves.clear();
            self.context = Context::new(ffi::LY_CTX_NO_YANGLIBRARY);
        }
        let context = self.context.as_mut()?;
        let name = format!("p{}", self.leaves.len());
        let quoted = pattern.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        let leaf = format!("leaf l {{ type string {{ pattern \"{quoted}\"; }} }}");
        context.offer(&name, &format!("module {name} {{ namespace {name}; prefix p; {leaf} }}"));
        let result = match context.load(&name) {
            // SAFETY: this context compiles at once. The module imports nothing and nothing imports
            // it, so no later load, failed or not, compiles it again.
            Ok(module) => Ok(unsafe { (*(*module).compiled).data.cast_const() }),
            Err(refusals) => {
                let message = refusals.first().map_or("", |refusal| &refusal.message);
                let cause = message.rsplit_once("\": ").map_or(message, |(_, cause)| cause);
                Err(cause.trim_end_matches(['.', ')']).to_owned())
            }
        };
        self.leaves.insert(pattern.to_owned(), result.clone());
        Some(result)
    }
}
