//! Juniper's modules are not part of this repository. Without them, the program only says where it looked.

use std::env;
use std::path::{Path, PathBuf};

/// Of Juniper's 32 MB of YANG, only these modules are read.
const MODULES: [&str; 8] = [
    "conf-interfaces",
    "conf-root",
    "rpc-chassis",
    "rpc-interfaces",
    "rpc-ping",
    "rpc-request",
    "rpc-route",
    "rpc-version",
];

/// Only these paths become Rust, so that it compiles in seconds.
const PATHS: [&str; 13] = [
    "/configuration/interfaces/interface/description",
    "/configuration/interfaces/interface/mtu",
    "/get-chassis-inventory",
    "/get-interface-information/output/interface-information/physical-interface/name",
    "/get-interface-information/output/interface-information/physical-interface/oper-status",
    "/get-interface-information/output/interface-information/physical-interface/traffic-statistics",
    "/get-route-summary-information/output/route-summary-information/route-table/protocols",
    "/get-route-summary-information/output/route-summary-information/route-table/table-name",
    "/get-route-summary-information/output/route-summary-information/route-table/total-route-count",
    "/get-software-information",
    "/ping",
    "/request-package-add",
    "/request-vmhost-reboot",
];

fn main() -> Result<(), netconf_codegen::Error> {
    let beside_repository = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let shared = env::var_os("NETCONF_SHARED").map_or_else(beside_repository, PathBuf::from);
    let models = shared.join("models/junos");
    println!("cargo::rerun-if-env-changed=NETCONF_SHARED");
    println!("cargo::rerun-if-changed={}", models.display());
    println!("cargo::rustc-env=SHARED={}", shared.display());
    println!("cargo::rustc-check-cfg=cfg(has_modules)");
    if !models.is_dir() {
        return Ok(());
    }
    println!("cargo::rustc-cfg=has_modules");

    let mut builder = netconf_codegen::configure().docs(false);
    for folder in ["common", "conf", "rpc"] {
        builder = builder.search_dir(models.join(folder));
    }
    for module in MODULES {
        builder = builder.module(format!("junos-qfx-{module}"));
    }
    for path in PATHS {
        builder = builder.select(path);
    }
    builder.generate()
}
