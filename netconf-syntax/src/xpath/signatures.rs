//! The functions of XPath 1.0 §4 and RFC 7950 §10, by name and type.

use super::expression::Ty;

pub struct Signature {
    pub function: Function,
    pub least: usize,
    pub most: usize,
    /// The first argument must be a node-set. Any other argument is converted.
    pub takes_nodes: bool,
    pub result: Ty,
}

macro_rules! functions {
    ($($variant:ident $name:literal ($least:literal, $most:expr, $takes_nodes:literal) -> $result:ident,)*) => {
        /// A function that an expression can call.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Function {
            $($variant,)*
        }

        impl Signature {
            pub const NAMES: &[&str] = &[$($name),*];

            pub fn of(name: &str) -> Option<Self> {
                let (function, least, most, takes_nodes, result) = match name {
                    $($name => (Function::$variant, $least, $most, $takes_nodes, Ty::$result),)*
                    _ => return None,
                };
                Some(Self { function, least, most, takes_nodes, result })
            }
        }
    };
}

functions! {
    Last "last" (0, 0, false) -> Number,
    Position "position" (0, 0, false) -> Number,
    Count "count" (1, 1, true) -> Number,
    Id "id" (1, 1, false) -> Nodes,
    LocalName "local-name" (0, 1, true) -> Text,
    NamespaceUri "namespace-uri" (0, 1, true) -> Text,
    Name "name" (0, 1, true) -> Text,
    String "string" (0, 1, false) -> Text,
    Concat "concat" (2, usize::MAX, false) -> Text,
    StartsWith "starts-with" (2, 2, false) -> Boolean,
    Contains "contains" (2, 2, false) -> Boolean,
    SubstringBefore "substring-before" (2, 2, false) -> Text,
    SubstringAfter "substring-after" (2, 2, false) -> Text,
    Substring "substring" (2, 3, false) -> Text,
    StringLength "string-length" (0, 1, false) -> Number,
    NormalizeSpace "normalize-space" (0, 1, false) -> Text,
    Translate "translate" (3, 3, false) -> Text,
    Boolean "boolean" (1, 1, false) -> Boolean,
    Not "not" (1, 1, false) -> Boolean,
    True "true" (0, 0, false) -> Boolean,
    False "false" (0, 0, false) -> Boolean,
    Lang "lang" (1, 1, false) -> Boolean,
    Number "number" (0, 1, false) -> Number,
    Sum "sum" (1, 1, true) -> Number,
    Floor "floor" (1, 1, false) -> Number,
    Ceiling "ceiling" (1, 1, false) -> Number,
    Round "round" (1, 1, false) -> Number,
    Current "current" (0, 0, false) -> Nodes,
    ReMatch "re-match" (2, 2, false) -> Boolean,
    Deref "deref" (1, 1, true) -> Nodes,
    DerivedFrom "derived-from" (2, 2, true) -> Boolean,
    DerivedFromOrSelf "derived-from-or-self" (2, 2, true) -> Boolean,
    EnumValue "enum-value" (1, 1, true) -> Number,
    BitIsSet "bit-is-set" (2, 2, true) -> Boolean,
}
