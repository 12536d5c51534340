//! `netconf new`.

use std::fs;
use std::path::{Path, PathBuf};

use netconf_codegen::device::{Header, Record};
use netconf_codegen::inspect::{Inspection, Node};

use super::schemas;
use crate::device::Device;
use crate::failure::{Failure, Result, Status};
use crate::interrupt::Interrupt;
use crate::model::{self, Model, Use};
use crate::terminal;

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub struct New {
    /// The folder to create, which names the crate
    #[arg(value_name = "CRATE")]
    folder: PathBuf,
    #[command(flatten)]
    device: Device,
    /// Depend on the libraries in this git repository
    #[arg(long, value_name = "URL", group = "libraries")]
    git: Option<String>,
    /// Depend on the libraries in this checkout, or among these unpacked packages
    /// [default: the source of this command, if that is still there]
    #[arg(long, value_name = "DIR", group = "libraries")]
    path: Option<PathBuf>,
    #[command(flatten)]
    model: Model,
}

impl New {
    pub async fn run(mut self) -> Result {
        let name = self.crate_name()?;
        if self.device.is_given() != self.model.folders.is_empty() {
            return Err(Failure::cannot_run("give either a DEVICE or a folder of modules with -p DIR"));
        }
        let manifest = self.manifest(&name)?;
        let yang = self.folder.join("yang");
        // What may wait for the user or take long comes before the folder, since Ctrl-C there cleans nothing up.
        let (draft, model) = if self.device.is_given() {
            let session = self.device.connect().await?;
            let (interrupt, draft) = (Interrupt::catch()?, Draft::create(&self.folder)?);
            let download = schemas::download(&session, &yang, &self.model.modules, false);
            interrupt.unless(download).await.ok_or_else(Failure::interrupted)??;
            self.model.folders.push(yang.clone());
            (draft, model::inspection_of(&self.model.builder()?)?)
        } else {
            let model = model::inspection_of(&self.model.builder()?)?;
            let draft = Draft::create(&self.folder)?;
            self.copy_modules(&model, &yang)?;
            (draft, model)
        };
        for (file, text) in [
            ("Cargo.toml", &*manifest),
            ("build.rs", &self.build_script(yang.join(Record::FILE).exists())),
            ("src/main.rs", &main_program(&model, &self.model.modules)?),
            (".gitignore", "/target\n"),
        ] {
            terminal::save(&self.folder.join(file), text)?;
        }
        draft.keep();
        let device = self.device.destination.as_deref().unwrap_or("USER@HOST");
        terminal::note(format_args!(
            "Made the crate {name}. Next:\n  cd {}\n  cargo run -- {device}",
            self.folder.display()
        ));
        Ok(Status::Done)
    }

    fn crate_name(&self) -> Result<String> {
        const TAKEN: [&str; 9] = [
            "build",
            "deps",
            "examples",
            "incremental",
            "std",
            "test",
            "tokio",
            "netconf-codegen",
            "netconf-runtime",
        ];
        if self.folder.symlink_metadata().is_ok() {
            return Err(Failure::cannot_run(format_args!("{} exists already", self.folder.display())));
        }
        let name = self.folder.file_name().unwrap_or_default().to_string_lossy();
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
        if !is_plain || !name.starts_with(|c: char| c.is_ascii_alphabetic()) || TAKEN.contains(&&*name) {
            let rule =
                "start with a letter, use letters, digits, - and _, and avoid the names that Cargo keeps";
            return Err(Failure::cannot_run(format_args!("{name:?} cannot name a crate: {rule}")));
        }
        Ok(name.into())
    }

    fn manifest(&self, name: &str) -> Result<String> {
        let own_source = Path::new(env!("CARGO_MANIFEST_DIR")).parent();
        let version = quoted(VERSION);
        let [runtime, codegen, patches] = match (&self.git, &self.path) {
            (Some(url), _) => [0, 1, 2].map(|at| if at < 2 { format!("{{ git = {} }}", quoted(url)) } else { String::new() }),
            (_, Some(folder)) => libraries_in(folder).ok_or_else(|| {
                Failure::cannot_run(format_args!("{} is no checkout, and lacks the packages of version {VERSION}", folder.display()))
            })?,
            // Cargo unpacks what it gets from a registry in registry/src, and then has the libraries too.
            _ => own_source.filter(|it| !it.parent().is_some_and(|up| up.ends_with("registry/src"))).and_then(libraries_in).unwrap_or_else(|| {
                terminal::note("The crate depends on the libraries by version. If no registry has them, use --git or --path.");
                [version.clone(), version.clone(), String::new()]
            }),
        };
        Ok(format!(
            "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n\
             [dependencies]\nnetconf-runtime = {runtime}\n\
             tokio = {{ version = \"1\", features = [\"macros\", \"rt-multi-thread\"] }}\n\n\
             [build-dependencies]\nnetconf-codegen = {codegen}\n{patches}\n\
             # Libraries build faster without debug information. Your own code keeps it.\n\
             [profile.dev.package.\"*\"]\ndebug = false\n\n\
             # Delete this to make the crate a member of a workspace around it.\n[workspace]\n"
        ))
    }

    /// Only the files that the model was read from.
    fn copy_modules(&self, model: &Inspection, yang: &Path) -> Result<()> {
        let record = self.model.uses().find(|(_, role)| matches!(role, Use::Device));
        for file in model.files().iter().filter(|file| !file.ends_with(Record::FILE)) {
            let bytes = fs::read(file).map_err(Failure::io("read", file))?;
            let header = Header::read(&bytes).map_err(Failure::cannot_run)?;
            let copy = schemas::file_of(yang, &(header.name, header.revision));
            let copy = copy.unwrap_or_else(|| yang.join(file.file_name().unwrap_or_default()));
            fs::write(&copy, bytes).map_err(Failure::io("write", &copy))?;
        }
        if let Some((folder, _)) = record {
            fs::copy(folder.join(Record::FILE), yang.join(Record::FILE))
                .map_err(Failure::io("copy from", folder))?;
        }
        Ok(())
    }

    fn build_script(&self, is_device: bool) -> String {
        let start = match (is_device, self.model.modules.is_empty()) {
            (true, _) => "device_dir",
            (_, true) => "all_modules_in",
            _ => "search_dir",
        };
        let mut calls = vec![format!("{start}(\"yang\")")];
        calls.extend(self.model.modules.iter().map(|module| format!("module({module:?})")));
        calls.extend(
            self.model.features.iter().map(|(module, names)| format!("features({module:?}, {names:?})")),
        );
        let calls: String = calls.iter().map(|call| format!("        .{call}\n")).collect();
        format!(
            "fn main() -> Result<(), netconf_codegen::Error> {{\n    netconf_codegen::configure()\n{calls}        .on_demand()\n        .generate()\n}}\n"
        )
    }
}

/// The new crate's folder, which is removed unless it is kept, so that a failure leaves nothing behind.
struct Draft(Option<PathBuf>);

impl Draft {
    fn create(folder: &Path) -> Result<Self> {
        // This fails if the folder exists, so what is removed is only ever ours.
        fs::create_dir(folder).map_err(Failure::io("create", folder))?;
        let draft = Self(Some(folder.into()));
        for inner in ["src", "yang"].map(|name| folder.join(name)) {
            fs::create_dir(&inner).map_err(Failure::io("create", &inner))?;
        }
        Ok(draft)
    }

    fn keep(mut self) {
        self.0 = None;
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(folder) = &self.0 {
            fs::remove_dir_all(folder).ok();
        }
    }
}

/// A TOML string, whose escapes are JSON's.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The runtime's dependency, the generator's, and the patches that they need.
fn libraries_in(folder: &Path) -> Option<[String; 3]> {
    let folder = folder.canonicalize().ok()?;
    let at = |name: &str| {
        let path = Some(folder.join(name)).filter(|path| path.join("Cargo.toml").exists())?;
        Some(format!("{{ path = {} }}", quoted(path.to_str()?)))
    };
    if let (Some(runtime), Some(codegen)) = (at("netconf-runtime"), at("codegen")) {
        return Some([runtime, codegen, String::new()]);
    }
    // Packages name each other by version.
    let patch = |name: &str| Some(format!("{name} = {}\n", at(&format!("{name}-{VERSION}"))?));
    let patches: Option<String> =
        ["netconf-codegen", "netconf-data", "netconf-derive", "netconf-runtime", "netconf-syntax"]
            .into_iter()
            .map(patch)
            .collect();
    Some([quoted(VERSION), quoted(VERSION), format!("\n[patch.crates-io]\n{}", patches?)])
}

/// It reads a part of the model that the user asked for, or else the interfaces, or else all.
fn main_program(model: &Inspection, asked: &[String]) -> Result<String> {
    let rank = |node: &Node| {
        let place = asked.iter().position(|name| name.split('@').next() == Some(node.module()));
        (place.unwrap_or(usize::MAX), node.name() != "interfaces")
    };
    let readable =
        model.nodes("/", Some(1))?.into_iter().filter(|node| node.is_config() && node.is_current());
    let paths = readable.filter_map(|node| Some((rank(&node), node.rust_path()?)));
    let path = paths.min().map_or("root()", |(_, path)| path);
    Ok(include_str!("../../templates/main.rs.in").replace("{path}", path))
}
