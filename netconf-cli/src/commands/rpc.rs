//! `netconf rpc`.

use std::path::PathBuf;

use netconf_runtime::Error;

use crate::device::{Device, hang_up};
use crate::document::{Document, markup};
use crate::failure::{Failure, Result, Status};
use crate::terminal::{self, Escape};

#[derive(clap::Args)]
#[command(override_usage = "netconf rpc [OPTIONS] <DEVICE | --command COMMAND> <FILE>")]
pub struct Rpc {
    #[command(flatten)]
    device: Device,
    /// The operation as XML, alone or inside <rpc>, or - for standard input
    file: Option<PathBuf>,
}

impl Rpc {
    pub async fn run(mut self) -> Result {
        let document = Document::read(&self.device.file_after(self.file)?)?;
        let [operation] = &markup::elements(&document, &["rpc"])?[..] else {
            return Err(document.failure("expected one operation, found several", None).fatal());
        };
        let session = self.device.connect().await?;
        let answer = session.call_raw(operation).await;
        hang_up(&session).await;
        let reply = match answer {
            Ok(reply) => reply,
            Err(Error::Device(refusal)) => refusal.reply().clone(),
            Err(error) => return Err(Failure::of_write(error)),
        };
        terminal::print_safe(&terminal::finished(reply.as_str().trim().into(), Escape::Xml))?;
        reply.warnings().iter().for_each(terminal::warn);
        reply.errors().iter().for_each(terminal::error);
        Ok(Status::of(reply.errors().is_empty()))
    }
}
