//! `netconf get` and `netconf get-config`.

use std::path::PathBuf;

use netconf_runtime::client::{WithDefaults, WithSystem};
use netconf_runtime::{Datastore, Error, Filter, InstanceId, Query, Reply, Schema, Session, XPath};

use crate::device::{Device, hang_up, heard};
use crate::document::{Document, Format, Output, markup, render};
use crate::failure::{Failure, Result};
use crate::model::Model;
use crate::terminal::{self, Escape};

#[derive(clap::Args)]
pub struct Get {
    #[command(flatten)]
    device: Device,
    /// The format to print. JSON and YAML need a model
    #[arg(long, value_name = "FORMAT", default_value = "xml")]
    to: Format,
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
    /// The datastore. The last three need NMDA
    #[arg(long, value_name = "DATASTORE", default_value = "running")]
    source: Source,
    #[command(flatten)]
    get: Get,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Source {
    Running,
    Candidate,
    Startup,
    Intended,
    Operational,
    System,
}

impl From<Source> for Datastore {
    fn from(source: Source) -> Self {
        match source {
            Source::Running => Self::Running,
            Source::Candidate => Self::Candidate,
            Source::Startup => Self::Startup,
            Source::Intended => Self::Intended,
            Source::Operational => Self::Operational,
            Source::System => Self::System,
        }
    }
}

/// Parses one of the protocol's enumerations, and lists its values in the help.
pub fn mode<M: netconf_runtime::Enumeration + Send + Sync>() -> impl clap::builder::TypedValueParser<Value = M>
{
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    let named = |name: String| M::ALL.iter().copied().find(|mode| mode.name() == name).ok_or("no such mode");
    PossibleValuesParser::new(M::NAMES).try_map(named)
}

#[derive(clap::Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Filter")]
pub struct Selection {
    /// Only what is at this path, such as /interfaces/interface[name='eth0']; repeatable. It needs a model
    #[arg(long, value_name = "PATH")]
    path: Vec<String>,
    /// A subtree filter as XML, alone or inside <filter>
    #[arg(long, value_name = "FILE")]
    subtree: Option<PathBuf>,
    /// An XPath filter. With a model, the names of its modules are prefixes
    #[arg(long, value_name = "EXPRESSION")]
    xpath: Option<String>,
}

impl Selection {
    pub fn filter(&self, schema: Option<&'static Schema>) -> Result<Filter> {
        if let Some(file) = &self.subtree {
            return Ok(Filter::subtree(&markup::elements(&Document::read(file)?, &["filter"])?.concat())?);
        }
        if let Some(text) = &self.xpath {
            let modules = schema.iter().flat_map(|schema| &schema.modules);
            let used = modules.filter(|module| text.contains(&format!("{}:", module.name)));
            return Ok(Filter::xpath(
                used.fold(XPath::new(text), |it, module| it.namespace(module.name, module.namespace)),
            ));
        }
        match schema {
            _ if self.path.is_empty() => Ok(Filter::all()),
            Some(schema) => Ok(Filter::paths(paths(schema, &self.path)?)),
            None => {
                Err(Failure::cannot_run("--path needs a model: give -p DIR, or use --subtree or --xpath"))
            }
        }
    }
}

pub fn paths(schema: &'static Schema, texts: &[String]) -> Result<Vec<InstanceId>> {
    texts.iter().map(|text| Ok(InstanceId::parse(schema, text)?)).collect()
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
        if schema.is_none() && self.to != Format::Xml {
            return Err(Failure::cannot_run("JSON and YAML need a model: give -p DIR"));
        }
        let session = self.device.connect().await?;
        // XML is shown as the device sent it, so that its tags and what the model lacks are kept.
        let text = match schema.filter(|_| self.to != Format::Xml) {
            Some(schema) => {
                render(&heard(self.fetch(&session, source, filter.untyped(schema)).await?), self.to)?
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
