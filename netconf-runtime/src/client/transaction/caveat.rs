//! What an outcome or a plan alone would leave unsaid.

use std::fmt;

/// Why running may not be all that its [`Outcome`](super::Outcome) or an empty [`Plan`](super::Plan) suggests.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Caveat {
    /// Running is not saved, so a reboot would lose it.
    NotSaved,
    /// Running has a commit that is on trial, which the device may undo. Only a plan has this.
    OnTrial,
    /// The device does not show whether a commit is on trial, so one may have been confirmed with this
    /// change, or may yet be undone.
    TrialUnknown,
    /// The node at this path is deactivated, so what is at and below it is not in effect.
    Deactivated(String),
    /// Running reads as it did before the commit. The device has ignored the change, or does not show it.
    NoDifference,
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotSaved => f.write_str("running is not saved, so a reboot would lose the change"),
            Self::OnTrial => f.write_str("running has a commit that is on trial, which the device may undo"),
            Self::TrialUnknown => f.write_str("the device does not show whether another commit is on trial"),
            Self::Deactivated(path) => write!(f, "{path} is inactive, so it is not in effect"),
            Self::NoDifference => {
                f.write_str("running reads as before: the device has ignored the change, or hides it")
            }
        }
    }
}
