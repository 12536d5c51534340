//! The options that select part of a device's data.

use std::path::PathBuf;

use netconf_runtime::{Filter, InstanceId, Schema, XPath};

use crate::document::{Document, markup};
use crate::failure::{Failure, Result};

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
            return Ok(Filter::xpath(schema.into_iter().fold(XPath::new(text), XPath::in_model)));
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
