//! libyang, from Debian's `libyang2-dev`, as the peer in benchmarks.

use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use crate::yanglint::Yanglint;

/// `benches/libyang/measure.c`, compiled.
pub struct Libyang {
    folder: TempDir,
}

/// What libyang took to read and write one document.
#[derive(Clone, Copy, Debug)]
pub struct Codec {
    /// From text in memory, with the check of each value against its type.
    pub parse: Duration,
    /// To memory, in the format of the input, without white space.
    pub print: Duration,
    /// How many bytes parsing added to the process.
    pub tree_size: u64,
}

impl Libyang {
    pub fn compile() -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/libyang/measure.c");
        run(Command::new("cc")
            .args(["-O2", "-Wall", source, "-lyang", "-o"])
            .arg(folder.path().join("measure")));
        Self { folder }
    }

    /// The best of some runs on XML or JSON, each in a new process.
    pub fn codec(&self, model: &Yanglint, data: &[u8], runs: usize) -> Codec {
        let least = self.measure("print", model, data, runs);
        let (parse, print) =
            (Duration::from_secs_f64(least("parse")), Duration::from_secs_f64(least("print")));
        Codec { parse, print, tree_size: (least("peak_after_parse") - least("peak_before_parse")) as u64 }
    }

    /// The least processor time for the constraints that parsing does not check, on valid configuration.
    pub fn validation(&self, model: &Yanglint, data: &[u8], runs: usize) -> Duration {
        Duration::from_secs_f64(self.measure("validate", model, data, runs)("validate"))
    }

    /// Gives the least of each figure by its name.
    fn measure(&self, job: &str, model: &Yanglint, data: &[u8], runs: usize) -> impl Fn(&str) -> f64 {
        let file = self.folder.path().join("data");
        std::fs::write(&file, data).expect("a writable file");
        let mut command = Command::new(self.folder.path().join("measure"));
        command.arg(job).arg(&file).arg(&model.folder).args(&model.modules);
        let printed: String = (0..runs).map(|_| run(&mut command)).collect();
        move |name| {
            let values =
                printed.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok());
            values.reduce(f64::min).expect("a figure")
        }
    }
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}
