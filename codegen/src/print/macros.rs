//! Lays out the calls of the runtime's macros as a person would.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

const WIDTH: usize = 100;

/// `opening` is the indented name of the macro, up to its brace.
pub fn push_call(out: &mut String, opening: &str, arguments: TokenStream) {
    let indent = &opening[..opening.len() - opening.trim_start().len()];
    let tokens: Vec<TokenTree> = arguments.into_iter().collect();
    let one_line = format!("{opening} {} }}\n", inline(&tokens));
    if one_line.len() <= WIDTH {
        return out.push_str(&one_line);
    }
    out.extend([opening, "\n"]);
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        // A section runs from a word to its braces. What comes before the first has a line of its own.
        let braces = rest.iter().position(|token| braced(token).is_some());
        let word = rest[..braces.unwrap_or(0)].iter().rposition(|token| matches!(token, TokenTree::Ident(_)));
        let length = match (word, braces) {
            (Some(0), Some(braces)) => braces + 1,
            (Some(word), _) => word,
            _ => rest.len(),
        };
        push_section(out, &format!("{indent}    "), &rest[..length]);
        rest = &rest[length..];
    }
    out.extend([indent, "}\n"]);
}

fn push_section(out: &mut String, indent: &str, tokens: &[TokenTree]) {
    let one_line = format!("{indent}{}\n", inline(tokens));
    let Some(entries) = tokens.last().and_then(braced).filter(|_| one_line.len() > WIDTH) else {
        return out.push_str(&one_line);
    };
    out.extend([indent, &inline(&tokens[..tokens.len() - 1]), " {\n"]);
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
    for entry in entries.split_inclusive(is_comma) {
        out.extend([indent, "    ", &inline(entry), "\n"]);
    }
    out.extend([indent, "}\n"]);
}

fn braced(token: &TokenTree) -> Option<Vec<TokenTree>> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            Some(group.stream().into_iter().collect())
        }
        _ => None,
    }
}

fn inline(tokens: &[TokenTree]) -> String {
    let (mut text, mut wants_space) = (String::new(), false);
    let mut operator = String::new();
    for token in tokens {
        let (piece, space_before, space_after) = match token {
            TokenTree::Punct(punct) => {
                operator.push(punct.as_char());
                if punct.spacing() == Spacing::Joint {
                    continue;
                }
                let (before, after) = (operator == "=", matches!(&*operator, "=" | "," | ":" | ">"));
                (std::mem::take(&mut operator), before, after)
            }
            TokenTree::Group(group) => {
                let inner = inline(&group.stream().into_iter().collect::<Vec<_>>());
                match group.delimiter() {
                    Delimiter::Brace if inner.is_empty() => ("{}".into(), true, true),
                    Delimiter::Brace => (format!("{{ {inner} }}"), true, true),
                    Delimiter::Bracket => (format!("[{inner}]"), false, true),
                    Delimiter::Parenthesis => (format!("({inner})"), false, true),
                    Delimiter::None => (inner, wants_space, true),
                }
            }
            word => (word.to_string(), wants_space, true),
        };
        if space_before && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&piece);
        wants_space = space_after;
    }
    text
}
