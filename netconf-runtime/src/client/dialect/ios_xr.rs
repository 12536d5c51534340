//! Cisco IOS XR.

use super::{Comment, Rules};
use crate::xml::BASE_NAMESPACE;

pub(super) const RULES: Rules = Rules {
    name: "ios-xr",
    // Captured hellos of an ASR 9000, an NCS 540 and an XRv 9000. None has `:startup`.
    marks: &["http://cisco.com/ns/yang/Cisco-IOS-XR-", "http://cisco.com/ns/yang/cisco-xr-"],
    // NAPALM's driver iosxr_netconf takes one lock.
    other_locks: &[],
    // We found no source for this: it is the command line's keyword. A refusal only costs the comment.
    comment: Comment::Element { name: "comment", namespace: BASE_NAMESPACE },
    ..Rules::STANDARD
};
