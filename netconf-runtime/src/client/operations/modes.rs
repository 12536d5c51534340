//! How a device reports default values (RFC 6243) and the configuration that it supplies itself.

use crate::client::Session;
pub use crate::ietf::typedef::ietf_netconf_with_defaults::WithDefaultsMode as WithDefaults;
pub use crate::ietf::typedef::ietf_netconf_with_system::WithSystemMode as WithSystem;
use crate::protocol::Capabilities;
use crate::{Enumeration, Error};

/// The modes that a device announces for [`WithDefaults`] or [`WithSystem`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Modes<M> {
    /// What a read gets unless it asks for another.
    pub basic: M,
    /// The others that a read may ask for.
    pub also_supported: Vec<M>,
}

impl<M: PartialEq> Modes<M> {
    /// Whether a read may ask for this mode.
    pub fn supports(&self, mode: M) -> bool {
        self.basic == mode || self.also_supported.contains(&mode)
    }
}

impl Capabilities {
    /// The parameters of `:with-defaults`.
    pub fn with_defaults(&self) -> Option<Modes<WithDefaults>> {
        self.modes(":with-defaults")
    }

    /// The parameters of `:with-system`.
    pub fn with_system(&self) -> Option<Modes<WithSystem>> {
        self.modes(":with-system")
    }

    fn modes<M: Enumeration>(&self, name: &str) -> Option<Modes<M>> {
        let capability = self.get(name)?;
        let mode = |name: &str| M::ALL.iter().copied().find(|mode| mode.name() == name);
        Some(Modes {
            basic: mode(capability.parameter("basic-mode")?)?,
            also_supported: capability.list("also-supported").filter_map(mode).collect(),
        })
    }
}

impl Session {
    pub(super) fn check_modes(
        &self,
        defaults: Option<WithDefaults>,
        system: Option<WithSystem>,
    ) -> Result<(), Error> {
        defaults.map_or(Ok(()), |mode| self.check_mode(":with-defaults", mode))?;
        system.map_or(Ok(()), |mode| self.check_mode(":with-system", mode))
    }

    fn check_mode<M: Enumeration + PartialEq>(&self, capability: &str, mode: M) -> Result<(), Error> {
        let is_supported = self.capabilities().modes(capability).is_some_and(|modes| modes.supports(mode));
        let name = mode.name();
        self.require_that(
            is_supported,
            &format!("the mode {name}"),
            &format!("{capability}?also-supported={name}"),
        )
    }
}
