//! Reading a share's files, and their digests. The command and the workers do that in the same way.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use netconf_cli::{Failure, Intent, Intents, Member, Settings, Share};

use crate::Result;
use crate::key::{Digest, Key};
use crate::message::ShareFiles;

pub struct Files<'a> {
    pub settings: &'a Settings,
    pub key: &'a Key,
}

impl Files<'_> {
    pub fn model(&self) -> Result<Digest> {
        Ok(self.key.digest(|seen| self.settings.read_model(seen))?.1)
    }

    /// Checks a share's files. A typed change has no `intents`.
    pub fn describe(&self, share: Share, intents: Option<&mut Intents>) -> Result<ShareFiles> {
        let (members, inventory) = self.key.digest(|seen| self.settings.members(&share, seen))?;
        let (_, configs) = self.key.digest(|seen| intents.map(|it| it.of(&members, seen)).transpose())?;
        Ok(ShareFiles { share, inventory, configs })
    }

    pub fn check_model(&self, planned: &Digest) -> Result<()> {
        unless_changed("the model", ((), self.model()?), planned)
    }

    pub fn members(&self, files: &ShareFiles) -> Result<Vec<Member>> {
        let read = self.key.digest(|seen| self.settings.members(&files.share, seen))?;
        unless_changed("the inventory", read, &files.inventory)
    }

    pub fn intents(
        &self,
        files: &ShareFiles,
        members: &[Member],
        from: &mut Intents,
    ) -> Result<Vec<Arc<Intent>>> {
        unless_changed(
            "the intended configuration",
            self.key.digest(|seen| from.of(members, seen))?,
            &files.configs,
        )
    }
}

fn unless_changed<T>(what: &str, (value, digest): (T, Digest), planned: &Digest) -> Result<T> {
    if digest == *planned { Ok(value) } else { Err(changed(what)) }
}

pub fn changed(what: &str) -> Failure {
    Failure::cannot_run(format_args!("{what} is not as it was when the rollout was planned"))
}

/// A number for all that an inventory says of a device.
pub fn login(member: &Member) -> u64 {
    let mut hasher = DefaultHasher::new();
    serde_json::to_string(member).ok().hash(&mut hasher);
    hasher.finish()
}
