//! `get`, `get-config`, `get-data` and `get-schema`.

use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::xml::{Element, Writer, replace_forbidden};

use super::Request;
use super::parameters::{Parameters, invalid};
use crate::datastores::Store;
use crate::model::Source;
use crate::namespace::{BASE, MONITORING, NMDA, ORIGIN};
use crate::read::{Filter, Origin, Read, Report};
use crate::refusal::{Outcome, Refusal};
use crate::settings::{DefaultsMode, Settings};

pub fn get(request: &Request<'_>, parameters: Parameters) -> Outcome<String> {
    classic(request, Store::Running, true, parameters)
}

pub fn get_config(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    classic(request, parameters.store("source", &request.device.settings)?, false, parameters)
}

fn classic(
    request: &Request<'_>,
    store: Store,
    with_state: bool,
    mut parameters: Parameters,
) -> Outcome<String> {
    let mut read = Read { with_state, ..in_modes(store, &request.device.settings, &mut parameters)? };
    if let Some(filter) = parameters.take("filter") {
        read.filter = Filter::read(filter, &request.device.model)?;
    }
    parameters.finish()?;
    reply(request, &read, BASE)
}

/// A read in the modes that `with-defaults` and `with-system` ask for, or else in the basic ones.
pub fn in_modes(store: Store, settings: &Settings, parameters: &mut Parameters) -> Outcome<Read> {
    let mut read = Read::new(store, settings);
    read.defaults = with_defaults(settings, parameters)?.unwrap_or(read.defaults);
    let basic = read.system.or((store != Store::Startup).then_some(Report::Explicit));
    read.system = parameters.keyword("with-system", &Report::NAMES)?.or(basic);
    Ok(read)
}

/// RFC 6243 §4.5.1: a mode that is not announced is an `invalid-value`.
fn with_defaults(settings: &Settings, parameters: &mut Parameters) -> Outcome<Option<Report>> {
    let lacking = match settings.defaults {
        DefaultsMode::Explicit => None,
        DefaultsMode::Trim => Some(Report::Explicit),
        DefaultsMode::ReportAll => Some(Report::AllTagged),
    };
    let modes: Vec<_> = Report::NAMES.into_iter().filter(|(_, mode)| Some(*mode) != lacking).collect();
    parameters.keyword("with-defaults", &modes)
}

pub fn get_data(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let settings = &request.device.settings;
    let mut read = Read::new(parameters.datastore(settings)?, settings);
    read.filter = filter_spec(request, &mut parameters, "")?.unwrap_or_default();
    read.defaults = match with_defaults(settings, &mut parameters)? {
        // RFC 8526 §3.1.1.2: in operational, this too gives the values that are in use.
        Some(Report::Explicit) if read.with_state => Report::All,
        mode => mode.unwrap_or(read.defaults),
    };
    read.with_origin = parameters.flag("with-origin")?;
    read.refinement.config = parameters.parse("config-filter", "true or false")?;
    let depth = |text: &str| match text {
        "unbounded" => Some(None),
        _ => text.parse::<std::num::NonZeroU16>().ok().map(|depth| Some(usize::from(depth.get()))),
    };
    read.refinement.depth = parameters.read("max-depth", "unbounded, or from 1 to 65535", depth)?.flatten();
    let wanted = parameters.take_all("origin-filter");
    read.refinement.origins = match wanted.is_empty() {
        true => origins(&parameters.take_all("negated-origin-filter"), false)?,
        false => origins(&wanted, true)?,
    };
    if !read.with_state && (read.with_origin || read.refinement.origins.is_some()) {
        return Err(invalid("datastore", "must be operational for origins to be shown or filtered by"));
    }
    parameters.finish()?;
    reply(request, &read, NMDA)
}

/// The parameter `subtree-filter` or `xpath-filter`, whose name starts with `prefix`.
pub fn filter_spec(
    request: &Request<'_>,
    parameters: &mut Parameters,
    prefix: &str,
) -> Outcome<Option<Filter>> {
    if let Some(subtree) = parameters.take(&format!("{prefix}subtree-filter")) {
        return Ok(Some(Filter::subtree(subtree)));
    }
    let xpath = parameters.take(&format!("{prefix}xpath-filter"));
    xpath.map(|it| Filter::xpath(&it.xpath(it.text().trim_ascii()), &request.device.model)).transpose()
}

fn origins(leaves: &[Element], are_wanted: bool) -> Outcome<Option<Vec<Origin>>> {
    if let Some(leaf) =
        leaves.iter().find(|leaf| leaf.text_as_name().0.is_none_or(|namespace| namespace == NMDA))
    {
        return Err(invalid(leaf.name(), "must be an identity such as or:intended"));
    }
    let is_named =
        |origin: &Origin| leaves.iter().any(|leaf| leaf.text_as_name() == (Some(ORIGIN), origin.name()));
    let all = [Origin::Intended, Origin::System, Origin::Default].into_iter();
    Ok((!leaves.is_empty()).then(|| all.filter(|origin| is_named(origin) == are_wanted).collect()))
}

fn reply(request: &Request<'_>, read: &Read, namespace: &str) -> Outcome<String> {
    let mut out = Writer::new();
    out.start("data");
    if namespace != BASE {
        out.namespace("", namespace);
    }
    read.write(&mut out, request.device, &request.stores, &request.access)?;
    Ok(out.finish()?)
}

/// RFC 6022 §3.1.
pub fn get_schema(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let (name, version) = (parameters.need("identifier")?, parameters.take("version"));
    if parameters.take("format").is_some_and(|format| format.text_as_name().1 != "yang") {
        return Err(invalid("format", "must be yang"));
    }
    parameters.finish()?;
    let is_wanted = |source: &Source| {
        source.name == name.text().trim_ascii()
            && version.as_ref().is_none_or(|version| version.text().trim_ascii() == source.version)
    };
    match &request.device.model.sources().filter(is_wanted).collect::<Vec<_>>()[..] {
        [source] => Ok(Writer::new()
            .start("data")
            .namespace("", MONITORING)
            .text(replace_forbidden(source.text))
            .finish()?),
        [] => Err(invalid("identifier", "names no schema whose text the server has")),
        _ => Err(Refusal::new(ErrorTag::OperationFailed, "the schema has several versions; give one")
            .app_tag("data-not-unique")),
    }
}
