//! Decoding with types on demand. The models are generated for this file, which names no node.

use netconf_runtime::{Typed, xml};
use netconf_suite::measure::{fastest, report};

pub fn compare<Whole: Typed, OnDemand: Typed>(document: &[u8]) {
    let typed = fastest(|| xml::from_slice::<Whole>(document).expect("sound data"));
    let untyped = fastest(|| xml::from_slice::<OnDemand>(document).expect("sound data"));
    report("XML to untyped subtrees", untyped, "typed data", typed);
}
