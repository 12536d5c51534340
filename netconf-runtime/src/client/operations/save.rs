//! Making running survive a reboot.

use super::Datastore::{Running, Startup};
use crate::Error;
use crate::client::{Reply, Session};

impl Session {
    /// Whether a reboot loses what is in running, unless that is [saved](Self::save).
    pub fn needs_saving(&self) -> bool {
        self.capabilities().has(":startup") || self.state.rules.needs_saving
    }

    /// Makes running survive a reboot: by a copy to startup, or by the vendor's own operation.
    ///
    /// It sends nothing to a device that needs no saving, and waits while a lock is in the way.
    pub async fn save(&self) -> Result<Reply<()>, Error> {
        if !self.needs_saving() {
            return Ok(Reply::empty());
        }
        let Some(save) = self.state.rules.save.filter(|_| !self.capabilities().has(":startup")) else {
            return self.when_free(|| self.copy_config(Running, Startup).into_future()).await;
        };
        let reply = self.when_free(|| self.call_xml(save.operation.into())).await?;
        match (save.failure)(reply.as_str()) {
            Some(answer) => {
                Err(Error::NotCarriedOut { cause: format!("its answer to saving is {answer:?}") })
            }
            None => Ok(Reply::of_warnings(reply)),
        }
    }
}
