//! Runs the generator from the command line, for scripts/check-models and scripts/bench-build.
//!
//! Each line of standard input is one model: `NAME` and then words of the forms `dir=PATH`,
//! `all=PATH`, `module=NAME`, `select=PATH` and `code=PATH`, apart by tabs. The one argument is the output folder.

use std::io::BufRead;
use std::process::ExitCode;

fn main() -> ExitCode {
    let folder = std::env::args().nth(1).unwrap_or_else(|| ".".into());
    let mut status = ExitCode::SUCCESS;
    for line in std::io::stdin().lock().lines().map_while(Result::ok) {
        let (name, words) = line.split_once('\t').unwrap_or((&line, ""));
        let builder = netconf_codegen::configure().out_dir(&folder).name(name);
        let builder = words.split('\t').fold(builder, |builder, word| match word.split_once('=') {
            Some(("dir", path)) => builder.search_dir(path),
            Some(("all", path)) => builder.all_modules_in(path),
            Some(("select", path)) => builder.select(path),
            Some(("code", path)) => builder.on_demand_in(path),
            _ => builder.module(word.trim_start_matches("module=")),
        });
        if let Err(error) = builder.generate() {
            eprintln!("error: {name}: {error}");
            status = ExitCode::FAILURE;
        }
    }
    status
}
