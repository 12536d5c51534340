fn main() -> Result<(), netconf_codegen::Error> {
    netconf_codegen::configure()
        // From Debian's libyuma-base: the revisions that netconfd speaks.
        .search_dir("/usr/share/yuma/modules/ietf")
        .module("ietf-interfaces")
        .module("ietf-ip")
        .module("iana-if-type")
        .module("ietf-system")
        .generate()
}
