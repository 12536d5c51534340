//! Source for rustc to read.

use std::fmt::Write;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::HEADER;

/// Build scripts are not optimised, and there the formatter takes many times as
/// long as all else. This only breaks lines, so that rustc and editors can show a place.
pub fn quickly(tokens: TokenStream) -> String {
    let mut out = String::from(HEADER);
    push_tokens(&mut out, tokens, true);
    out
}

fn push_tokens(out: &mut String, tokens: TokenStream, breaks_lines: bool) {
    let (mut after_word, mut after_hash, mut generics) = (false, false, 0_usize);
    for token in tokens {
        let is_word = matches!(token, TokenTree::Ident(_) | TokenTree::Literal(_));
        if is_word && after_word {
            out.push(' ');
        }
        let was_hash = std::mem::take(&mut after_hash);
        match token {
            TokenTree::Group(group) => {
                let (delimiter, inner) = (group.delimiter(), group.stream());
                // With the group gone, its tokens are moved and not cloned.
                drop(group);
                let (open, close) = match delimiter {
                    Delimiter::Brace => (" {\n", "\n}\n"),
                    Delimiter::Bracket if was_hash => ("[", "]\n"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::None => (" ", " "),
                };
                out.push_str(open);
                push_tokens(out, inner, delimiter == Delimiter::Brace);
                // rustc quotes only this line of an item that is configured out, and the advice follows.
                out.push_str(if was_hash && out.ends_with("#[cfg(any())") { "] " } else { close });
            }
            TokenTree::Punct(punct) => {
                let (mark, follows_mark) = (punct.as_char(), out.ends_with([':', '-', '=']));
                out.push(mark);
                match mark {
                    '#' => after_hash = true,
                    '<' => generics += 1,
                    '>' if !follows_mark => generics = generics.saturating_sub(1),
                    _ => {}
                }
                match mark {
                    ';' | ',' if breaks_lines && generics == 0 => out.push('\n'),
                    ':' if follows_mark => {}
                    ',' | ':' | '=' | '>' if punct.spacing() == Spacing::Alone => out.push(' '),
                    _ => {}
                }
            }
            // Writing to a `String` cannot fail.
            word => _ = write!(out, "{word}"),
        }
        after_word = is_word;
    }
}
