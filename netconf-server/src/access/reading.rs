//! Keeping unreadable data out of replies and errors.

use std::sync::Arc;

use netconf_runtime::filter::Selection;
use netconf_runtime::path::Step;
use netconf_runtime::protocol::{ErrorTag, RpcError};
use netconf_runtime::schema::{Node, Property};
use netconf_runtime::{Cursor, InstanceId, Tree, Violations};

use super::{Access, Right};
use crate::refusal::Refusal;
use crate::tree::extract;

impl Access {
    /// Whether a node would be in a reply: it, its ancestors and their keys are all readable.
    pub fn can_see(&self, path: &[Step]) -> bool {
        let mut trail = Vec::new();
        self.is_unrestricted
            || path.iter().all(|step| {
                trail.push(step.clone());
                self.can_read_last(&mut trail)
            })
    }

    /// An entry whose keys are hidden cannot be shown.
    fn can_read_last(&self, trail: &mut Vec<Step>) -> bool {
        let keys = trail.last().and_then(Step::node).map_or(&[][..], Node::keys);
        self.permits(Right::Read, trail)
            && keys.iter().all(|key| {
                trail.push(Step::new(key));
                let is_readable = self.permits(Right::Read, trail);
                trail.pop();
                is_readable
            })
    }

    pub fn may_hide_below(&self, node: &Node, path: &[Step]) -> bool {
        !self.is_unrestricted
            && (!self.policy.may_read
                || node.has_below(Property::DefaultDenyAll)
                || std::iter::successors(Some(node), |it| it.parent()).any(Node::has_default_deny_all)
                || self.rules.iter().any(|rule| rule.may_hide_below(path)))
    }

    /// The tree without what the user may not read (RFC 8341 §3.2.4).
    pub fn prune(&self, tree: &Arc<Tree>) -> Arc<Tree> {
        extract(tree, &self.readable(&tree.cursor(), &mut Vec::new()))
    }

    fn readable(&self, parent: &Cursor<'_>, trail: &mut Vec<Step>) -> Selection {
        if !self.may_hide_below(parent.node(), trail) {
            return Selection::ALL;
        }
        Selection::ALL.narrow(parent, |child, _| {
            trail.push(child.step());
            let selection = self.can_read_last(trail).then(|| self.readable(child, trail));
            trail.pop();
            selection
        })
    }

    /// As much of a path as the user can see.
    pub fn visible_part(&self, path: &[Step]) -> InstanceId {
        let length = (0..=path.len()).rfind(|length| self.can_see(&path[..*length])).unwrap_or(0);
        path[..length].into()
    }

    /// The errors of a validation. Those about unreadable data say only that there is one.
    pub fn censor(&self, violations: &Violations) -> Refusal {
        let (open, hidden): (Vec<_>, Vec<_>) = violations.iter().partition(|violation| {
            violation.non_unique().iter().chain([violation.path()]).all(|path| self.can_see(path.steps()))
        });
        let mut refusal = Refusal(open.into_iter().map(RpcError::from).collect());
        if !hidden.is_empty() {
            let message = "the result breaks a constraint on data that you may not read";
            refusal.0.extend(Refusal::new(ErrorTag::OperationFailed, message).0);
        }
        refusal
    }
}
