//! What the hello announces.

use netconf_runtime::protocol::{Capabilities, Version};
use netconf_runtime::schema::Module;

use super::{Model, content_id};
use crate::settings::{DefaultsMode, Settings, SystemMode};

pub fn capabilities(model: &Model, settings: &Settings) -> Capabilities {
    let is_new = settings.newest_version > Version::V1_0;
    let content = content_id(model, settings);
    let defaults = match settings.defaults {
        DefaultsMode::Explicit => "basic-mode=explicit&also-supported=report-all,report-all-tagged,trim",
        DefaultsMode::Trim => "basic-mode=trim&also-supported=report-all,report-all-tagged",
        DefaultsMode::ReportAll => "basic-mode=report-all&also-supported=explicit,trim",
    };
    let system = match settings.system {
        SystemMode::Explicit => "basic-mode=explicit&also-supported=report-all,report-all-tagged,trim",
        SystemMode::ReportAll => "basic-mode=report-all&also-supported=explicit,report-all-tagged,trim",
    };
    let optional = [
        ("writable-running:1.0", settings.has_writable_running),
        ("candidate:1.0", settings.has_candidate),
        ("confirmed-commit:1.0", settings.has_candidate),
        ("confirmed-commit:1.1", settings.has_candidate && is_new),
        ("rollback-on-error:1.0", true),
        ("validate:1.0", true),
        ("validate:1.1", is_new),
        ("startup:1.0", settings.has_startup),
        ("url:1.0?scheme=file", settings.url_dir.is_some()),
        ("xpath:1.0", true),
        ("notification:1.0", true),
        ("interleave:1.0", true),
        ("partial-lock:1.0", settings.has_writable_running),
        (&format!("with-defaults:1.0?{defaults}"), true),
        ("with-operational-defaults:1.0", true),
        (&format!("with-system:1.0?{system}"), true),
        (&format!("yang-library:1.0?revision=2019-01-04&module-set-id={content}"), true),
        (&format!("yang-library:1.1?revision=2019-01-04&content-id={content}"), true),
    ];
    let bases = [Version::V1_0, Version::V1_1].into_iter().filter(|base| *base <= settings.newest_version);
    let mut all: Capabilities = bases.map(Version::uri).collect();
    let present = optional.iter().filter(|(_, is_present)| *is_present);
    all.extend(present.map(|(name, _)| format!("urn:ietf:params:netconf:capability:{name}")));
    // RFC 7950 §5.6.4: YANG 1.1 modules are only in the library.
    let old = model.served(settings).filter(|module| module.is_implemented() && module.yang_version() == "1");
    all.extend(old.map(|module| announcement(module, settings)));
    all
}

fn announcement(module: &Module, settings: &Settings) -> String {
    let mut uri = format!("{}?module={}", module.namespace(), module.name());
    let parameters = [
        ("revision", module.revision().unwrap_or_default().to_owned()),
        ("features", features(module, settings).collect::<Vec<_>>().join(",")),
        ("deviations", module.deviated_by().join(",")),
    ];
    for (name, value) in parameters.iter().filter(|(_, value)| !value.is_empty()) {
        uri.extend(["&", name, "=", value]);
    }
    uri
}

pub(super) fn features(module: &Module, settings: &Settings) -> impl Iterator<Item = &'static str> {
    let is_on =
        |name, is_enabled| if module.name() == "ietf-netconf" { settings.has(name) } else { is_enabled };
    module.features().filter(move |(name, is_enabled)| is_on(name, *is_enabled)).map(|(name, _)| name)
}

impl Model {
    pub fn served(&self, settings: &Settings) -> impl Iterator<Item = &'static Module> {
        let is_served =
            |module: &&Module| module.name() != "ietf-netconf-partial-lock" || settings.has_writable_running;
        self.modules.iter().copied().filter(is_served)
    }
}
