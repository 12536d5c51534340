//! Subtree filters on XML that has no model: anydata, and events.

use super::subtree::is_content_match;
use super::{Budget, FilterError};
use crate::error::DataError;
use crate::value::AnyData;
use crate::xml::Element;

type Result<T> = std::result::Result<T, FilterError>;

/// Of XML that is parsed.
const BYTES_PER_STEP: usize = 4;

/// The part of an anydata's content that the children of `filter` select.
pub(super) fn select(filter: &Element, content: &AnyData, budget: &mut Budget) -> Result<Option<AnyData>> {
    let source = content.as_xml();
    budget.spend(source.len() / BYTES_PER_STEP)?;
    let part = children(&[filter], &Element::parse(source).map_err(unreadable)?, source, budget)?;
    part.map(|xml| AnyData::from_xml(&xml)).transpose().map_err(unreadable)
}

pub(super) fn unreadable(cause: DataError) -> FilterError {
    FilterError::Invalid(format!("the data cannot be filtered as XML: {cause}"))
}

/// The content of `data` that any of the filters selects.
fn children(
    filters: &[&Element],
    data: &Element,
    source: &str,
    budget: &mut Budget,
) -> Result<Option<String>> {
    let size: usize = filters.iter().map(|filter| filter.children.len()).sum();
    budget.spend(size * data.children.len())?;
    let holds = |condition: &Element| data.children.iter().any(|child| is_match(condition, child));
    let is_met = |filter: &&Element| filter.children.iter().filter(|it| is_content_match(it)).all(holds);
    let met: Vec<_> = filters.iter().copied().filter(is_met).collect();
    let is_whole = met.iter().any(|filter| filter.children.iter().all(is_content_match));

    let mut xml = String::new();
    for child in &data.children {
        let matching: Vec<_> =
            met.iter().flat_map(|it| &it.children).filter(|it| is_match(it, child)).collect();
        if is_whole || matching.iter().any(|filter| filter.children.is_empty()) {
            xml.push_str(&source[child.span.clone()]);
        } else if let Some(content) = children(&matching, child, source, budget)? {
            let whole = &source[child.span.clone()];
            let end_tag = &whole[whole.rfind('<').unwrap_or(0)..];
            xml.extend([&source[child.span.start..child.content_start], &content, end_tag]);
        }
    }
    Ok((!xml.is_empty()).then_some(xml))
}

fn is_match(filter: &Element, data: &Element) -> bool {
    let is_same_text = || {
        let (identity, other) = (filter.text_as_name(), data.text_as_name());
        filter.trimmed() == data.trimmed() || (identity.0.is_some() && identity == other)
    };
    filter.names(&data.name, &data.namespace)
        && filter.attributes.iter().all(|attribute| data.attributes.contains(attribute))
        && (!is_content_match(filter) || is_same_text())
}

/// Whether an event passes (RFC 5277 §5.1): siblings of one name are alternatives, and all content
/// that is asked for must match.
pub(super) fn matches_event(
    filter: &Element,
    data: &Element,
    is_top: bool,
    budget: &mut Budget,
) -> Result<bool> {
    budget.spend(filter.children.len() * (1 + data.children.len()))?;
    let mut passed = std::collections::HashSet::new();
    for wanted in &filter.children {
        for child in data.children.iter().filter(|child| is_match(wanted, child)) {
            if wanted.children.is_empty() || matches_event(wanted, child, false, budget)? {
                passed.insert(&wanted.name);
            }
        }
    }
    let is_met = |wanted: &Element| is_top || passed.contains(&wanted.name) || !asks_for_content(wanted);
    Ok(!passed.is_empty() && filter.children.iter().all(is_met))
}

fn asks_for_content(filter: &Element) -> bool {
    is_content_match(filter) || filter.children.iter().any(asks_for_content)
}
