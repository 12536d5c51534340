//! Doc comments, in which a model's text stays text.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::outline::{self, Kind, Node};
use crate::schema::Status;

/// How a comment of several lines is written.
#[derive(Clone, Copy)]
pub enum Docs {
    /// As one attribute, which is quicker to write and to compile.
    Joined,
    /// As `///` lines.
    ByLine,
}

impl Emitter<'_> {
    /// Nothing if the user wants no docs.
    pub(super) fn doc(&self, markdown: impl FnOnce() -> String) -> TokenStream {
        if self.options.without_docs {
            return TokenStream::new();
        }
        let markdown = markdown();
        match (self.docs, markdown.trim_end()) {
            (_, "") => TokenStream::new(),
            (Docs::Joined, text) => quote!(#[doc = #text]),
            (Docs::ByLine, text) => {
                let lines =
                    text.lines().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") });
                quote!(#(#[doc = #lines])*)
            }
        }
    }

    /// For the field or variant of a node.
    pub(super) fn member_doc(&self, node: Node<'_>) -> TokenStream {
        let (doc, status) = (self.child_doc(node), deprecation(node.docs()));
        quote!(#doc #status)
    }

    /// For a node as a part of its parent's type.
    pub(super) fn child_doc(&self, node: Node<'_>) -> TokenStream {
        self.doc(|| {
            let is_shared = node.data_parent().is_some_and(Node::is_shared);
            entry(node, if is_shared { ", and in each other place of this type" } else { "" })
        })
    }

    /// For the type of a node, or its alias.
    pub(super) fn type_doc(&self, node: Node<'_>) -> TokenStream {
        self.doc(|| {
            let mut text = entry(node, "");
            if let Some((listed, more)) = node.other_places() {
                text.push_str("\nThe same type serves:\n\n");
                listed.into_iter().for_each(|path| text.extend(["- ", &code(path), "\n"]));
                if more > 0 {
                    text.push_str(&format!("- {more} more places\n"));
                }
            }
            text
        })
    }

    /// For what has only a description: a value, an identity or a typedef.
    pub(super) fn plain_doc(&self, docs: outline::Docs<'_>, yang_name: &str) -> TokenStream {
        self.doc(|| format!("{}In YANG: {}", prose(docs), code(yang_name)))
    }
}

fn entry(node: Node<'_>, elsewhere: &str) -> String {
    let mut text = prose(node.docs());
    if node.kind() != Kind::Rest {
        text.extend([role(node), " ", node.kind().words(), " ", &code(&node.path()), elsewhere, ".\n\n"]);
    }
    for (label, value) in node.facts() {
        text.extend(["- ", label, ": ", &code(value), "\n"]);
    }
    text
}

/// The word before its kind, as in "Configuration leaf".
fn role(node: Node<'_>) -> &'static str {
    if node.kind().is_operation() || matches!(node.kind(), Kind::Input | Kind::Output) {
        return "The";
    }
    let context = node.ancestors().find_map(|ancestor| match ancestor.kind() {
        Kind::Input => Some("Input"),
        Kind::Output => Some("Output"),
        Kind::Notification => Some("Notification"),
        Kind::Structure | Kind::YangData => Some("Structure"),
        _ => None,
    });
    context.unwrap_or(if node.is_config() { "Configuration" } else { "State" })
}

pub(super) fn deprecation(docs: outline::Docs<'_>) -> Option<TokenStream> {
    match docs.status {
        Status::Current => None,
        Status::Deprecated => Some(quote!(#[deprecated = "the model marks this as deprecated"])),
        Status::Obsolete => Some(quote!(#[deprecated = "the model marks this as obsolete"])),
    }
}

fn prose(docs: outline::Docs<'_>) -> String {
    let mut text = String::new();
    push_paragraphs(&mut text, docs.description);
    if !docs.reference.trim().is_empty() {
        let reference = docs.reference.split_whitespace().collect::<Vec<_>>().join(" ");
        push_paragraphs(&mut text, &format!("Reference: {reference}"));
    }
    text
}

fn push_paragraphs(out: &mut String, text: &str) {
    let text = visible(text);
    let lines: Vec<&str> = text.trim_start().lines().map(str::trim_end).collect();
    for paragraph in lines.split(|line| line.is_empty()).filter(|paragraph| !paragraph.is_empty()) {
        if is_laid_out(paragraph) {
            let fence = "`".repeat(longest_backticks(&text).max(2) + 1);
            out.extend([&fence, "text\n", &paragraph.join("\n"), "\n", &fence, "\n"]);
        } else {
            paragraph.iter().for_each(|line| push_escaped(out, line.trim_start()));
        }
        out.push('\n');
    }
}

/// Whether it is a table, a list or an example, which would be spoilt by flowing.
fn is_laid_out(paragraph: &[&str]) -> bool {
    // Authors often indent all lines after the first by a space or two.
    paragraph.iter().any(|line| {
        let words = line.trim_start();
        line.len() - words.len() > 3
            || words.contains("    ")
            || words.starts_with(['-', '*', '+', '|'])
            || words.starts_with("o ")
    })
}

fn push_escaped(out: &mut String, line: &str) {
    // A number and a point would start a list.
    let list_mark = line.bytes().position(|byte| !byte.is_ascii_digit()).filter(|at| *at > 0);
    let mut written = 0;
    for (at, byte) in line.bytes().enumerate() {
        let is_markup = match byte {
            b'\\' | b'`' | b'*' | b'_' | b'[' | b']' | b'<' | b'>' | b'&' | b'|' | b'~' => true,
            b'#' | b'=' | b':' => at == 0,
            b'.' | b')' => Some(at) == list_mark,
            _ => false,
        };
        if is_markup {
            out.push_str(&line[written..at]);
            out.push('\\');
            written = at;
        }
    }
    out.push_str(&line[written..]);
    out.push('\n');
}

pub(super) fn code(text: &str) -> String {
    let text = visible(text);
    let text = if text.contains('\n') {
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ").into()
    } else {
        text
    };
    match longest_backticks(&text) {
        _ if text.trim().is_empty() => format!("`\"{text}\"`"),
        0 => format!("`{text}`"),
        longest => format!("{0} {text} {0}", "`".repeat(longest + 1)),
    }
}

fn longest_backticks(text: &str) -> usize {
    if text.contains('`') { text.split(|c| c != '`').map(str::len).max().unwrap_or(0) } else { 0 }
}

/// Spells out the controls and the marks that turn the direction of text, which rustc refuses.
fn visible(text: &str) -> std::borrow::Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n')) {
        return text.into();
    }
    let mut shown = String::new();
    for character in text.chars() {
        match character {
            '\n' => shown.push('\n'),
            '\r' => {}
            '\t' => shown.push_str("    "),
            '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                shown.extend(character.escape_unicode())
            }
            _ if character.is_control() => shown.extend(character.escape_unicode()),
            _ => shown.push(character),
        }
    }
    shown.into()
}
