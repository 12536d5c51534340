//! CESNET's netopeer2.

use super::Rules;

pub(super) const RULES: Rules = Rules {
    name: "netopeer2",
    // A recording of 2.4.5: its hello names only the library below it.
    marks: &["urn:sysrepo:"],
    // Runs against 2.4.5: validation finds "Data for both cases", and counts hidden defaults as data.
    needs_explicit_removals: true,
    // A report from 2022: github.com/CESNET/netopeer2/issues/1207.
    lock_blocks_rollback: true,
    ..Rules::STANDARD
};
