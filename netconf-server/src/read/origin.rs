//! Where each node of a view came from.

use netconf_runtime::{Cursor, Tree};

/// The identities of `ietf-origin` that this server gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Intended,
    System,
    Default,
}

/// One node's counterparts in the trees that a view was made of.
#[derive(Clone, Default)]
pub struct Counterparts<'a> {
    /// What clients set.
    pub own: Option<Cursor<'a>>,
    /// All but the defaults.
    pub stored: Option<Cursor<'a>>,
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

impl<'a> Counterparts<'a> {
    pub fn of_tops(own: &'a Tree, stored: &'a Tree) -> Self {
        Self { own: Some(own.cursor()), stored: Some(stored.cursor()) }
    }

    pub fn of(&self, child: &Cursor<'_>) -> Self {
        let below = |parent: &Option<Cursor<'a>>| parent.as_ref()?.counterpart(child);
        Self { own: below(&self.own), stored: below(&self.stored) }
    }

    pub fn origin(&self) -> Origin {
        match (&self.own, &self.stored) {
            (Some(_), _) => Origin::Intended,
            (None, Some(_)) => Origin::System,
            (None, None) => Origin::Default,
        }
    }
}
