//! XPath, paths and patterns.

use std::sync::LazyLock;

use netconf_runtime::filter::XPathFilter;
use netconf_runtime::{Filter, InstanceId, Typed, XPath};
use netconf_syntax::pattern;

use crate::assert_well_formed;
use crate::kinds::Root;

pub fn xpath(input: &[u8]) {
    static DATA: LazyLock<Root> = LazyLock::new(crate::data::sample);
    const STEPS: u64 = 20_000;
    let expression = XPath::new(String::from_utf8_lossy(input)).with_prefix("k", "urn:example:kinds");
    let Ok(query) = XPathFilter::new(&expression, Root::schema()) else { return };
    let (text, selected) = (query.text(&*DATA, STEPS), query.select(&*DATA, STEPS));
    if let (Ok(paths), Ok(is_true)) = (selected, query.matches(&*DATA, &Default::default(), STEPS)) {
        assert_eq!(paths.is_empty(), !is_true, "{text:?}");
    }
}

pub fn path(input: &[u8]) {
    let Ok(path) = InstanceId::parse(Root::schema(), &String::from_utf8_lossy(input)) else { return };
    assert_eq!(InstanceId::parse(Root::schema(), &path.to_string()).unwrap(), path);
    let filter = Filter::paths([&path]);
    if let Ok(Some(subtree)) = filter.to_subtree() {
        assert_well_formed(subtree.as_xml());
    }
    if let Ok(Some(expression)) = filter.to_xpath() {
        XPathFilter::new(&expression, Root::schema()).map(drop).unwrap();
    }
}

/// The first line is the pattern, and the rest is the text.
pub fn pattern(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let (pattern, text) = input.split_once('\n').unwrap_or((&input, ""));
    // Large counts take long to compile, which is no finding.
    if pattern.matches('{').count() > 2 || pattern.split(|c: char| !c.is_ascii_digit()).any(|it| it.len() > 1)
    {
        return;
    }
    if let (Some(for_ascii), Some(for_all)) =
        (pattern::compile(pattern, true), pattern::compile(pattern, false))
    {
        assert!(!text.is_ascii() || for_ascii.is_match(text) == for_all.is_match(text));
    }
}
