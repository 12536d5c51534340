//! The configuration in `/nacm`.

use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{Cursor, InstanceId, Schema, XPath};

use crate::refusal::{Outcome, Refusal};
use crate::tree::{Forest, named, texts};

#[derive(Clone, Copy, PartialEq)]
pub enum Right {
    Create,
    Read,
    Update,
    Delete,
    Exec,
}

pub struct Policy {
    pub is_enabled: bool,
    pub may_read: bool,
    pub may_write: bool,
    pub may_exec: bool,
    /// Each with its users.
    groups: Vec<(String, Vec<String>)>,
    /// Each with its groups.
    lists: Vec<(Vec<String>, Vec<Rule<XPath>>)>,
    schema: &'static Schema,
}

/// `None` stands for `*`.
#[derive(Clone)]
pub struct Rule<P> {
    pub module: Option<String>,
    pub rule_type: RuleType<P>,
    pub rights: Vec<Right>,
    pub permits: bool,
}

#[derive(Clone)]
pub enum RuleType<P> {
    Any,
    Rpc(Option<String>),
    Notification(Option<String>),
    Data(P),
}

impl Right {
    const ALL: [Self; 5] = [Self::Create, Self::Read, Self::Update, Self::Delete, Self::Exec];

    pub fn name(self) -> &'static str {
        match self {
            Self::Create => "create",
            Self::Read => "read",
            Self::Update => "update",
            Self::Delete => "delete",
            Self::Exec => "exec",
        }
    }
}

impl Policy {
    /// Fails for a rule whose path cannot be read, since it might be the one that denies.
    pub fn read(config: &Forest) -> Outcome<Self> {
        let nacm = config.top("ietf-netconf-acm:nacm");
        let is = |name, value: &str| {
            nacm.as_ref().is_some_and(|nacm| texts(nacm, name).any(|found| found == value))
        };
        let all = |name| nacm.iter().flat_map(move |nacm| named(nacm, name));
        let group =
            |group: Cursor<'_>| (texts(&group, "name").collect(), texts(&group, "user-name").collect());
        let list =
            |list: Cursor<'_>| (texts(&list, "group").collect(), named(&list, "rule").map(rule).collect());
        let policy = Self {
            is_enabled: !is("enable-nacm", "false"),
            may_read: !is("read-default", "deny"),
            may_write: is("write-default", "permit"),
            may_exec: !is("exec-default", "deny"),
            groups: all("groups").flat_map(|groups| named(&groups, "group")).map(group).collect(),
            lists: all("rule-list").map(list).collect(),
            schema: config.model.schema(),
        };
        for rule in policy.lists.iter().flat_map(|(_, rules)| rules) {
            policy.resolve(rule, "")?;
        }
        Ok(policy)
    }

    /// The rules that apply to a user, in order (RFC 8341 §3.4.4, steps 4 to 6).
    pub fn rules_of(&self, user: &str) -> Outcome<Vec<Rule<InstanceId>>> {
        let own: Vec<_> = self.groups.iter().filter(|(_, users)| users.iter().any(|it| it == user)).collect();
        let applies = |group: &String| own.iter().any(|(name, _)| name == group || group == "*");
        let lists = self.lists.iter().filter(|(groups, _)| groups.iter().any(applies));
        lists.flat_map(|(_, rules)| rules).map(|rule| self.resolve(rule, user)).collect()
    }

    fn resolve(&self, rule: &Rule<XPath>, user: &str) -> Outcome<Rule<InstanceId>> {
        let rule_type = match &rule.rule_type {
            RuleType::Any => RuleType::Any,
            RuleType::Rpc(name) => RuleType::Rpc(name.clone()),
            RuleType::Notification(name) => RuleType::Notification(name.clone()),
            RuleType::Data(path) if path.as_str().trim_ascii() == "/" => {
                RuleType::Data(InstanceId::default())
            }
            RuleType::Data(path) => {
                let own = XPath::new(with_user(path.as_str(), user));
                let own =
                    path.prefixes().fold(own, |own, (prefix, namespace)| own.with_prefix(prefix, namespace));
                let invalid =
                    |cause| Refusal::new(ErrorTag::InvalidValue, format_args!("in a rule of /nacm, {cause}"));
                RuleType::Data(own.to_instance_id(self.schema).map_err(invalid)?)
            }
        };
        Ok(Rule {
            module: rule.module.clone(),
            rule_type,
            rights: rule.rights.clone(),
            permits: rule.permits,
        })
    }
}

fn rule(entry: Cursor<'_>) -> Rule<XPath> {
    let text = |name| texts(&entry, name).next();
    let specific = |text: String| (text != "*").then_some(text);
    let path = named(&entry, "path")
        .next()
        .map(|path| path.value().unwrap_or_else(|_| XPath::new(path.text().unwrap_or_default())));
    let rule_type = (path.map(RuleType::Data))
        .or_else(|| Some(RuleType::Rpc(specific(text("rpc-name")?))))
        .or_else(|| Some(RuleType::Notification(specific(text("notification-name")?))));
    let operations = text("access-operations").and_then(specific);
    let is_named =
        |right: &Right| operations.as_ref().is_none_or(|names| names.split(' ').any(|it| it == right.name()));
    Rule {
        module: text("module-name").and_then(specific),
        rule_type: rule_type.unwrap_or(RuleType::Any),
        rights: Right::ALL.into_iter().filter(is_named).collect(),
        permits: text("action").as_deref() == Some("permit"),
    }
}

/// Puts the user's name in place of the variable `$USER`, outside literals.
fn with_user(path: &str, user: &str) -> String {
    let mark = if user.contains('\'') { '"' } else { '\'' };
    let (mut out, mut rest) = (String::new(), path);
    while let Some(first) = rest.chars().next() {
        let literal = matches!(first, '\'' | '"').then(|| rest[1..].find(first)).flatten();
        let length = literal.map_or(first.len_utf8(), |length| length + 2);
        match rest.strip_prefix("$USER") {
            Some(after) => {
                // No literal can hold both quotes, so such a name matches no key.
                out.push_str(&format!("{mark}{}{mark}", user.replace(mark, "\u{FFFD}")));
                rest = after;
            }
            None => {
                out.push_str(&rest[..length]);
                rest = &rest[length..];
            }
        }
    }
    out
}
