//! Telling whether two pieces of XML hold the same configuration.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::schema::Node;
use crate::xml::decode::{Mode, find_member};
use crate::xml::reader::{Item, Reader};
use crate::{DataError, Schema};

/// A number that is the same for the same configuration, however a device lays it out. Do not store it:
/// another release may give another.
///
/// The order of a list's entries counts where the model says that the user decides it, and without a model
/// everywhere. Attributes, in which devices put timestamps, count only if they deactivate.
pub fn fingerprint(xml: &str, model: Option<&Schema>) -> Result<u64, DataError> {
    of_content(&mut Reader::new(xml), model.map(Schema::root), model.is_some())
}

pub(super) fn member(
    parent: Option<&'static Node>,
    name: &str,
    reader: &Reader<'_>,
) -> Option<&'static Node> {
    find_member(parent?, name, reader.namespace(), &mut 0, Mode::Reply)
}

fn of_content(
    reader: &mut Reader<'_>,
    node: Option<&'static Node>,
    has_model: bool,
) -> Result<u64, DataError> {
    let (mut text, mut ordered, mut unordered) = (String::new(), Vec::new(), Vec::new());
    loop {
        match reader.next_mixed()? {
            Item::Text(piece) => text.push_str(&piece),
            Item::End => break,
            Item::Element(name) => {
                let (child, mut hasher) = (member(node, name, reader), DefaultHasher::new());
                (reader.namespace(), name).hash(&mut hasher);
                let kind = hasher.finish();
                let marks = reader.attributes().iter().filter(|it| matches!(it.name, "inactive" | "active"));
                marks.for_each(|mark| (mark.name, &mark.value).hash(&mut hasher));
                let content = of_content(reader, child, has_model)?;
                if content == NOTHING && child.is_some_and(Node::is_only_grouping) {
                    continue;
                }
                content.hash(&mut hasher);
                match child.map_or(!has_model, Node::is_user_ordered) {
                    true => ordered.push((kind, hasher.finish())),
                    false => unordered.push(hasher.finish()),
                }
            }
        }
    }
    let is_leaf = ordered.is_empty() && unordered.is_empty() && node.is_none_or(|node| node.ty().is_some());
    let text = if is_leaf { &text } else { text.trim_ascii() };
    if text.is_empty() && ordered.is_empty() && unordered.is_empty() {
        return Ok(NOTHING);
    }
    ordered.sort_by_key(|(kind, _)| *kind);
    unordered.sort_unstable();
    let mut hasher = DefaultHasher::new();
    (text, ordered, unordered).hash(&mut hasher);
    Ok(hasher.finish())
}

/// The fingerprint of an empty element.
const NOTHING: u64 = 0;

#[cfg(test)]
mod tests {
    use super::fingerprint;

    #[test]
    fn without_a_model_only_the_order_of_entries_counts() {
        let of = |xml| fingerprint(xml, None).unwrap();
        assert_eq!(of("<a>1</a><a>2</a><b/>"), of("<b at='noon'/>\n<a>1</a><a>2</a>"));
        assert_ne!(of("<a>1</a><a>2</a>"), of("<a>2</a><a>1</a>"));
        assert_ne!(of("<a>1</a>"), of("<a inactive='inactive'>1</a>"));
    }
}
