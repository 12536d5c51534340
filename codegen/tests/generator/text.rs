//! A module's text stays text, in the source and for the Markdown parser that rustdoc uses.

use std::fs;

use netconf_codegen::configure;
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};
use syn::parse::Parser as _;

const TEXTS: [&str; 22] = [
    "```\npanic!();\n```",
    "a\n\n    panic!();\n\nb",
    "~~~rust\npanic!()\n~~~",
    "- a\n````\n```\npanic!()",
    "   ```\n   panic!()",
    "1. a\n\n       panic!()",
    "1) a",
    "> ```\n> panic!()",
    "\tpanic!()",
    "a\rb\r\r    panic!()",
    "a\n\n\u{3000}\n\u{a0}   panic!()",
    "<script>a</script> <b <!-- c",
    "[Vec] [a](b) ![c](d) [^1]\n\n[e]: https://example.com",
    "*/ /* //! /// \"# \\",
    "*a* __b__ ~~c~~ &amp;",
    "a\u{202e}b\u{2066}c\u{2028}d\u{85}e\u{c}",
    "# a\n===",
    "a\n---",
    "a | b\n:-|-",
    "`",
    "``a`",
    " ",
];

/// Has the text in each place from which it reaches the output.
fn module(text: &str) -> String {
    let docs = format!("description '{text}'; reference '{text}';");
    let labels = format!("type enumeration {{ enum 'a{text}z' {{ {docs} }} }}");
    let literal = text.replace('"', "");
    format!(
        "module m {{ namespace 'urn:{text}z'; prefix m; import ietf-yang-metadata {{ prefix md; }}
         identity i {{ {docs} }} md:annotation a {{ type string; {docs} }}
         typedef t {{ {docs} type union {{ type int8; {labels} }} }}
         container c {{ {docs} must '\"{literal}\"';
           leaf u {{ type t; }} leaf e {{ {labels} default 'a{text}z'; }}
           leaf s {{ {docs} type string {{ pattern '{text}'; }} units '{text}'; }} }} }}"
    )
}

/// The doc comment of each item, field and variant.
fn comments(tokens: proc_macro2::TokenStream, found: &mut Vec<String>) {
    let mut lines = Vec::new();
    let doc = |input: syn::parse::ParseStream<'_>| {
        let is_doc = input.parse::<syn::Ident>()? == "doc";
        input.parse::<syn::Token![=]>()?;
        input.parse::<syn::LitStr>().map(|text| is_doc.then(|| text.value()))
    };
    for token in tokens {
        match token {
            proc_macro2::TokenTree::Group(group) => match doc.parse2(group.stream()) {
                Ok(Some(line)) => lines.push(line.strip_prefix(' ').unwrap_or(&line).to_owned()),
                _ => comments(group.stream(), found),
            },
            proc_macro2::TokenTree::Ident(_) if !lines.is_empty() => {
                found.push(std::mem::take(&mut lines).join("\n"))
            }
            _ => {}
        }
    }
}

/// What a reader sees of a comment that has no markup but the generator's own.
fn shown(comment: &str) -> String {
    let options = Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES | Options::ENABLE_STRIKETHROUGH;
    let text = |event| match event {
        Event::Text(text) | Event::Code(text) => text.into_string(),
        Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) if &*language == "text" => {
            String::new()
        }
        Event::Start(Tag::Paragraph | Tag::List(None) | Tag::Item) | Event::End(_) | Event::SoftBreak => {
            String::new()
        }
        markup => panic!("{markup:?} in {comment:?}"),
    };
    Parser::new_ext(comment, options).map(text).collect()
}

#[test]
fn text_is_never_markup_or_code() {
    let folder = tempfile::tempdir().unwrap();
    let builder = configure().search_dir(folder.path()).module("m").out_dir(folder.path());
    for text in TEXTS {
        fs::write(folder.path().join("m.yang"), module(text)).unwrap();
        builder.generate().unwrap();
        for source in
            [fs::read_to_string(folder.path().join("model.rs")).unwrap(), builder.to_source().unwrap().text]
        {
            assert!(!source.contains(['\r', '\u{202e}', '\u{2066}']), "rustc would refuse {text:?}");
            let mut found = Vec::new();
            comments(source.parse().unwrap(), &mut found);
            let pages: Vec<String> = found.iter().map(|comment| shown(comment)).collect();
            let container = pages.iter().find(|page| page.contains("container /m:c")).unwrap();
            let mut words =
                text.split_whitespace().filter(|word| word.bytes().all(|byte| byte.is_ascii_graphic()));
            let description = container.split("Reference:").next().unwrap();
            assert!(words.all(|word| description.contains(word)), "{text:?} is shown as {container:?}");
        }
    }
}
