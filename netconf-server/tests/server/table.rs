//! The schema of the protocol's modules, which the server carries as a generated table.

use std::path::Path;

#[path = "../../src/model/protocol.rs"]
mod protocol;

#[test]
fn the_checked_in_table_has_not_drifted() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let table = protocol::IMPLEMENTED
        .iter()
        .fold(netconf_codegen::configure(), |builder, (name, _)| builder.module(name))
        .search_dir(package.join("../yang"))
        .features("ietf-subscribed-notifications", protocol::SUBSCRIPTION_FEATURES)
        .to_table()
        .unwrap();
    let file = package.join("src/model/protocol.table");
    if std::env::var_os("UPDATE_STUBS").is_some() {
        std::fs::write(&file, &table.text).unwrap();
    }
    assert_eq!(table.warnings, []);
    assert!(
        std::fs::read_to_string(file).unwrap() == table.text,
        "run this test with UPDATE_STUBS=1 and commit the result"
    );
}
