//! Makes Rust source of the pages' blocks. `src/lib.rs` has the conventions.

#[allow(dead_code, reason = "the test that runs the pages uses the rest")]
#[path = "src/page.rs"]
mod page;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use page::{Block, Page};

/// The variables that reference pages use without saying where they come from.
const GIVEN: &str = include_str!("src/given.txt");
/// Readers paste from these, so they get no hidden imports.
const GUIDES: [&str; 6] = ["readme", "tutorial", "devices", "files", "testing", "scale"];

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let repository = Path::new("../..");
    // `cargo package --workspace` builds a copy of this crate away from the pages. It runs no test there.
    if !repository.join("docs").exists() {
        return Ok(fs::write(out.join("pages.rs"), r#"compile_error!("the pages are not in ../../docs");"#)?);
    }
    for watched in ["../../docs", "../../README.md", "pages"] {
        println!("cargo::rerun-if-changed={watched}");
    }

    let mut source = String::new();
    for page in page::all(repository) {
        let name = page.name.replace('-', "_");
        let (files, fragments) = rust_of(&page);
        let is_guide = GUIDES.contains(&&*page.name);
        let mut items = if !is_guide {
            function(GIVEN, &fragments, "use super::*;")
        } else if fragments.is_empty() {
            String::new()
        } else {
            let model = "mod model { netconf_runtime::include_yang!(); }";
            function("let device: netconf_runtime::Session = super::given();", &fragments, model)
        };
        items.extend(files.iter().map(|file| format!("mod line_{} {{\n{}}}\n", file.line, file.text)));
        if is_guide && items.contains("include_yang!()") {
            let own = page.fixtures.map(|folder| folder.join("yang")).filter(|folder| folder.exists());
            let yang = own.unwrap_or_else(|| repository.join("yang/example-router"));
            netconf_codegen::configure().all_modules_in(yang).name(&name).generate()?;
            items = items.replace("include_yang!()", &format!("include_yang!({name:?})"));
        }
        source += &format!("mod {name}_md {{\n{items}}}\n");
    }
    fs::write(out.join("model.rs"), "pub use netconf_suite::ietf::*;")?;
    Ok(fs::write(out.join("pages.rs"), source)?)
}

/// The whole files and the fragments that are to be compiled here.
fn rust_of(page: &Page) -> (Vec<&Block>, Vec<&Block>) {
    let is_run = page.fixtures.is_some();
    let runs_cargo = |block: &Block| block.language() == "console" && block.text.contains("$ cargo ");
    let builds_its_files = is_run && page.blocks.iter().any(runs_cargo);
    let (mut files, mut fragments) = (Vec::new(), Vec::new());
    for block in page.blocks.iter().filter(|block| block.language() == "rust") {
        match (block.attribute("title"), block.attribute("output-of")) {
            (Some(_), _) if builds_its_files => {}
            (Some(_), _) => files.push(block),
            (_, Some(_)) if is_run => {}
            _ if block.info == "rust" => fragments.push(block),
            _ => panic!("{}:{}: nothing would check ```{}", page.file.display(), block.line, block.info),
        }
    }
    (files, fragments)
}

/// The fragments are nested scopes, so each sees those before it.
fn function(variables: &str, fragments: &[&Block], scope: &str) -> String {
    let nest = |later, block: &&Block| format!("{{\n{}{later}}}\n", block.text);
    let body = fragments.iter().rev().fold(String::new(), nest);
    let signature = "async fn fragments() -> Result<(), Box<dyn std::error::Error>>";
    format!("{scope}\n{signature} {{\n{variables}\n{body}Ok(())\n}}\n")
}
