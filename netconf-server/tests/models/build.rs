use netconf_codegen::{Error, configure};

fn main() -> Result<(), Error> {
    for name in ["acme", "rfc6241", "with-system"] {
        let modules = configure().search_dir("protocol").all_modules_in(format!("yang/{name}"));
        modules.name(name).embed_sources(true).generate()?;
    }
    configure()
        // From Debian's libyuma-base: the revisions that netconfd speaks.
        .search_dir(netconf_lab::IETF_MODULES)
        .module("ietf-interfaces@2014-05-08")
        .module("ietf-ip")
        .module("iana-if-type")
        .docs(false)
        .name("ietf")
        .generate()
}
