//! The local user and machine, as ssh_config refers to them.

use std::path::{Path, PathBuf, is_separator};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use crate::transport::Process;

pub(super) fn user() -> Option<&'static str> {
    // Containers and cron often set none of these.
    static USER: LazyLock<Option<String>> = LazyLock::new(|| {
        ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(variable).or_else(|| printed("id", &["-un"]))
    });
    USER.as_deref()
}

pub(super) fn user_id() -> Option<String> {
    printed("id", &["-u"])
}

pub(super) fn host_name() -> Option<String> {
    if cfg!(windows) { printed("hostname", &[]) } else { printed("uname", &["-n"]) }
}

/// Where the machine's ssh_config and ssh_known_hosts are.
pub(super) fn system_folder() -> PathBuf {
    if cfg!(windows) {
        Path::new(variable("ProgramData").as_deref().unwrap_or(r"C:\ProgramData")).join("ssh")
    } else {
        "/etc/ssh".into()
    }
}

/// Splits `~/rest` or `~user/rest` into that home and the rest.
pub(super) fn split_home(path: &str) -> Option<(PathBuf, &str)> {
    let path = path.strip_prefix('~')?;
    let (user, rest) = path.split_once(is_separator).unwrap_or((path, ""));
    let home = if user.is_empty() { env::home_dir() } else { home_of(user) };
    Some((home?, rest.trim_start_matches(is_separator)))
}

pub(super) fn expand_tilde(path: &str) -> PathBuf {
    match split_home(path) {
        Some((home, "")) => home,
        Some((home, rest)) => home.join(rest),
        None => path.into(),
    }
}

/// The shell asks the system's user database, which the standard library cannot.
fn home_of(user: &str) -> Option<PathBuf> {
    if !user.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c)) {
        return None;
    }
    printed("/bin/sh", &["-c", &format!("echo ~{user}")]).map(PathBuf::from).filter(|home| home.has_root())
}

/// ssh gives the commands of its configuration to the user's shell, so they may use that shell's syntax.
pub(super) fn in_own_shell(line: &str) -> Process {
    let is_shell = |path: &PathBuf| path.is_file() && !path.ends_with("nologin") && !path.ends_with("false");
    match variable("SHELL").map(PathBuf::from).filter(|path| cfg!(unix) && is_shell(path)) {
        Some(shell) => Process::new(shell, ["-c", line]),
        None => Process::shell(line),
    }
}

/// The TCP port that services(5) gives a name such as `ssh`.
pub(super) fn service_port(name: &str) -> Option<u16> {
    fs::read_to_string("/etc/services").ok()?.lines().find_map(|line| {
        let mut fields: Vec<_> = line.split('#').next()?.split_whitespace().collect();
        let port = fields.get(1)?.strip_suffix("/tcp")?.parse().ok()?;
        fields.remove(1);
        fields.contains(&name).then_some(port)
    })
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().and_then(trimmed)
}

fn printed(program: &str, arguments: &[&str]) -> Option<String> {
    String::from_utf8(Command::new(program).args(arguments).output().ok()?.stdout).ok().and_then(trimmed)
}

fn trimmed(text: String) -> Option<String> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
