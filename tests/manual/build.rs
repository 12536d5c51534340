//! Makes a function of each page. Its blocks are nested scopes, so each sees those before it.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The variables that pages use without saying where they come from.
const GIVEN: &str = include_str!("src/given.txt");

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let repository = Path::new("../..");
    // `cargo package --workspace` builds a copy of this crate away from the pages. It runs no test there.
    if !repository.join("docs").exists() {
        return fs::write(out.join("pages.rs"), r#"compile_error!("the pages are not in ../../docs");"#);
    }
    let mut pages: Vec<PathBuf> =
        fs::read_dir(repository.join("docs"))?.flatten().map(|entry| entry.path()).collect();
    pages.push(repository.join("README.md"));
    pages.sort();
    println!("cargo::rerun-if-changed=../../docs\ncargo::rerun-if-changed=../../README.md");

    let mut source = String::new();
    for page in pages {
        let text = fs::read_to_string(&page)?;
        let blocks: Vec<&str> =
            text.split("\n```rust\n").skip(1).filter_map(|rest| Some(rest.split_once("\n```")?.0)).collect();
        // A block that asks for anything else would go unchecked.
        assert_eq!(
            blocks.len(),
            text.matches("```rust").count(),
            "{}: fence Rust with ```rust alone",
            page.display()
        );
        let name = page.file_stem().unwrap_or_default().to_string_lossy().to_lowercase().replace('-', "_");
        let nested =
            blocks.iter().rev().fold(String::new(), |later, block| format!("{{\n{block}\n{later}}}\n"));
        source +=
            &format!("async fn {name}() -> Result<(), Box<dyn Error>> {{\n{GIVEN}\n{nested}Ok(())\n}}\n");
    }
    fs::write(out.join("model.rs"), "pub use netconf_suite::ietf::*;")?;
    fs::write(out.join("pages.rs"), source)
}
