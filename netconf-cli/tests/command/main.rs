//! The command, run as its users run it.
#![cfg(unix)]

mod apply;
mod cache;
mod compat;
mod conditions;
mod cuts;
mod devices;
mod diagram;
mod files;
mod journey;
mod junos;
mod messages;
mod models;
mod prompts;
mod release;
mod saved;
mod secrets;
mod serve;
mod sessions;
mod site;
mod spellings;
mod tls;
mod trace;
mod vendors;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use netconf_lab::Lab;
use tempfile::TempDir;

const NETCONF: &str = env!("CARGO_BIN_EXE_netconf");
const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples");
const PORTS: &str = include_str!("../samples/ports.xml");
const SITE: &str = "-p yang -m site";

/// A folder to work in, with the sample modules in `yang/` and their data in `ports.xml`.
struct Desk(TempDir);

#[derive(Debug)]
struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.shell(&format!("cp -r '{SAMPLES}/yang' '{SAMPLES}/ports.xml' .")).exits(0);
        desk
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Writes a module to `own/`. Its prefix is its name.
    fn module(&self, name: &str, namespace: &str, body: &str) {
        let header = format!("yang-version 1.1; namespace '{namespace}'; prefix {name};");
        self.write(&format!("own/{name}.yang"), format!("module {name} {{ {header}\n{body} }}"));
    }

    /// Runs a command on this text, with the modules in `own/`.
    fn given(&self, text: &str, arguments: &str) -> Ran {
        self.write("given", text);
        self.run(format!("{arguments} -p own given"))
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell in which `netconf` is the command under test.
    fn spawn(&self, line: &str) -> Child {
        let path =
            format!("{}:{}", Path::new(NETCONF).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(self.0.path()).env("PATH", path);
        shell.env("XDG_CACHE_HOME", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"));
        shell.env_remove("NETCONF_PASSWORD").env_remove("NETCONF_PASSPHRASE").env_remove("NO_COLOR");
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn shell(&self, line: &str) -> Ran {
        Ran::of(self.spawn(line))
    }

    fn run(&self, arguments: impl AsRef<str>) -> Ran {
        self.shell(&format!("netconf {}", arguments.as_ref()))
    }

    /// Makes the key pair `key` and `key.pub`.
    fn with_key(self) -> Self {
        self.shell("ssh-keygen -q -t ed25519 -N '' -f key").exits(0);
        self
    }
}

impl Ran {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().unwrap_or(-1), out, err }
    }

    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in: {}", self.err);
        self
    }

    #[track_caller]
    fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in: {}", self.out);
        self
    }

    #[track_caller]
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

fn login(lab: &Lab) -> String {
    let (key, hosts) = (lab.client_key(), lab.known_hosts());
    format!("{} -F none -i {} --known-hosts {}", lab.destination(), key.display(), hosts.display())
}

/// The embedded server as a child process, which keeps its configuration in `state/`.
fn piped(options: &str) -> String {
    format!("--command 'netconf serve {SITE} --state state --admin me --stdio me {options}'")
}

fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success()
    );
}
