//! Why a model lacks a node that its modules define.

use super::{Module, Node};
use crate::value::ModuleName;

/// A node that a feature or a deviation removes.
pub(crate) struct Absent {
    pub name: &'static str,
    pub module: &'static Module,
    pub cause: &'static str,
}

/// A module that could not be loaded.
pub(crate) struct Skipped {
    pub name: &'static str,
    /// It is empty if it is not known.
    pub namespace: &'static str,
    pub cause: &'static str,
}

impl Node {
    /// The message for a child that it lacks, if the cause is known.
    #[cold]
    pub(crate) fn why_it_lacks(&self, module: &ModuleName, name: &str) -> Option<String> {
        let (known, has_namesake) =
            (module.known(), self.data_children().iter().any(|member| member.name == name));
        let mut named = self.absent.iter().filter(|absent| absent.name == name);
        let own = named.clone().find(|absent| known.is_some_and(|known| std::ptr::eq(known, absent.module)));
        let skipped = self.schema().skipped.iter().find(|skipped| {
            module.name() == Some(skipped.name)
                || !skipped.namespace.is_empty() && module.namespace() == Some(skipped.namespace)
        });
        let cause = match (own, skipped, known) {
            (Some(absent), ..) => absent.cause.into(),
            (_, Some(Skipped { name, cause, .. }), _) => format!("its module {name} was skipped ({cause})"),
            _ if has_namesake => return None,
            (.., Some(module)) if !module.implemented && !module.name.is_empty() => {
                format!("its module {} is only imported, and was not asked for", module.name)
            }
            // Junos and gNMI name no module.
            _ => named.next()?.cause.into(),
        };
        Some(format!("the model has no such node: {cause}"))
    }
}
