//! Nokia SR OS. The manual is the 7750 SR System Management Guide, release 22.7.

use super::{Comment, PrivateCandidate, Rules};

pub(super) const RULES: Rules = Rules {
    name: "sr-os",
    // Users' hellos. SR Linux, which is standard, has `urn:nokia.com:srlinux:`.
    marks: &["urn:nokia.com:sros:"],
    // ncclient's handler for SR OS: github.com/ncclient/ncclient/pull/594.
    private_candidate: PrivateCandidate::Requested("urn:nokia.com:nc:pc"),
    // The manual, "lock" and "Datastores and URLs": with the candidate locked, no session can lock
    // running, and startup has no lock.
    other_locks: &[],
    // Nokia's module nokia-sr-ietf-netconf-augments.
    comment: Comment::Element {
        name: "comment",
        namespace: "urn:nokia.com:sros:ns:yang:sr:ietf-netconf-augments",
    },
    comment_bytes: 2048,
    // The manual, "commit": saving by itself is a setting, which a client cannot count on.
    needs_saving: true,
    ..Rules::STANDARD
};
