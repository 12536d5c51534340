//! yuma's netconfd. Each rule comes from runs against Debian's package, which the tests repeat.

use super::Rules;

pub(super) const RULES: Rules = Rules {
    name: "netconfd",
    marks: &["http://netconfcentral.org/"],
    sits_on_first_call: true,
    backlog_limit: Some(32 * 1024),
    ignores_insert: true,
    validation_spoils_candidate: true,
    // It says ok to `cancel-commit` all the same.
    lock_blocks_rollback: true,
    ..Rules::STANDARD
};
