//! Where each node of a view came from.

use crate::tree::Instance;

/// The identities of `ietf-origin` that this server gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Intended,
    System,
    Default,
}

/// One node's counterparts in the trees that a view was made of.
#[derive(Clone, Copy)]
pub struct Lineage<'a> {
    /// What clients set.
    pub own: Option<Instance<'a>>,
    /// All but the defaults.
    pub stored: Option<Instance<'a>>,
}

impl Origin {
    pub fn name(self) -> &'static str {
        match self {
            Self::Intended => "intended",
            Self::System => "system",
            Self::Default => "default",
        }
    }
}

impl Lineage<'_> {
    pub fn of(self, child: Instance<'_>) -> Self {
        Self { own: child.twin(self.own), stored: child.twin(self.stored) }
    }

    pub fn origin(self) -> Origin {
        match (self.own, self.stored) {
            (Some(_), _) => Origin::Intended,
            (None, Some(_)) => Origin::System,
            (None, None) => Origin::Default,
        }
    }
}
