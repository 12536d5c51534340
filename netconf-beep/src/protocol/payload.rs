//! What a message holds: MIME headers (RFC 3080 §2.2), and then XML.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use netconf_runtime::xml::{Element, Writer, replace_forbidden};

use crate::Fault;

/// XML that BEEP itself defines.
pub fn beep(xml: &str) -> Vec<u8> {
    format!("Content-Type: application/beep+xml\r\n\r\n{xml}\r\n").into()
}

/// A message of NETCONF or XMLCONF.
pub fn xml(xml: impl AsRef<[u8]>) -> Vec<u8> {
    [b"Content-Type: text/xml\r\n\r\n", xml.as_ref()].concat()
}

/// The `<error>` that tells a peer of a fault in its request.
pub fn error(fault: &Fault) -> String {
    let (code, text) = match fault {
        Fault::Refused { code, text } => (*code, text.clone()),
        other => (500, other.to_string()),
    };
    format!("<error code='{code}'>{}</error>", escape(&text))
}

pub fn escape(text: &str) -> String {
    Writer::new().text(replace_forbidden(text)).finish().unwrap_or_default()
}

/// The content, without its headers and transfer encoding.
pub fn body(mut payload: Vec<u8>) -> Result<Vec<u8>, Fault> {
    let (mut headers, mut start) = (String::new(), 0);
    // Some leave out even the empty line.
    if !payload.starts_with(b"<") {
        for line in payload.split_inclusive(|&byte| byte == b'\n') {
            start += line.len();
            match line {
                b"\r\n" | b"\n" => break,
                [b' ' | b'\t', ..] => {}
                _ if line.contains(&b':') => headers.push('\n'),
                _ => return Err(Fault::refused(500, "expected MIME headers and an empty line")),
            }
            let letters = line.iter().filter(|byte| byte.is_ascii_graphic() && **byte != b'"');
            headers.extend(letters.map(|byte| char::from(byte.to_ascii_lowercase())));
        }
    }
    payload.drain(..start);
    let header = |name| headers.lines().find_map(|line| line.strip_prefix(name));
    let body = match header("content-transfer-encoding:") {
        None | Some("binary" | "8bit" | "7bit") => payload,
        Some("base64") => from_base64(&payload)?,
        Some(_) => return Err(Fault::refused(504, "the transfer encoding must be binary or base64")),
    };
    match header("content-type:").and_then(|it| it.split(';').find_map(|it| it.strip_prefix("charset="))) {
        Some(charset) if charset != "utf-8" && !body.is_ascii() => {
            Err(Fault::refused(504, "the charset must be UTF-8"))
        }
        _ => Ok(body),
    }
}

pub fn to_base64(text: &str) -> String {
    STANDARD.encode(text)
}

pub fn from_base64(text: &[u8]) -> Result<Vec<u8>, Fault> {
    let letters: Vec<u8> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    STANDARD.decode(letters).map_err(|_| Fault::refused(501, "expected base64"))
}

/// The one element of a small message.
pub fn element(xml: &[u8]) -> Result<Element, Fault> {
    only_child(Element::parse(str::from_utf8(xml).map_err(Fault::message)?).map_err(Fault::message)?)
}

pub fn only_child(mut parent: Element) -> Result<Element, Fault> {
    let child = parent.children_mut().pop();
    let is_alone = parent.children().is_empty() && parent.text().trim_ascii().is_empty();
    child.filter(|_| is_alone).ok_or_else(|| Fault::message("expected one element"))
}

/// The element of a reply, if it has this name. An `<error>` becomes the refusal that it is.
pub fn expect(name: &str, xml: &[u8]) -> Result<Element, Fault> {
    let element = element(xml)?;
    match (element.name(), attribute(&element, "code").and_then(|code| code.parse().ok())) {
        (found, _) if found == name => Ok(element),
        ("error", Some(code)) => Err(Fault::refused(code, element.text().trim_ascii())),
        (found, _) => Err(Fault::Message(format!("expected <{name}>, found <{found}>"))),
    }
}

pub fn attribute<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    element.attributes().find(|(_, own, _)| *own == name).map(|(.., value)| value)
}

pub fn child<'a>(element: &'a Element, name: &str) -> Option<&'a Element> {
    element.children().iter().find(|child| child.name() == name)
}

pub fn leaf<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    child(element, name).map(|child| child.text().trim_ascii())
}
