//! Data as YAML 1.2, in the shape of its JSON (RFC 7951).
//!
//! A YAML library with its default options reads `!secret name` as the text `name`, and `10_20` as 1020.
//! Here a tag that YAML does not define is an error, and only what YAML 1.2 calls a number is one.
//!
//! | YAML | result |
//! |---|---|
//! | `!secret name`, `!include file`, `!!binary` or a lone `!` | An error. `!!str` and YAML's other tags for plain types are read. |
//! | `10_20`, `0b11`, `no`, `off` | Text. `0x10` and `0o20` are numbers. |
//! | Anchors, aliases and `<<` | Read, while what they expand to stays in proportion to the text. |
//!
//! The [`serde`](crate::serde) module has the rules for names and values.
//!
//! ```
//! # use netconf_data::yaml;
//! # use netconf_runtime::YangData;
//! #[derive(Debug, YangData)]
//! #[yang(module = "acme", namespace = "urn:example:acme")]
//! struct Router {
//!     password: Option<String>,
//! }
//!
//! assert_eq!(yaml::from_str::<Router>("password: '!x'")?.password.as_deref(), Some("!x"));
//! assert!(yaml::from_str::<Router>("password: !secret router").is_err());
//! # Ok::<(), netconf_runtime::DataError>(())
//! ```

use std::borrow::Cow;
use std::marker::PhantomData;

use serde::de::{DeserializeSeed, Deserializer};
use serde::ser::{Serialize, Serializer};
use serde_saphyr::granit_parser::{self, Parser, Tag};
use serde_saphyr::{Options, UserMessageFormatter};

use crate::error::{DataError, DataErrorKind};
use crate::schema::Schema;
use crate::serde::TreeSeed;
use crate::tree::{Data, Tree, Typed};

/// YAML's own mark for the end of a document. Without it, one that was cut after any line looks whole.
pub const END: &str = "...";

/// Reads data strictly, as [`serde::deserialize`](crate::serde::deserialize) does.
///
/// # Errors
/// If the text is not one YAML document of this data. The error has the position, and its message the path.
pub fn from_str<T: Typed>(text: &str) -> Result<T, DataError> {
    from_str_seed(text, DataSeed(PhantomData))
}

/// As [`from_str`], for a model that was loaded at run time.
pub fn tree_from_str(schema: &'static Schema, text: &str) -> Result<Tree, DataError> {
    from_str_seed(text, TreeSeed::new(schema))
}

/// Reads any other document by the same rules. The seed of a type that has `Deserialize` is `PhantomData`.
pub fn from_str_seed<T>(
    text: &str,
    seed: impl for<'de> DeserializeSeed<'de, Value = T>,
) -> Result<T, DataError> {
    let text = screened(text.strip_prefix('\u{FEFF}').unwrap_or(text))?;
    serde_saphyr::with_deserializer_from_str_with_options(&text, options(&text), |yaml| {
        seed.deserialize(yaml)
    })
    .map_err(|error| {
        let whole = error.render_with_formatter(&UserMessageFormatter);
        let fault = DataError::invalid(whole.rsplit_once(" at line ").map_or(&*whole, |(cause, _)| cause));
        match error.location() {
            Some(place) => placed(fault, &text, place.span().offset() as usize),
            None => fault,
        }
    })
}

/// Writes data as one document, whose last line is [`END`].
///
/// # Errors
/// Where [`json::to_string`](crate::json::to_string) fails.
pub fn to_string(data: &impl Data) -> Result<String, DataError> {
    let text = serde_saphyr::to_string(&AsJson(data)).map_err(DataError::invalid)?;
    Ok(format!("{text}{END}\n"))
}

struct AsJson<'a, T>(&'a T);

impl<T: Data> Serialize for AsJson<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        crate::serde::serialize(self.0, serializer)
    }
}

struct DataSeed<T>(PhantomData<T>);

impl<'de, T: Typed> DeserializeSeed<'de> for DataSeed<T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        crate::serde::deserialize(deserializer)
    }
}

fn options(text: &str) -> Options {
    let mut options = Options::default();
    options.with_snippet = false;
    // The library refuses a long run of comments if it has to keep them.
    options.emit_comments = false;
    options.reject_unsupported_tags = true;
    // To a union, `no`, `10_20` and `0X10` are words.
    options.strict_booleans = true;
    options.allow_numeric_underscores = false;
    options.lowercase_radix_prefixes_only = true;
    // A configuration may be of any size. What its aliases expand to stays in proportion to that.
    let in_proportion = |limit: &mut usize| *limit = text.len().saturating_mul(16).max(*limit);
    in_proportion(&mut options.alias_limits.max_total_replayed_events);
    if let Some(budget) = &mut options.budget {
        in_proportion(&mut budget.max_recorded_anchor_events);
        in_proportion(&mut budget.max_recorded_anchor_bytes);
        (budget.max_events, budget.max_nodes) = (usize::MAX, usize::MAX);
        (budget.max_aliases, budget.max_anchors, budget.max_merge_keys) =
            (usize::MAX, usize::MAX, usize::MAX);
        budget.max_total_scalar_bytes = usize::MAX;
        (budget.max_depth, budget.enforce_alias_anchor_ratio) = (256, false);
    }
    options
}

/// Does what the library has no option for: it refuses `!` and `!!binary` too, and puts quotes around the
/// numbers of YAML 1.1. A fault of syntax is left to the reading that follows.
fn screened(text: &str) -> Result<Cow<'_, str>, DataError> {
    let is_suspect = |word: &str| word.starts_with('!') || is_old_number(word);
    if !text.split([' ', '\t', '\r', '\n', '[', ']', '{', '}', ',', ':']).any(is_suspect) {
        return Ok(text.into());
    }
    let (mut quoted, mut copied) = (String::new(), 0);
    // This pass must get as far as the reading does.
    let without_comments = granit_parser::options! { emit_comments: false };
    for (event, span) in Parser::new_from_str_with_options(text, without_comments).map_while(Result::ok) {
        if let Some(cause) = event.tag().and_then(refusal) {
            let start = span.tag_start().unwrap_or(span.start);
            return Err(placed(DataError::new(DataErrorKind::Syntax, cause), text, start.index()));
        }
        if let (Some((word, style)), None, Some(bytes)) = (event.scalar(), event.tag(), span.byte_range())
            && style.is_plain()
            && is_old_number(word)
        {
            quoted.extend([&text[copied..bytes.start], "'", word, "'"]);
            copied = bytes.start + word.len();
        }
    }
    Ok(if copied == 0 { text.into() } else { (quoted + &text[copied..]).into() })
}

/// It does not repeat the tag, which may be a password that starts with `!`.
fn refusal(tag: &Tag) -> Option<&'static str> {
    match tag.suffix_in_namespace("tag:yaml.org,2002:").as_deref() {
        Some("str" | "int" | "float" | "bool" | "null" | "map" | "seq" | "merge" | "timestamp") => None,
        Some("binary") => Some("the tag !!binary is not read; give a binary leaf its base64 without a tag"),
        _ => Some("\"!\" starts a YAML tag, and this one is unknown; if it is text, put it in quotes"),
    }
}

/// YAML 1.2 §10.3.2 has no binary numbers, and no sign before `0x` or `0o`.
fn is_old_number(word: &str) -> bool {
    let unsigned = word.strip_prefix(['+', '-']);
    let (radix, digits) = match unsigned.unwrap_or(word).as_bytes() {
        [b'0', b'b', digits @ ..] => (2, digits),
        [b'0', b'o', digits @ ..] if unsigned.is_some() => (8, digits),
        [b'0', b'x', digits @ ..] if unsigned.is_some() => (16, digits),
        _ => return false,
    };
    !digits.is_empty() && digits.iter().all(|digit| char::from(*digit).is_digit(radix))
}

fn placed(fault: DataError, text: &str, characters: usize) -> DataError {
    fault.at(text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset)).located(text)
}
