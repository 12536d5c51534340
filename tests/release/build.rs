//! The model of the examples, with the options that their own build scripts had.

fn main() -> Result<(), netconf_codegen::Error> {
    netconf_codegen::configure().search_dir("../../yang").module("example-router").generate()
}
