fn main() -> Result<(), netconf_codegen::Error> {
    netconf_codegen::configure()
        .search_dir("yang")
        .module("ietf-interfaces")
        .module("ietf-ip")
        .module("iana-if-type")
        .generate()
}
