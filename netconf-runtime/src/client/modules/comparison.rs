//! How a compiled model differs from a device's modules.

use std::fmt;

use netconf_syntax::message::printable;

use super::Module;
use crate::client::Session;
use crate::schema;
use crate::{Error, Schema};

/// One way in which a device differs from a model. `Display` says it in a line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are what they are called")]
pub enum Difference {
    /// The model has the nodes of a module that the device does not implement.
    MissingModule { module: String },
    /// The two have other revisions of a module.
    Revision { module: String, model: Option<String>, device: Option<String> },
    /// The model has a feature on that the device has off, so the device refuses its nodes.
    MissingFeature { module: String, feature: String },
    /// The device has a feature on that the model has off or lacks.
    ExtraFeature { module: String, feature: String },
    /// The device deviates from a module, and the model does not know how.
    ExtraDeviation { module: String, deviation: String },
    /// The model has deviations that the device does not list.
    MissingDeviation { module: String, deviation: String },
}

impl Session {
    /// Compares a model, such as `model::schema()`, with [`Self::modules`]. Modules that only the device
    /// has are no difference.
    pub async fn compare_model(&self, schema: &Schema) -> Result<Vec<Difference>, Error> {
        let on_device = self.modules().await?;
        let mut differences = Vec::new();
        for ours in schema.modules() {
            let theirs: Vec<_> = on_device.iter().filter(|module| module.name == ours.name()).collect();
            compare(ours, &theirs, &mut differences);
        }
        Ok(differences)
    }
}

fn compare(ours: &schema::Module, revisions: &[&Module], out: &mut Vec<Difference>) {
    let module = || ours.name().to_owned();
    let is_same_revision = |theirs: &&&Module| theirs.revision.as_deref() == ours.revision();
    let implemented = revisions.iter().find(|theirs| theirs.is_implemented);
    let theirs = match ours.is_implemented() {
        true => implemented,
        false => revisions.iter().find(is_same_revision).or(revisions.last()),
    };
    // A hello need not list what is only imported.
    let Some(theirs) = theirs else {
        return out.extend(ours.is_implemented().then(|| Difference::MissingModule { module: module() }));
    };
    if !is_same_revision(&theirs) {
        let (model, device) = (ours.revision().map(String::from), theirs.revision.clone());
        out.push(Difference::Revision { module: module(), model, device });
    }
    if !ours.is_implemented() || theirs.is_only_listed {
        return;
    }
    let features: Vec<_> = ours.features().filter(|(_, is_on)| *is_on).map(|(name, _)| name).collect();
    let (missing, extra) = unshared(&features, &theirs.features);
    out.extend(missing.into_iter().map(|feature| Difference::MissingFeature { module: module(), feature }));
    out.extend(extra.into_iter().map(|feature| Difference::ExtraFeature { module: module(), feature }));
    let (missing, extra) = unshared(ours.deviated_by(), &theirs.deviations);
    out.extend(
        missing.into_iter().map(|deviation| Difference::MissingDeviation { module: module(), deviation }),
    );
    out.extend(extra.into_iter().map(|deviation| Difference::ExtraDeviation { module: module(), deviation }));
}

/// The names that only the model has, and those that only the device has.
fn unshared(ours: &[&str], theirs: &[String]) -> (Vec<String>, Vec<String>) {
    let only_ours = ours.iter().filter(|name| !theirs.iter().any(|it| it == *name));
    let only_theirs = theirs.iter().filter(|name| !ours.contains(&name.as_str()));
    (only_ours.map(|name| name.to_string()).collect(), only_theirs.cloned().collect())
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&match self {
            Self::MissingModule { module } => format!("{module}: the device does not implement it"),
            Self::Revision { module, model, device } => {
                let [model, device] = [model, device].map(|revision| revision.as_deref().unwrap_or("none"));
                format!("{module}: the model has the revision {model}, and the device {device}")
            }
            Self::MissingFeature { module, feature } => {
                format!("{module}: the device lacks the feature {feature}")
            }
            Self::ExtraFeature { module, feature } => {
                format!("{module}: the model lacks the feature {feature}")
            }
            Self::ExtraDeviation { module, deviation } => {
                format!("{module}: the model lacks the device's deviations in {deviation}")
            }
            Self::MissingDeviation { module, deviation } => {
                format!("{module}: the device does not list the deviations in {deviation}")
            }
        }))
    }
}
