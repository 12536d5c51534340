//! The lines of ssh_config(5) that apply to one host.
//!
//! This file reads each `line`, follows includes with `glob`, and leaves `Match` to `criteria`. `tokens`
//! expands values, and `canonical` completes a short name. The ssh2-config crate has no `ProxyCommand`.

mod canonical;
mod criteria;
mod glob;
mod line;
mod tokens;

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tokio::runtime::Handle;
use tokio::sync::watch;

pub(super) use self::line::Line;
pub(super) use self::tokens::Usage;
use super::account;
use super::pattern::list_matches;
use crate::Error;
use crate::transport::address::parse_port;
use crate::transport::file::{bad_file, read_text};
use crate::xml::DAMAGED;

const MAX_INCLUDE_DEPTH: usize = 16;

/// Closed once nobody waits for the connection, which ends the commands that run for it.
pub(super) type Demand = watch::Sender<()>;

/// What the user named, which comes before the files.
pub(super) struct Destination {
    pub user: Option<String>,
    pub host: String,
    pub port: Option<u16>,
    pub default_port: u16,
}

pub(super) struct ConfigFile {
    pub path: PathBuf,
    /// The folder of its relative includes.
    pub base: PathBuf,
}

pub(super) struct Config {
    destination: Destination,
    demand: Demand,
    lines: Vec<Line>,
    /// The first reading settles it. In a second, `Host` sees this name and `HostName` has no effect.
    final_name: Option<String>,
    wants_final_pass: bool,
}

impl Config {
    /// May run commands and look names up. A file that does not exist is empty.
    pub fn read(files: &[ConfigFile], destination: Destination, demand: Demand) -> Result<Self, Error> {
        let mut config =
            Self { destination, demand, lines: Vec::new(), final_name: None, wants_final_pass: false };
        config.read_files(files)?;
        config.final_name = Some(config.canonical_name()?);
        if config.wants_final_pass || config.canonicalization().is_some() {
            config.read_files(files)?;
        }
        Ok(config)
    }

    /// The first value wins.
    pub fn get(&self, keyword: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.keyword == keyword)
    }

    /// As [`Self::get`], for a keyword that `none` turns off.
    pub fn unless_none(&self, keyword: &str) -> Option<&Line> {
        self.get(keyword).filter(|line| !line.is(&["none"]))
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter()
    }

    pub fn is_yes(&self, keyword: &str) -> bool {
        self.get(keyword).is_some_and(|line| line.is(&["yes", "true"]))
    }

    pub fn is_no(&self, keyword: &str) -> bool {
        self.get(keyword).is_some_and(|line| line.is(&["no", "false"]))
    }

    pub fn number(&self, keyword: &str, default: usize) -> Result<usize, Error> {
        let parse = |line: &Line| line.value().parse().map_err(|_| line.error("expected a number"));
        self.get(keyword).map_or(Ok(default), parse)
    }

    pub fn alias(&self) -> &str {
        &self.destination.host
    }

    pub fn host_name(&self) -> String {
        match (&self.final_name, self.get("hostname")) {
            (Some(name), _) => name.clone(),
            (None, Some(line)) => {
                let parts = line.value().split("%%").map(|part| part.replace("%h", self.alias()));
                parts.collect::<Vec<_>>().join("%")
            }
            (None, None) => self.alias().into(),
        }
    }

    pub fn user(&self) -> Option<&str> {
        self.destination.user.as_deref().or(self.get("user").map(Line::value)).or_else(|| account::user())
    }

    pub fn port(&self) -> Result<u16, Error> {
        match (self.destination.port, self.get("port")) {
            (Some(port), _) => Ok(port),
            (None, Some(line)) => parse_port(line.value())
                .or_else(|cause| account::service_port(line.value()).ok_or_else(|| line.error(cause))),
            (None, None) => Ok(self.destination.default_port),
        }
    }

    /// `ProxyJump` or `ProxyCommand`, whichever comes first.
    pub fn proxy(&self) -> Option<&Line> {
        let first = self.lines().find(|line| matches!(line.keyword, "proxyjump" | "proxycommand"));
        first.filter(|line| !line.is(&["none"]))
    }

    /// Runs a command that a file names, from a thread that may block.
    pub fn run(&self, command: Command, stdout: Stdio) -> io::Result<Output> {
        if cfg!(fuzzing) {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let mut command = tokio::process::Command::from(command);
        let child = command.stdin(Stdio::null()).stdout(stdout).kill_on_drop(true).spawn()?;
        Handle::current().block_on(async {
            tokio::select! {
                biased;
                () = self.demand.closed() => Err(io::ErrorKind::Interrupted.into()),
                output = child.wait_with_output() => output,
            }
        })
    }

    fn read_files(&mut self, files: &[ConfigFile]) -> Result<(), Error> {
        files.iter().try_for_each(|file| self.read_file(&file.path, &file.base, 0))
    }

    fn read_file(&mut self, path: &Path, base: &Path, depth: usize) -> Result<(), Error> {
        let text = match read_text(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
            read => read.map_err(|cause| bad_file(path, cause))?,
        };
        // An error here means that it cannot be told whether the block applies.
        let mut applies = Ok(true);
        for (index, text) in text.lines().enumerate() {
            let Some(line) = Line::parse(text, format!("{}:{}", path.display(), index + 1))? else {
                continue;
            };
            match (line.keyword, &applies) {
                ("host", _) => {
                    let name = self.final_name.as_deref().unwrap_or(self.alias());
                    applies = Ok(list_matches(line.arguments.iter().map(String::as_str), name));
                }
                ("match", _) => applies = self.evaluate(&line),
                (_, Err(_)) => return applies.map(drop),
                (_, Ok(false)) => {}
                _ if line.arguments.iter().any(|argument| argument.contains(DAMAGED)) => {
                    return Err(line.error("the value is not UTF-8; save the file as UTF-8"));
                }
                ("include", _) => self.include(&line, base, depth)?,
                _ => self.lines.push(line),
            }
        }
        Ok(())
    }

    fn include(&mut self, line: &Line, base: &Path, depth: usize) -> Result<(), Error> {
        if depth == MAX_INCLUDE_DEPTH {
            return Err(line.error(format_args!("includes are nested more than {MAX_INCLUDE_DEPTH} deep")));
        }
        for written in &line.arguments {
            // Only newer versions of ssh expand tokens here, so a `%` may be part of a name.
            let pattern = self.expand(written, Usage::Path).unwrap_or_else(|_| written.clone());
            let (start, pattern) = account::split_home(&pattern).unwrap_or((base.into(), &pattern));
            for file in glob::find(&start, pattern).iter().filter(|file| !file.is_dir()) {
                self.read_file(file, base, depth + 1)?;
            }
        }
        Ok(())
    }
}
