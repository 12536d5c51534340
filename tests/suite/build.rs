//! Generates a model from each folder in `yang/`, and the models that need options.

use netconf_codegen::{Error, configure};

/// From Debian's `libyuma-base`: the modules that `netconfd` speaks.
const IETF: &str = "/usr/share/yuma/modules/ietf";

fn main() -> Result<(), Error> {
    for folder in std::fs::read_dir("yang").expect("yang/ is there").flatten() {
        configure().name(folder.file_name().to_string_lossy()).all_modules_in(folder.path()).generate()?;
    }
    println!("cargo::rerun-if-changed=yang");

    configure()
        .search_dir(IETF)
        .module("ietf-interfaces@2014-05-08")
        .module("ietf-ip")
        .module("iana-if-type")
        .module("ietf-system")
        .name("ietf")
        .generate()
}
