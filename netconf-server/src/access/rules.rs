//! What one user may do (RFC 8341 §3.4).

use std::sync::Arc;

use netconf_runtime::InstanceId;
use netconf_runtime::path::Step;
use netconf_runtime::schema::{Node, NodeKind};

use super::policy::{Policy, Right, Rule, RuleType};
use crate::refusal::Outcome;

pub struct Access {
    pub policy: Arc<Policy>,
    pub is_admin: bool,
    /// An administrator, or anyone while access control is off.
    pub is_unrestricted: bool,
    pub(super) rules: Vec<Rule<InstanceId>>,
}

impl Access {
    pub fn new(policy: Arc<Policy>, user: &str, is_admin: bool) -> Outcome<Self> {
        let is_unrestricted = is_admin || !policy.is_enabled;
        let rules = if is_unrestricted { Vec::new() } else { policy.rules_of(user)? };
        Ok(Self { policy, is_admin, is_unrestricted, rules })
    }

    /// Judges the last node of a path, which may be an rpc, an action or a notification.
    pub fn permits(&self, right: Right, path: &[Step]) -> bool {
        let Some(node) = path.last().and_then(Step::node).filter(|_| !self.is_unrestricted) else {
            return true;
        };
        match self.rules.iter().find(|rule| rule.matches(right, node, path)) {
            Some(rule) => rule.permits,
            None => self.by_default(right, node),
        }
    }

    fn by_default(&self, right: Right, node: &'static Node) -> bool {
        let ancestry = || std::iter::successors(Some(node), |node| node.parent());
        let is_guarded = ancestry().any(|node| node.has_default_deny_all())
            || (node.module().name() == "ietf-netconf"
                && matches!(node.name(), "kill-session" | "delete-config"));
        match right {
            _ if is_guarded => false,
            Right::Read => self.policy.may_read,
            Right::Exec => self.policy.may_exec,
            _ => self.policy.may_write && !ancestry().any(|node| node.has_default_deny_write()),
        }
    }
}

impl Rule<InstanceId> {
    fn matches(&self, right: Right, node: &Node, path: &[Step]) -> bool {
        let is = |wanted: &Option<String>, name| wanted.as_ref().is_none_or(|wanted| wanted == name);
        let is_top_operation =
            path.len() == 1 && matches!(node.kind(), NodeKind::Rpc | NodeKind::Notification);
        self.rights.contains(&right)
            && is(&self.module, node.module().name())
            && match &self.rule_type {
                RuleType::Any => true,
                RuleType::Rpc(name) => node.kind() == NodeKind::Rpc && is(name, node.name()),
                RuleType::Notification(name) => {
                    node.kind() == NodeKind::Notification && is(name, node.name())
                }
                RuleType::Data(pattern) => {
                    !is_top_operation && path.len() >= pattern.steps().len() && agree(path, pattern.steps())
                }
            }
    }

    /// Whether it can deny reading something below a path.
    pub(super) fn may_hide_below(&self, path: &[Step]) -> bool {
        !self.permits
            && self.rights.contains(&Right::Read)
            && match &self.rule_type {
                RuleType::Any => true,
                RuleType::Data(pattern) => agree(path, pattern.steps()),
                RuleType::Rpc(_) | RuleType::Notification(_) => false,
            }
    }
}

/// Whether a path fits a pattern as far as both go.
fn agree(path: &[Step], pattern: &[Step]) -> bool {
    path.iter().zip(pattern).all(|(step, wanted)| step.matches(wanted))
}
