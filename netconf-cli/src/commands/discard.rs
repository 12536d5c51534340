//! `netconf discard`.

use crate::device::{Device, hang_up, heard};
use crate::failure::{Result, Status};
use crate::terminal;

#[derive(clap::Args)]
pub struct Discard {
    #[command(flatten)]
    device: Device,
}

impl Discard {
    pub async fn run(mut self) -> Result {
        let session = self.device.connect().await?;
        let discarded = session.discard_changes().await;
        hang_up(&session).await;
        heard(discarded?);
        terminal::note(match session.has_private_candidate() {
            true => {
                "This device has a candidate for each session, so no other session's changes were dropped."
            }
            false => "The candidate is the same as running again.",
        });
        Ok(Status::Done)
    }
}
