//! Everything about one SSH connection that is settled before it is dialled: the user's options first,
//! then ssh_config, then OpenSSH's defaults.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use super::config::{Config, Line};
use super::keys::Keys;
use super::known_hosts::KnownHosts;
use super::login::Credentials;
use super::options::{HostKeyPolicy, KeySource, Ssh};
use crate::Error;
use crate::transport::address::{Address, check_host, parse_port, split_port};
use crate::transport::file::bad_file;

const NETCONF_PORT: u16 = 830;
const JUMP_PORT: u16 = 22;
const MAX_JUMPS: usize = 8;
const DEFAULT_KEYS: [&str; 3] = ["~/.ssh/id_ed25519", "~/.ssh/id_ecdsa", "~/.ssh/id_rsa"];

pub(super) struct Plan {
    pub address: Address,
    pub route: Route,
    pub known_hosts: KnownHosts,
    pub credentials: Credentials,
    pub legacy: bool,
    pub keepalive: (Duration, usize),
}

pub(super) enum Route {
    Direct,
    Jump(Box<Plan>),
    Command(String),
}

impl Plan {
    /// Reads files, and may derive keys from a passphrase. `jumps` counts the hosts behind this one.
    pub fn new(ssh: &Ssh, jumps: usize) -> Result<Self, Error> {
        let (user, alias, port) = split_destination(&ssh.destination).map_err(|cause| {
            Error::Settings(format!("bad destination; expected [user@]host[:port]: {cause}"))
        })?;
        let config = Config::read(&config_files(ssh)?, alias, ssh.user.as_deref().or(user))?;
        let host = config.host_name().to_lowercase();
        check_host(&host).map_err(|cause| Error::Settings(format!("HostName for {alias}: {cause}")))?;
        let port = match (ssh.port.or(port), config.get("port")) {
            (Some(port), _) => port,
            (None, Some(line)) => parse_port(line.value()).map_err(|cause| line.error(cause))?,
            (None, None) if jumps > 0 => JUMP_PORT,
            (None, None) => NETCONF_PORT,
        };
        let user =
            config.user().ok_or_else(|| Error::Settings(format!("name a user, as in admin@{alias}")))?;
        let planner = Planner { ssh, config, alias, address: Address { host, port }, user };
        Ok(Self {
            route: planner.route(jumps)?,
            known_hosts: planner.known_hosts()?,
            credentials: planner.credentials()?,
            legacy: ssh.legacy,
            keepalive: planner.keepalive()?,
            address: planner.address,
        })
    }
}

fn split_destination(text: &str) -> Result<(Option<&str>, &str, Option<u16>), String> {
    let text = text.strip_prefix("ssh://").unwrap_or(text);
    let (user, rest) = text.rsplit_once('@').map_or((None, text), |(user, rest)| (Some(user), rest));
    if user == Some("") {
        return Err("the user is empty".into());
    }
    split_port(rest).map(|(host, port)| (user, host, port))
}

fn config_files(ssh: &Ssh) -> Result<Vec<(PathBuf, PathBuf)>, Error> {
    let (own, system) = (expand_tilde("~/.ssh"), PathBuf::from("/etc/ssh"));
    Ok(match &ssh.config_file {
        Some(file) => {
            vec![(file.metadata().map(|_| file.clone()).map_err(|cause| bad_file(file, cause))?, own)]
        }
        None if ssh.isolated => Vec::new(),
        None => vec![(own.join("config"), own), (system.join("ssh_config"), system)],
    })
}

struct Planner<'a> {
    ssh: &'a Ssh,
    config: Config<'a>,
    alias: &'a str,
    address: Address,
    user: String,
}

impl Planner<'_> {
    fn route(&self, jumps: usize) -> Result<Route, Error> {
        let through = |jump: &Ssh| match jumps {
            MAX_JUMPS => Err(Error::Settings(format!("the jump hosts of {} form a loop", self.alias))),
            _ => Ok(Route::Jump(Box::new(Plan::new(jump, jumps + 1)?))),
        };
        if let Some(jump) = &self.ssh.jump {
            return through(jump);
        }
        if let Some(command) = &self.ssh.proxy_command {
            let command = self.expand(command, true);
            return command
                .map(Route::Command)
                .map_err(|cause| Error::Settings(format!("proxy command: {cause}")));
        }
        match self.config.lines().find(|line| matches!(&*line.keyword, "proxyjump" | "proxycommand")) {
            None => Ok(Route::Direct),
            Some(line) if line.value().eq_ignore_ascii_case("none") => Ok(Route::Direct),
            Some(line) if line.keyword == "proxycommand" => {
                self.expand(&line.rest, true).map(Route::Command).map_err(|cause| line.error(cause))
            }
            Some(line) => {
                let hops = self.expand(line.value(), true).map_err(|cause| line.error(cause))?;
                let chain = hops.split(',').fold(None, |before, hop| Some(Box::new(self.hop(hop, before))));
                chain.map_or(Ok(Route::Direct), |last| through(&last))
            }
        }
    }

    /// A jump host gets none of the device's credentials.
    fn hop(&self, destination: &str, jump: Option<Box<Ssh>>) -> Ssh {
        let Ssh { config_file, isolated, known_hosts, agent_socket, passphrase, .. } = self.ssh.clone();
        let agent = self.ssh.agent;
        Ssh {
            config_file,
            isolated,
            known_hosts,
            agent,
            agent_socket,
            passphrase,
            jump,
            ..Ssh::new(destination)
        }
    }

    fn known_hosts(&self) -> Result<KnownHosts, Error> {
        if let Some(line) = self.config.get("revokedhostkeys").filter(|line| line.value() != "none") {
            return Err(line.error("RevokedHostKeys is not supported; mark the keys @revoked in known_hosts"));
        }
        let listed = |keyword, defaults: [&str; 2]| match self.config.get(keyword) {
            Some(line) => self.paths(line),
            None if self.ssh.isolated => Ok(Vec::new()),
            None => Ok(defaults.map(expand_tilde).into()),
        };
        let (mut own, mut system) = (self.ssh.known_hosts.clone(), Vec::new());
        if own.is_empty() {
            own = listed("userknownhostsfile", ["~/.ssh/known_hosts", "~/.ssh/known_hosts2"])?;
            system =
                listed("globalknownhostsfile", ["/etc/ssh/ssh_known_hosts", "/etc/ssh/ssh_known_hosts2"])?;
        }
        let configured =
            self.config.get("stricthostkeychecking").map(|line| line.value().to_ascii_lowercase());
        let policy = self.ssh.policy.unwrap_or(match configured.as_deref() {
            Some("accept-new" | "no" | "off" | "false") => HostKeyPolicy::AcceptNew,
            _ => HostKeyPolicy::Known,
        });
        let mut known_hosts = match self.config.get("hostkeyalias") {
            Some(line) => KnownHosts::new(&line.value().to_lowercase(), None),
            None => KnownHosts::new(&self.address.host, Some(self.address.port)),
        };
        known_hosts.policy = policy;
        known_hosts.hash_new_names = self.config.is_yes("hashknownhosts");
        known_hosts.fingerprints.clone_from(&self.ssh.fingerprints);
        known_hosts.own_file = own.first().cloned();
        own.iter().chain(&system).try_for_each(|file| known_hosts.read(file))?;
        Ok(known_hosts)
    }

    fn credentials(&self) -> Result<Credentials, Error> {
        let ssh = self.ssh;
        let given = !ssh.keys.is_empty() || ssh.password.is_some() || ssh.answer.is_some();
        let mut keys = Keys::new(ssh.passphrase.clone());
        ssh.certificates.iter().try_for_each(|file| keys.add_certificate(file))?;
        ssh.keys.iter().try_for_each(|key| keys.add(key))?;
        if !given {
            let mut files = self.all_paths("identityfile")?;
            if self.config.get("identityfile").is_none() && !ssh.isolated {
                files = DEFAULT_KEYS.map(expand_tilde).into();
            }
            // As with ssh, a file that the program did not name may be missing or unusable.
            for file in self.all_paths("certificatefile")?.iter().filter(|file| file.exists()) {
                keys.add_optional(|keys| keys.add_certificate(file));
            }
            for file in files.into_iter().filter(|file| file.exists()) {
                keys.add_optional(|keys| keys.add(&KeySource::File(file)));
            }
        }
        let from_environment =
            |name: &str| env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
        let agent = match (&ssh.agent_socket, self.config.get("identityagent")) {
            _ if ssh.agent == Some(false) => None,
            (Some(socket), _) => Some(socket.clone()),
            (None, Some(line)) if line.value() == "SSH_AUTH_SOCK" => from_environment(line.value()),
            (None, Some(line)) => {
                match line.value().strip_prefix('$').filter(|name| !name.starts_with('{')) {
                    Some(name) => from_environment(name),
                    None => self.paths(line)?.pop(),
                }
            }
            (None, None) if ssh.isolated && ssh.agent.is_none() => None,
            (None, None) => from_environment("SSH_AUTH_SOCK")
                .or_else(|| cfg!(windows).then(|| r"\\.\pipe\openssh-ssh-agent".into())),
        };
        Ok(Credentials {
            user: self.user.clone(),
            keys,
            agent,
            any_agent_key: ssh.agent.unwrap_or(!given) && !self.config.is_yes("identitiesonly"),
            password: ssh.password.clone(),
            answer: ssh.answer.clone(),
        })
    }

    fn keepalive(&self) -> Result<(Duration, usize), Error> {
        if let Some(keepalive) = self.ssh.keepalive {
            return Ok(keepalive);
        }
        let number = |keyword, default| match self.config.get(keyword) {
            Some(line) => seconds(line.value()).ok_or_else(|| line.error("expected a number")),
            None => Ok(default),
        };
        Ok((
            Duration::from_secs(number("serveraliveinterval", 30)?.into()),
            number("serveralivecountmax", 3)? as usize,
        ))
    }

    fn all_paths(&self, keyword: &str) -> Result<Vec<PathBuf>, Error> {
        let mut paths = Vec::new();
        for line in self.config.lines().filter(|line| line.keyword == keyword) {
            for path in self.paths(line)? {
                if !paths.contains(&path) {
                    paths.push(path);
                }
            }
        }
        Ok(paths)
    }

    fn paths(&self, line: &Line) -> Result<Vec<PathBuf>, Error> {
        let named = line.arguments.iter().filter(|argument| !argument.eq_ignore_ascii_case("none"));
        named
            .map(|path| {
                self.expand(path, false).map(|path| expand_tilde(&path)).map_err(|cause| line.error(cause))
            })
            .collect()
    }

    /// Replaces the tokens of ssh_config(5), and in a path also `${VARIABLE}`.
    fn expand(&self, template: &str, is_command: bool) -> Result<String, String> {
        let (mut out, mut chars) = (String::new(), template.chars());
        while let Some(c) = chars.next() {
            if c == '$' && !is_command && chars.as_str().starts_with('{') {
                let name: String = chars.by_ref().skip(1).take_while(|&c| c != '}').collect();
                out += &env::var(&name).map_err(|cause| format!("${{{name}}}: {cause}"))?;
                continue;
            }
            if c != '%' {
                out.push(c);
                continue;
            }
            let value = match chars.next() {
                Some('%') => "%".into(),
                Some('h') => self.address.host.clone(),
                Some('n') => self.alias.into(),
                Some('k') => self.config.get("hostkeyalias").map_or(self.alias, Line::value).into(),
                Some('p') => self.address.port.to_string(),
                Some('r') => self.user.clone(),
                Some('u') => local_user().unwrap_or_default().into(),
                Some('d') => expand_tilde("~").to_string_lossy().into_owned(),
                other => return Err(format!("the token %{} is not supported", other.unwrap_or(' '))),
            };
            // No quoting is right in every place where a template may put it, so only inert text goes in.
            let inert = |c: char| c.is_alphanumeric() || "._-:@%+/".contains(c);
            if is_command && (value.starts_with('-') || !value.chars().all(inert)) {
                return Err(format!(
                    "{value:?} cannot be put into a command, where it could be taken for syntax"
                ));
            }
            out += &value;
        }
        Ok(out)
    }
}

/// The time format of sshd_config(5), such as `90` or `1m30s`.
fn seconds(text: &str) -> Option<u32> {
    text.split_inclusive(|c: char| c.is_ascii_alphabetic()).try_fold(0u32, |total, part| {
        let number = part.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let unit = match &*part[number.len()..].to_ascii_lowercase() {
            "" | "s" => 1,
            "m" => 60,
            "h" => 60 * 60,
            "d" => 24 * 60 * 60,
            "w" => 7 * 24 * 60 * 60,
            _ => return None,
        };
        total.checked_add(number.parse::<u32>().ok()?.checked_mul(unit)?)
    })
}

pub(super) fn expand_tilde(path: &str) -> PathBuf {
    match (Path::new(path).strip_prefix("~"), env::home_dir()) {
        (Ok(rest), _) if rest.as_os_str().is_empty() => env::home_dir().unwrap_or_default(),
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

pub(super) fn local_user() -> Option<&'static str> {
    static USER: OnceLock<Option<String>> = OnceLock::new();
    // Containers and cron often set none of these.
    let from_system =
        || String::from_utf8(std::process::Command::new("id").arg("-un").output().ok()?.stdout).ok();
    let find =
        || ["USER", "LOGNAME", "USERNAME"].iter().find_map(|name| env::var(name).ok()).or_else(from_system);
    USER.get_or_init(find).as_deref().map(str::trim).filter(|user| !user.is_empty())
}
