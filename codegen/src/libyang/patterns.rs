//! Tries patterns one at a time with libyang's PCRE2, so that a bad one costs nothing else.

use std::collections::HashMap;
use std::ffi::CString;
use std::ptr;

use yang2::ffi;

use super::context::{Context, quietly};

/// Each load looks at every module of the context, so a context is not left to grow.
const MODULES_PER_CONTEXT: usize = 200;

/// Unicode blocks, subtraction and XML's name classes, which libyang does not translate for PCRE2,
/// and an escaped `^` or `$`, which it escapes once more.
const MISREAD: [&str; 9] = [r"\p{Is", r"\P{Is", "-[", r"\i", r"\I", r"\c", r"\C", r"\^", r"\$"];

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
        let status = quietly(|| unsafe {
            ffi::lyd_value_validate(context.raw, leaf, text.as_ptr(), value.len(), no_data, no_type, no_text)
        });
        context.refusals();
        match status {
            ffi::LY_ERR::LY_SUCCESS => Some(true),
            ffi::LY_ERR::LY_EVALID => Some(false),
            _ => None,
        }
    }

    fn leaf(&mut self, pattern: &str) -> Option<Result<*const ffi::lysc_node, String>> {
        if MISREAD.iter().any(|part| pattern.contains(part)) {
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
        let quoted = with_xml_words(pattern).replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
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

/// Spells out `\w` and `\W` as XML Schema and the runtime mean them: with symbols, and without `_`.
fn with_xml_words(pattern: &str) -> String {
    let (mut spelled, mut in_class) = (String::new(), false);
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        let escaped = (character == '\\').then(|| characters.next()).flatten();
        let categories = match escaped {
            Some('w') => r"\p{L}\p{M}\p{N}\p{S}",
            Some('W') => r"\p{P}\p{Z}\p{C}",
            _ => {
                in_class = character == '[' || in_class && character != ']';
                spelled.extend([character].into_iter().chain(escaped));
                continue;
            }
        };
        spelled.extend(if in_class { ["", categories, ""] } else { ["[", categories, "]"] });
    }
    spelled
}
