//! Generates a model from each folder in `yang/`, and the models that need options.

use netconf_codegen::{Builder, Error, configure};
use netconf_lab::IETF_MODULES;

fn main() -> Result<(), Error> {
    for folder in std::fs::read_dir("yang").expect("yang/ is there").flatten() {
        configure()
            .name(folder.file_name().to_string_lossy())
            .all_modules_in(folder.path())
            .serde(true)
            .generate()?;
    }
    println!("cargo::rerun-if-changed=yang");

    for model in ["awkward", "kinds", "rules", "unruly", "vendor"] {
        let builder = configure().name(format!("{model}-on-demand")).all_modules_in(format!("yang/{model}"));
        builder.on_demand_in("tests/data/on_demand/program.rs").serde(true).generate()?;
    }

    configure().name("large").all_modules_in("samples/large").generate()?;

    let mut with_derives = configure().name("serde_derives").all_modules_in("yang/kinds").docs(false);
    for path in ["/values", "/routes", "/rule"] {
        with_derives = with_derives.select(path).derive(path, "serde::Serialize, serde::Deserialize");
    }
    with_derives.serde(true).generate()?;

    ["/values/vlan", "/values/limit", "/values/same-level", "/routes", "/rule"]
        .into_iter()
        .fold(configure().name("tailored").all_modules_in("yang/kinds"), Builder::select)
        .exclude("/rule/tag")
        .state(false)
        .rename("/values", "settings")
        .derive("/rule", "Eq, Hash")
        .map_typedef("kinds:vlan", "crate::custom::Vlan")
        .map_typedef("kinds:limit", "crate::custom::Cap")
        .generate()?;

    // Only the benchmarks use OpenConfig, and without its folder that model is empty.
    println!("cargo::rerun-if-env-changed=NETCONF_OPENCONFIG");
    let openconfig = match std::env::var_os("NETCONF_OPENCONFIG") {
        Some(folder) => {
            configure().search_dir(folder).module("openconfig-if-ip").module("openconfig-if-ethernet")
        }
        None => configure().module("ietf-yang-types"),
    };
    const UNTYPED: &str = "benches/codec/untyped.rs";
    openconfig.clone().name("openconfig-on-demand").on_demand_in(UNTYPED).generate()?;
    openconfig.name("openconfig").generate()?;

    configure().search_dir(IETF_MODULES).module("ietf-netconf-monitoring").name("monitoring").generate()?;
    let ietf = configure()
        .serde(true)
        .search_dir(IETF_MODULES)
        .module("ietf-interfaces@2014-05-08")
        .module("ietf-ip")
        .module("iana-if-type")
        .module("ietf-system");
    ietf.clone().name("ietf-on-demand").on_demand_in(UNTYPED).generate()?;
    ietf.name("ietf").generate()
}
