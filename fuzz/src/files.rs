//! What is read from files.

use std::path::PathBuf;
use std::sync::LazyLock;

use netconf_runtime::Schema;
use netconf_runtime::transport::fuzzing;

/// The one file in a folder that scripts/fuzz makes and removes.
fn file_with(name: &str, content: &[u8]) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| std::env::var_os("FUZZ_SCRATCH").unwrap().into());
    let file = FOLDER.join(name);
    std::fs::write(&file, content).unwrap();
    file
}

pub fn known_hosts(input: &[u8]) {
    const KEY: &str = "AAAAC3NzaC1lZDI1NTE5AAAAIFhmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZm";
    let file = file_with("known_hosts", input);
    if fuzzing::known_hosts(&file, "router.example", &format!("ssh-ed25519 {KEY}")) {
        assert!(fuzzing::text(input).contains(KEY));
    }
}

pub fn ssh_config(input: &[u8]) {
    // An include would read whatever file the fuzzer names.
    if !fuzzing::text(input).to_ascii_lowercase().contains("include") {
        fuzzing::config(&file_with("config", input), "router.example");
    }
}

pub fn yang(input: &[u8]) {
    let file = file_with("m.yang", input);
    let builder = netconf_codegen::configure().search_dir(file.parent().unwrap()).module("m");
    match builder.to_table() {
        Ok(table) => {
            Schema::from_table(&table.text).unwrap();
            builder.to_source().unwrap();
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}
