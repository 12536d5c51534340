//! `netconf get` and `netconf get-config`.

use netconf_runtime::client::{WithDefaults, WithSystem};
use netconf_runtime::{Datastore, Error, Query, Reply, Session};

use crate::device::{Device, hang_up, heard, heard_for_json};
use crate::document::{Format, Output, markup, render};
use crate::failure::{Failure, Result};
use crate::model::Model;
use crate::selection::Selection;
use crate::terminal::{self, Escape};
use crate::values::{Source, mode};

#[derive(clap::Args)]
pub struct Get {
    #[command(flatten)]
    device: Device,
    /// The format to print. JSON and YAML need a model [default: by the name of --output, or else xml]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// How default values are reported (RFC 6243)
    #[arg(long, value_name = "MODE", value_parser = mode::<WithDefaults>())]
    with_defaults: Option<WithDefaults>,
    /// How the configuration that the device supplies is reported
    #[arg(long, value_name = "MODE", value_parser = mode::<WithSystem>())]
    with_system: Option<WithSystem>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    model: Model,
}

#[derive(clap::Args)]
pub struct GetConfig {
    /// The datastore. Intended, operational and system need a device with NMDA (RFC 8526)
    #[arg(long, value_name = "DATASTORE", default_value = "running")]
    source: Source,
    #[command(flatten)]
    get: Get,
}

impl GetConfig {
    pub async fn run(self) -> Result {
        self.get.read(Some(self.source.into())).await
    }
}

impl Get {
    pub async fn run(self) -> Result {
        self.read(None).await
    }

    async fn read(mut self, source: Option<Datastore>) -> Result {
        let schema = self.model.schema_if_given()?;
        let filter = self.selection.filter(schema)?;
        let format = self.to.or(self.output.format()).unwrap_or(Format::Xml);
        if schema.is_none() && format != Format::Xml {
            return Err(Failure::cannot_run("JSON and YAML need a model: give -p DIR"));
        }
        let session = self.device.connect().await?;
        // XML is shown as the device sent it, so that its tags and what the model lacks are kept.
        let text = match schema.filter(|_| format != Format::Xml) {
            Some(schema) => {
                render(&heard_for_json(self.fetch(&session, source, filter.untyped(schema)).await?), format)?
            }
            None => {
                let data = heard(self.fetch(&session, source, filter).await?);
                terminal::finished(markup::indented(data.as_xml()), Escape::Xml)
            }
        };
        self.output.write(&text)
    }

    async fn fetch<Q>(
        &self,
        session: &Session,
        source: Option<Datastore>,
        query: Q,
    ) -> Result<Reply<Q::Output>>
    where
        Q: Query<Access: netconf_runtime::path::InConfig, Output: Send> + Send + Sync,
    {
        let bar = terminal::progress("Reading", None);
        let counter = bar.clone();
        let watched = session.with_progress(move |bytes| counter.set_position(bytes));
        let reply: std::result::Result<_, Error> = match source {
            Some(source @ (Datastore::Intended | Datastore::Operational | Datastore::System)) => {
                if self.with_system.is_some() {
                    return Err(Failure::cannot_run("--with-system is for running, candidate and startup"));
                }
                let read = watched.get_data(source, query).config_only();
                self.with_defaults.into_iter().fold(read, |read, mode| read.with_defaults(mode)).await
            }
            _ => {
                let read = match source {
                    Some(source) => watched.get_config(source, query),
                    None => watched.get(query),
                };
                let read = self.with_defaults.into_iter().fold(read, |read, mode| read.with_defaults(mode));
                self.with_system.into_iter().fold(read, |read, mode| read.with_system(mode)).await
            }
        };
        bar.finish_and_clear();
        hang_up(session).await;
        Ok(reply?)
    }
}
