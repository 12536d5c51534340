//! Where a request differs from the recorded one, as XML. Indentation, quotes, the prefixes of elements,
//! the order of attributes and the `message-id` do not count.

use crate::xml::{Item, Reader};

/// How much of a value is quoted.
const SHOWN: usize = 50;

/// `None` if they are the same request.
pub(super) fn find(request: &[u8], recorded: &[u8]) -> Option<String> {
    if request == recorded {
        return None;
    }
    let (request, recorded) = (String::from_utf8_lossy(request), String::from_utf8_lossy(recorded));
    let (mut request, mut recorded) = (Reader::new(&request), Reader::new(&recorded));
    let mut path = Vec::new();
    loop {
        let (found, expected) = (Token::next(&mut request), Token::next(&mut recorded));
        if found != expected || matches!(found, Token::Malformed) {
            let (path, found_text, expected_text) =
                (path.join("/"), found.beside(&expected), expected.beside(&found));
            return Some(format!(
                "in /{path} it sends {found_text}, where the recording has {expected_text}"
            ));
        }
        match found {
            Token::Start { name, .. } => path.push(name),
            Token::End => _ = path.pop()?,
            _ => {}
        }
    }
}

/// The operation of a request, such as `<lock>`.
pub(super) fn summary(message: &[u8]) -> String {
    let text = String::from_utf8_lossy(message);
    let mut reader = Reader::new(&text);
    let name = match reader.next_element() {
        Ok(Some("rpc")) => reader.next_element(),
        other => other,
    };
    name.ok().flatten().map_or("a message".into(), |name| format!("<{name}>"))
}

#[derive(PartialEq)]
enum Token {
    Start { name: String, namespace: String, attributes: Vec<String> },
    Text(String),
    End,
    Malformed,
}

impl Token {
    fn next(reader: &mut Reader<'_>) -> Self {
        match reader.next() {
            Ok(Item::Element(name)) => {
                let counted =
                    reader.attributes().iter().filter(|it| name != "rpc" || it.name != "message-id");
                let mut attributes: Vec<_> =
                    counted.map(|it| format!(" {}='{}'", it.name, it.value)).collect();
                attributes.sort();
                Self::Start { name: name.into(), namespace: reader.namespace().into(), attributes }
            }
            Ok(Item::Text(text)) => Self::Text(text.into_owned()),
            Ok(Item::End) => Self::End,
            Err(_) => Self::Malformed,
        }
    }

    /// Describes it so that what tells it from the other shows.
    fn beside(&self, other: &Self) -> String {
        match (self, other) {
            (Self::Start { name, namespace, .. }, Self::Start { name: same, namespace: different, .. })
                if name == same && namespace != different =>
            {
                format!("<{name} xmlns='{namespace}'>")
            }
            (Self::Start { name, attributes, .. }, _) => format!("<{name}{}>", attributes.concat()),
            (Self::Text(text), Self::Text(other)) => {
                let common = text.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
                excerpt(text, common.saturating_sub(SHOWN / 2))
            }
            (Self::Text(text), _) => excerpt(text, 0),
            (Self::End, _) => "nothing more".into(),
            (Self::Malformed, _) => "XML that is not well-formed".into(),
        }
    }
}

fn excerpt(text: &str, from: usize) -> String {
    let mut chars = text.chars().skip(from);
    let shown: String = chars.by_ref().take(SHOWN).collect();
    let dots = |is_cut: bool| if is_cut { "…" } else { "" };
    format!("'{}{}{}'", dots(from > 0), shown.escape_debug(), dots(chars.next().is_some()))
}
