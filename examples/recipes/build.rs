fn main() -> Result<(), netconf_codegen::Error> {
    netconf_codegen::configure().search_dir("../../yang/example-router").module("example-router").generate()
}
