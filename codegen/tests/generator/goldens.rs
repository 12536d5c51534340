//! What each construct of YANG becomes, so that a change to the generator shows as a short diff.
//!
//! Each golden is compiled here too, under the lints that a strict user has.

use std::fs;
use std::path::Path;

fn assert_is_current(file: &str) {
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/generator").join(file);
    let mut builder = netconf_codegen::configure().all_modules_in(golden.with_extension("yang"));
    if let Some(program) = Some(golden.with_extension("txt")).filter(|program| program.exists()) {
        builder = builder.on_demand_in(program);
    }
    if std::env::var_os("UPDATE_STUBS").is_some() {
        builder.generate_source(&golden).unwrap();
    }
    let output = builder.to_source().unwrap();
    assert_eq!(output.warnings, []);
    assert!(
        fs::read_to_string(golden).unwrap().lines().eq(output.text.lines()),
        "run this test with UPDATE_STUBS=1, and read the diff"
    );
}

macro_rules! goldens {
    ($($name:ident $file:literal,)*) => {$(
        #[deny(missing_debug_implementations, unreachable_pub, unused, clippy::pedantic)]
        #[path = $file]
        mod $name;

        #[test]
        fn $name() {
            assert_is_current($file);
            // This parses the table.
            $name::schema();
        }
    )*};
}

goldens! {
    action "../goldens/action.rs",
    choice "../goldens/choice.rs",
    container "../goldens/container.rs",
    enumeration "../goldens/enumeration.rs",
    extensions "../goldens/extensions.rs",
    grouping "../goldens/grouping.rs",
    identity "../goldens/identity.rs",
    leaf "../goldens/leaf.rs",
    leaf_list "../goldens/leaf-list.rs",
    list "../goldens/list.rs",
    notification "../goldens/notification.rs",
    on_demand "../goldens/on-demand.rs",
    references "../goldens/references.rs",
    rpc "../goldens/rpc.rs",
    union "../goldens/union.rs",
}

/// The docs say `mod model;`, but this has always worked too.
mod included {
    include!("../goldens/leaf.rs");
}
