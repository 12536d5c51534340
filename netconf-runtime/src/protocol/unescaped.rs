//! Configuration text that Junos puts in a reply without escaping it.
//!
//! A comparison that holds `apply-path "… <*>"` is not well-formed (Juniper/ansible-junos-stdlib issue 528).

use memchr::memmem;

use super::reply::has_element;
use crate::xml::Reader;

const START: &str = "<configuration-";
const TEXT_ELEMENTS: [&str; 3] = ["configuration-output", "configuration-text", "configuration-set"];

/// The reply with that text escaped. `None` if it needs no mending.
pub(super) fn mend(xml: &str) -> Option<String> {
    let (mut mended, mut written, mut scanned) = (String::new(), 0, 0);
    while let Some(found) = memmem::find(&xml.as_bytes()[scanned..], START.as_bytes()) {
        let (before, element) = xml[scanned..].split_at(found);
        // What looks like a tag may be a part of this section's text.
        if before.contains("<![CDATA[") {
            break;
        }
        let Some(tag_length) = element.find('>') else { break };
        scanned += found + tag_length + 1;
        let tag = &element[1..tag_length];
        let name = tag.split_ascii_whitespace().next().unwrap_or_default();
        if !TEXT_ELEMENTS.contains(&name) || tag.ends_with('/') {
            continue;
        }
        let Some(length) = xml[scanned..].find(&format!("</{name}>")) else { break };
        let text = &xml[scanned..scanned + length];
        if is_unescaped(text) {
            mended.push_str(&xml[written..scanned]);
            push_escaped(&mut mended, text);
            written = scanned + length;
        }
        scanned += length;
    }
    (written > 0).then(|| mended + &xml[written..])
}

fn is_unescaped(content: &str) -> bool {
    let is_markup = content.trim_ascii_start().starts_with('<');
    // An error in the middle of the output must stay one.
    let has_report = ["rpc-error", "xnm:error"].iter().any(|name| has_element(content.as_bytes(), name));
    !is_markup && !has_report && !is_text(content)
}

fn is_text(content: &str) -> bool {
    matches!(Reader::new(content).text(), Ok(Some(_)))
}

/// A reference stays one, since the device may have escaped a part of the text.
fn push_escaped(out: &mut String, text: &str) {
    const LONGEST_REFERENCE: usize = "&#x0010FFFF;".len();
    let starts_reference = |rest: &str| {
        let end = rest.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';');
        end.is_some_and(|end| {
            !rest[..end].contains('<') && !rest[1..end].contains('&') && is_text(&rest[..=end])
        })
    };
    for (at, character) in text.char_indices() {
        match character {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' if !starts_reference(&text[at..]) => out.push_str("&amp;"),
            other => out.push(other),
        }
    }
}
