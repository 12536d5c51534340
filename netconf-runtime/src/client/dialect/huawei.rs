//! Huawei VRP. The manual is the NETCONF feature description of the NetEngine 8000 F1A.

use super::{Comment, Rules};

pub(super) const RULES: Rules = Rules {
    name: "huawei",
    // The manual's `display netconf capability`.
    marks: &["http://www.huawei.com/netconf/", "urn:huawei:yang:"],
    // The manual, on the candidate capability.
    has_candidate_per_session: true,
    // The manual, on the commit-description capability.
    comment: Comment::Element { name: "description", namespace: "urn:huawei:yang:huawei-ietf-netconf-ext" },
    // The manual, on the distinct startup capability.
    needs_saving: true,
    ..Rules::STANDARD
};
