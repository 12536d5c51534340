fn main() -> Result<(), netconf_codegen::Error> {
    netconf_codegen::configure().search_dir("yang").module("example-router").generate()
}
