//! `yanglint`, from Debian's `libyang2-tools`, as the other implementation.

use std::path::{Path, PathBuf};
use std::process::Command;

use netconf_lab::IETF_MODULES;

/// `yanglint` with the modules of one model.
pub struct Yanglint {
    pub(crate) folder: PathBuf,
    pub(crate) modules: Vec<PathBuf>,
}

impl Yanglint {
    /// For the model in `yang/NAME`.
    pub fn of(name: &str) -> Self {
        Self::in_folder(Path::new(env!("CARGO_MANIFEST_DIR")).join("yang").join(name))
    }

    /// For all the modules in a folder.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        let files =
            std::fs::read_dir(&folder).expect("the model's folder").flatten().map(|entry| entry.path());
        let is_module =
            |file: &PathBuf| !std::fs::read_to_string(file).expect("a module").contains("belongs-to");
        let mut modules: Vec<PathBuf> = files.filter(is_module).collect();
        modules.sort();
        Self { folder, modules }
    }

    /// For the modules that have nodes in a schema, which are somewhere in a folder.
    pub fn among(folder: impl Into<PathBuf>, schema: &netconf_runtime::Schema) -> Self {
        let (folder, mut modules) = (folder.into(), Vec::new());
        let mut waiting = vec![folder.clone()];
        while let Some(path) = waiting.pop() {
            waiting
                .extend(std::fs::read_dir(&path).into_iter().flatten().flatten().map(|entry| entry.path()));
            let module = path.file_stem().and_then(|name| schema.module_by_name(name.to_str()?));
            modules.extend(module.is_some_and(|module| module.is_implemented()).then_some(path));
        }
        Self { folder, modules }
    }

    /// For [`crate::ietf`].
    pub fn ietf() -> Self {
        let names = [
            "ietf-interfaces@2014-05-08",
            "ietf-ip@2014-06-16",
            "iana-if-type@2014-05-08",
            "ietf-system@2014-08-06",
        ];
        Self {
            folder: IETF_MODULES.into(),
            modules: names.iter().map(|name| format!("{IETF_MODULES}/{name}.yang").into()).collect(),
        }
    }

    /// The command with its modules, to which options and a data file are added.
    pub fn command(&self) -> Command {
        let mut command = Command::new("yanglint");
        command.env("TZ", "UTC").arg("-p").arg(&self.folder).args(&self.modules);
        command
    }

    /// Reads XML or JSON as data of a `--type`, and prints it in a format. The error is its complaint.
    pub fn convert(&self, data: impl AsRef<[u8]>, kind: &str, format: &str) -> Result<String, String> {
        self.convert_with(&[], data, kind, format)
    }

    /// As [`Self::convert`], with more options.
    pub fn convert_with(
        &self,
        options: &[&str],
        data: impl AsRef<[u8]>,
        kind: &str,
        format: &str,
    ) -> Result<String, String> {
        let suffix = if data.as_ref().trim_ascii_start().starts_with(b"{") { ".json" } else { ".xml" };
        let file = tempfile::Builder::new().suffix(suffix).tempfile().expect("a temporary file");
        std::fs::write(&file, data).expect("a writable file");
        let output = self
            .command()
            .args(["-t", kind, "-f", format])
            .args(options)
            .arg(file.path())
            .output()
            .expect("yanglint runs; see scripts/test");
        match output.status.success() {
            true => Ok(String::from_utf8_lossy(&output.stdout).into()),
            false => Err(String::from_utf8_lossy(&output.stderr).into()),
        }
    }

    /// The canonical JSON of data that it must accept.
    #[track_caller]
    pub fn json(&self, data: impl AsRef<[u8]>, kind: &str) -> String {
        match self.convert(data, kind, "json") {
            Ok(json) => json,
            Err(complaint) => panic!("yanglint refuses the data: {complaint}"),
        }
    }
}
