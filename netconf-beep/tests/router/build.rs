fn main() -> Result<(), netconf_codegen::Error> {
    netconf_codegen::configure().all_modules_in("../../../yang/example-router").embed_sources(true).generate()
}
