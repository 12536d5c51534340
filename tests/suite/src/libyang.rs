//! libyang, from Debian's `libyang2-dev`, as the peer in benchmarks.

use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use crate::yanglint::Yanglint;

/// `benches/libyang/measure.c`, compiled.
pub struct Libyang {
    folder: TempDir,
}

/// What libyang took for one document.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// From text in memory, with the check of each value against its type.
    pub parse: Duration,
    /// Every other constraint, and adding defaults.
    pub validate: Duration,
    /// The same in processor time, which other processes disturb less.
    pub validate_on_processor: Duration,
    /// To memory, in the format of the input, without white space or defaults.
    pub print: Duration,
    /// Resident bytes of the process, the input text included.
    pub peak_after_parse: u64,
    /// The same after validating and printing too.
    pub peak: u64,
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

    /// The best of some runs on valid configuration, in XML or JSON, each in a new process.
    pub fn measure(&self, model: &Yanglint, data: &[u8], runs: usize) -> Figures {
        let file = self.folder.path().join("data");
        std::fs::write(&file, data).expect("a writable file");
        let mut command = Command::new(self.folder.path().join("measure"));
        command.arg(if data.trim_ascii_start().starts_with(b"{") { "json" } else { "xml" });
        command.arg(&file).arg(&model.folder).args(&model.modules);
        let printed: String = (0..runs).map(|_| run(&mut command)).collect();
        let least = |name: &str| {
            let values =
                printed.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok());
            values.reduce(f64::min).expect("a figure")
        };
        Figures {
            parse: Duration::from_secs_f64(least("parse")),
            validate: Duration::from_secs_f64(least("validate")),
            validate_on_processor: Duration::from_secs_f64(least("validate_on_processor")),
            print: Duration::from_secs_f64(least("print")),
            peak_after_parse: least("peak_after_parse") as u64,
            peak: least("peak") as u64,
        }
    }
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}
