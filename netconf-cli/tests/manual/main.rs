//! Runs the commands that the manual shows. `tests/manual/src/lib.rs`, at the repository's root, has the
//! conventions.
#![cfg(unix)]

#[path = "../../../tests/manual/src/page.rs"]
mod page;
mod shell;
mod shown;

use std::path::Path;
use std::{env, fs, thread};

use page::{Block, Page};
use shell::Shell;
use shown::Shown;

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

#[test]
fn commands_print_what_the_pages_show() {
    let mut pages = page::all(repository());
    for page in pages.iter().filter(|page| page.fixtures.is_none()) {
        let shows_output = page.blocks.iter().any(|block| !Shown::all_in(block).is_empty());
        assert!(!shows_output, "{} shows output, so it needs a folder in tests/manual/pages", page.name);
    }
    let only = env::var("PAGE").ok();
    pages.retain(|page| page.fixtures.is_some() && only.as_ref().is_none_or(|name| *name == page.name));
    assert!(only.is_none() || !pages.is_empty(), "no such page has a folder in tests/manual/pages");

    let faults: Vec<String> = thread::scope(|scope| {
        let runs: Vec<_> = pages.iter().map(|page| scope.spawn(|| faults_of(page))).collect();
        runs.into_iter().flat_map(|run| run.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

fn faults_of(page: &Page) -> Vec<String> {
    let at = |line: usize, fault: String| format!("{}:{line}: {fault}", page.file.display());
    let mut shell = match Shell::start(page.fixtures.as_ref().unwrap()) {
        Ok(shell) => shell,
        Err(fault) => return vec![at(1, fault)],
    };
    let mut faults = Vec::new();
    for block in &page.blocks {
        if let Some(title) = block.attribute("title") {
            faults.extend(write(block, title, &mut shell).err().map(|fault| at(block.line, fault)));
        }
        for shown in Shown::all_in(block) {
            match shell.run(&shown.command, |printed| shown.matches(printed)) {
                Ok(ran) => faults.extend(shown.fault(&ran).map(|fault| at(shown.line, fault))),
                Err(fault) => {
                    faults.push(at(shown.line, fault));
                    return faults;
                }
            }
        }
    }
    faults
}

fn write(block: &Block, title: &str, shell: &mut Shell) -> Result<(), String> {
    let file = shell.folder()?.join(title);
    let mut text = shell.with_own_port(&block.text);
    if block.language() == "diff" {
        text = patched(&fs::read_to_string(&file).map_err(|cause| format!("{title}: {cause}"))?, &text)?;
    }
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(file, text).map_err(|cause| format!("{title}: {cause}"))
}

fn patched(text: &str, diff: &str) -> Result<String, String> {
    let without = |sign| -> String {
        let lines = diff.lines().filter(|line| !line.starts_with(sign));
        lines.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())).collect()
    };
    let (old, new) = (without('+'), without('-'));
    match text.matches(&old).count() {
        1 => Ok(text.replace(&old, &new)),
        count => Err(format!("the file has the lines to change {count} times:\n{text}")),
    }
}
