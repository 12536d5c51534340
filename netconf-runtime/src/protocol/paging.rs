//! Huawei's paged replies. One with a `set-id` is continued by `get-next`, until one has none.
//!
//! Each page is a whole document that repeats the ancestors, and their keys, of the place where the
//! page before it stopped. Joining needs no model: it only removes that repetition at the seam.

use std::borrow::Cow;

use super::message::read;
use super::{Fault, Message, RawReply};
use crate::DataError;
use crate::xml::{Item, Reader, Writer};

pub(crate) fn get_next(set_id: &str) -> Result<String, Fault> {
    const NAMESPACE: &str = "http://www.huawei.com/netconf/capability/base/1.0";
    Writer::new()
        .start("get-next")
        .namespace("", NAMESPACE)
        .attribute("set-id", set_id)
        .finish()
        .map_err(Fault::message)
}

/// Makes one reply of all the pages, in order.
pub(crate) fn join(pages: &[RawReply]) -> Result<RawReply, Fault> {
    let mut joined = String::new();
    let mut previous: Option<Outline<'_>> = None;
    let mut warnings = Vec::new();
    for page in pages {
        warnings.extend_from_slice(page.warnings());
        let xml = page.as_str();
        let outline = read(xml, |reader| reader.next().and_then(|_| Outline::read(reader)))?;
        // Content anywhere but in one element would be lost.
        if outline.last.is_some() || outline.leaves.iter().any(|(_, text)| !text.is_empty()) {
            return Err(mismatch());
        }
        let Some(data) = outline.first_branch() else {
            // No data, as in a last page that only says `<ok/>`.
            continue;
        };
        let end = data_end(xml, data)?;
        match previous.as_ref().and_then(|previous| Some((previous, previous.first_branch()?))) {
            None => joined.push_str(&xml[..end]),
            Some((root, earlier)) if root.same_element(&outline) && earlier.same_element(data) => {
                let resume = open_seam(&mut joined, earlier, data)?;
                joined.push_str(&xml[resume..end]);
            }
            Some(_) => return Err(mismatch()),
        }
        previous = Some(*outline);
    }
    match previous.as_ref().and_then(|root| Some((root, root.first_branch()?))) {
        Some((root, data)) => joined.extend(["</", data.tag, "></", root.tag, ">"]),
        None => joined.extend(pages.last().map(RawReply::as_str)),
    }
    match Message::parse(joined.into_bytes())? {
        Some(Message::Reply(reply)) => Ok(reply.with_warnings(warnings)),
        _ => Err(mismatch()),
    }
}

fn mismatch() -> Fault {
    Fault::Message("the pages of a reply (set-id) do not fit together".into())
}

/// Where the end tag of a page's `data` begins.
fn data_end(xml: &str, data: &Outline<'_>) -> Result<usize, Fault> {
    xml.rfind(&format!("</{}", data.tag)).ok_or_else(mismatch)
}

/// Removes the end tags of the elements that `later` continues. Gives where its new content begins.
fn open_seam(
    joined: &mut String,
    mut earlier: &Outline<'_>,
    mut later: &Outline<'_>,
) -> Result<usize, Fault> {
    let mut resume = later.first_child;
    if !later.leaves.is_empty() {
        return Ok(resume);
    }
    while let (Some(left), Some(right)) = (earlier.last_child(), later.first.as_deref())
        && let Some(branch) = &right.first
        && left.same_element(right)
        && left.leaves.starts_with(&right.leaves)
    {
        joined.truncate(joined.rfind(&format!("</{}", left.tag)).ok_or_else(mismatch)?);
        (earlier, later, resume) = (left, right, branch.start);
    }
    Ok(resume)
}

/// An element with only its edges kept. A branch is a child that has children.
#[derive(Default)]
struct Outline<'a> {
    tag: &'a str,
    declarations: Vec<(&'a str, String)>,
    start: usize,
    first_child: usize,
    text: Cow<'a, str>,
    /// The leaves before its first branch, where a list entry has its keys.
    leaves: Vec<(&'a str, Cow<'a, str>)>,
    first: Option<Box<Self>>,
    /// The last branch, if that is not also the first.
    last: Option<Box<Self>>,
    ends_in_branch: bool,
}

impl<'a> Outline<'a> {
    fn read(reader: &mut Reader<'a>) -> Result<Box<Self>, DataError> {
        let mut outline = Box::<Self>::default();
        (outline.tag, outline.start) = (reader.tag(), reader.offset());
        outline.declarations = reader.own_bindings().map(|(prefix, uri)| (prefix, uri.to_owned())).collect();
        outline.declarations.sort();
        loop {
            match reader.next()? {
                Item::Text(text) => outline.text.to_mut().push_str(&text),
                Item::End => return Ok(outline),
                // The warnings of each page are already known.
                Item::Element("rpc-error") if reader.depth() == 2 => _ = reader.skip()?,
                Item::Element(_) => {
                    let child = Self::read(reader)?;
                    if outline.first_child == 0 {
                        outline.first_child = child.start;
                    }
                    outline.ends_in_branch = child.first_child != 0;
                    match (outline.ends_in_branch, &outline.first) {
                        (true, None) => outline.first = Some(child),
                        (true, Some(_)) => outline.last = Some(child),
                        (false, None) => outline.leaves.push((child.tag, child.text)),
                        (false, Some(_)) => {}
                    }
                }
            }
        }
    }

    fn first_branch(&self) -> Option<&Self> {
        self.first.as_deref()
    }

    /// Its last child, if that is a branch.
    fn last_child(&self) -> Option<&Self> {
        self.last.as_deref().or(self.first_branch()).filter(|_| self.ends_in_branch)
    }

    fn same_element(&self, other: &Outline<'_>) -> bool {
        self.tag == other.tag && self.declarations == other.declarations
    }
}
