//! Everything about one SSH connection that is settled before it is dialled: the user's options first,
//! then ssh_config, then OpenSSH's defaults.

use std::env;
use std::net::IpAddr;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use russh::{MethodKind, Preferred};

use super::account::{self, expand_tilde};
use super::algorithms::Algorithms;
use super::config::{Config, ConfigFile, Demand, Destination, Line, Usage};
use super::keys::Keys;
use super::known_hosts::{KnownHosts, Lookup};
use super::login::Credentials;
use super::options::{HostKeyPolicy, Ssh};
use crate::Error;
use crate::transport::Process;
use crate::transport::address::{Address, check_host, split_port};
use crate::transport::file::bad_file;
use crate::transport::tcp::Dialler;

const NETCONF_PORT: u16 = 830;
const JUMP_PORT: u16 = 22;
const MAX_JUMPS: usize = 8;
const DEFAULT_KEYS: [&str; 5] = ["id_ed25519", "id_ecdsa", "id_rsa", "id_ed25519_sk", "id_ecdsa_sk"];

pub(super) struct Plan {
    pub address: Address,
    pub route: Route,
    pub known_hosts: KnownHosts,
    pub credentials: Credentials,
    pub algorithms: Preferred,
    pub keepalive: (Duration, usize),
}

pub(super) enum Route {
    Direct(Dialler),
    Jump(Box<Plan>),
    Command(Process),
}

impl Plan {
    /// Reads files, and may run commands and derive keys. `jumps` counts the hosts behind this one.
    pub fn new(ssh: &Ssh, jumps: usize, demand: &Demand) -> Result<Self, Error> {
        let (user, alias, port) = split_destination(&ssh.destination).map_err(|cause| {
            Error::Settings(format!("bad destination; expected [user@]host[:port]: {cause}"))
        })?;
        let destination = Destination {
            user: ssh.user.clone().or(user.map(str::to_owned)),
            host: alias.into(),
            port: ssh.port.or(port),
            default_port: if jumps > 0 { JUMP_PORT } else { NETCONF_PORT },
        };
        let config = Arc::new(Config::read(&config_files(ssh)?, destination, demand.clone())?);
        let address = Address { host: config.host_name(), port: config.port()? };
        check_host(&address.host)
            .map_err(|cause| Error::Settings(format!("HostName for {alias}: {cause}")))?;
        let user =
            config.user().ok_or_else(|| Error::Settings(format!("name a user, as in admin@{alias}")))?;
        let algorithms = Algorithms { config: &config, legacy: ssh.legacy };
        let planner = Planner { ssh, config: &config, algorithms, address: &address };
        let route = planner.route(jumps, demand)?;
        let known_hosts = planner.known_hosts(&route)?;
        Ok(Self {
            route,
            algorithms: planner.algorithms.preferred(&known_hosts),
            known_hosts,
            credentials: planner.credentials(user)?,
            keepalive: planner.keepalive()?,
            address,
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

fn config_files(ssh: &Ssh) -> Result<Vec<ConfigFile>, Error> {
    let (own, system) = (expand_tilde("~/.ssh"), account::system_folder());
    Ok(match &ssh.config_file {
        Some(file) => {
            file.metadata().map_err(|cause| bad_file(file, cause))?;
            vec![ConfigFile { path: file.clone(), base: own }]
        }
        None if ssh.isolated => Vec::new(),
        None => vec![
            ConfigFile { path: own.join("config"), base: own },
            ConfigFile { path: system.join("ssh_config"), base: system },
        ],
    })
}

struct Planner<'a> {
    ssh: &'a Ssh,
    config: &'a Arc<Config>,
    algorithms: Algorithms<'a>,
    address: &'a Address,
}

impl Planner<'_> {
    fn route(&self, jumps: usize, demand: &Demand) -> Result<Route, Error> {
        let through = |jump: &Ssh| match jumps {
            MAX_JUMPS => {
                Err(Error::Settings(format!("the jump hosts of {} form a loop", self.config.alias())))
            }
            _ => Ok(Route::Jump(Box::new(Plan::new(jump, jumps + 1, demand)?))),
        };
        if let Some(jump) = &self.ssh.jump {
            return through(jump);
        }
        if let Some(template) = &self.ssh.proxy_command {
            let command = self
                .proxy_command(template)
                .map_err(|cause| Error::Settings(format!("proxy command: {cause}")))?;
            return Ok(Route::Command(Process::shell(command)));
        }
        let Some(line) = self.config.proxy() else { return self.dialler().map(Route::Direct) };
        if line.keyword == "proxyjump" {
            let hops = self.config.expand(line.value(), Usage::Shell).map_err(|cause| line.error(cause))?;
            let (first, others) = hops.split_once(',').unwrap_or((&hops, ""));
            let later = |before, hop| self.hop(hop, Some(Box::new(before)));
            return through(&others.split_terminator(',').fold(self.hop(first, None), later));
        }
        if self.config.is_yes("proxyusefdpass") {
            return Err(line.error("ProxyUseFdpass is not supported; run ssh itself with `Process`"));
        }
        let command = self.proxy_command(&line.rest).map_err(|cause| line.error(cause))?;
        Ok(Route::Command(account::in_own_shell(&command)))
    }

    fn proxy_command(&self, template: &str) -> Result<String, String> {
        let command = self.config.expand(template, Usage::Shell)?;
        // `exec`, so that ending the child ends the command and not just its shell.
        Ok(if cfg!(unix) { format!("exec {command}") } else { command })
    }

    fn dialler(&self) -> Result<Dialler, Error> {
        let family_is = |name| self.config.get("addressfamily").is_some_and(|line| line.is(&[name]));
        Ok(Dialler {
            skips_ipv4: family_is("inet6"),
            skips_ipv6: family_is("inet"),
            source: self.config.get("bindaddress").map(|line| line.value().to_owned()),
            retries: self.config.number("connectionattempts", 1)?.saturating_sub(1),
        })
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

    fn host_key_policy(&self, route: &Route) -> HostKeyPolicy {
        let host = &self.address.host;
        let is_local = matches!(route, Route::Direct(_))
            && (host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback()));
        let strictness = self.config.get("stricthostkeychecking");
        match self.ssh.policy {
            Some(policy) => policy,
            None if is_local && self.config.is_yes("nohostauthenticationforlocalhost") => {
                HostKeyPolicy::AcceptAnyInsecurely
            }
            None if strictness.is_some_and(|line| line.is(&["accept-new", "no", "off", "false"])) => {
                HostKeyPolicy::AcceptNew
            }
            None => HostKeyPolicy::Known,
        }
    }

    fn known_hosts(&self, route: &Route) -> Result<KnownHosts, Error> {
        let listed = |keyword, folder: PathBuf, defaults: [&str; 2]| match self.config.get(keyword) {
            Some(line) => self.paths(line),
            None if self.ssh.isolated => Ok(Vec::new()),
            None => Ok(defaults.map(|name| folder.join(name)).into()),
        };
        let (mut own, mut system) = (self.ssh.known_hosts.clone(), Vec::new());
        if own.is_empty() {
            own = listed("userknownhostsfile", expand_tilde("~/.ssh"), ["known_hosts", "known_hosts2"])?;
            let names = ["ssh_known_hosts", "ssh_known_hosts2"];
            system = listed("globalknownhostsfile", account::system_folder(), names)?;
        }
        let mut known_hosts = match self.config.get("hostkeyalias") {
            Some(line) => KnownHosts::new(&line.value().to_lowercase(), None),
            None => KnownHosts::new(&self.address.host, Some(self.address.port)),
        };
        known_hosts.policy = self.host_key_policy(route);
        known_hosts.allows_sha1_authority = self.algorithms.allows_sha1_authority();
        known_hosts.hash_new_names = self.config.is_yes("hashknownhosts");
        known_hosts.fingerprints.clone_from(&self.ssh.fingerprints);
        known_hosts.own_file = own.first().cloned();
        own.iter().chain(&system).try_for_each(|file| known_hosts.read(file))?;
        if let Some(line) = self.config.get("revokedhostkeys") {
            self.paths(line)?.iter().try_for_each(|file| known_hosts.read_revoked(file))?;
        }
        if self.ssh.known_hosts.is_empty() && self.config.unless_none("knownhostscommand").is_some() {
            let config = self.config.clone();
            known_hosts.also_ask(Arc::new(move |lookup| run_known_hosts_command(&config, lookup)))?;
        }
        Ok(known_hosts)
    }

    /// The methods that ssh_config enables, in its order.
    fn methods(&self) -> Vec<MethodKind> {
        let order = self.config.get("preferredauthentications");
        let names = order.map_or("publickey,password,keyboard-interactive", Line::value).split(',');
        let enabled = |name| {
            let (method, switch) = match name {
                "publickey" => (MethodKind::PublicKey, "pubkeyauthentication"),
                "password" => (MethodKind::Password, "passwordauthentication"),
                "keyboard-interactive" => (MethodKind::KeyboardInteractive, "kbdinteractiveauthentication"),
                _ => return None,
            };
            (!self.config.is_no(switch)).then_some(method)
        };
        names.filter_map(enabled).collect()
    }

    fn credentials(&self, user: &str) -> Result<Credentials, Error> {
        let (ssh, mut methods) = (self.ssh, self.methods());
        let given = !ssh.keys.is_empty() || ssh.password.is_some() || ssh.answer.is_some();
        let finds_keys = !given && methods.contains(&MethodKind::PublicKey);
        // What the user gave is tried even if ssh_config disables its method, but last.
        methods.extend([MethodKind::PublicKey, MethodKind::Password, MethodKind::KeyboardInteractive]);
        let mut keys = Keys::new(ssh.passphrase.clone());
        ssh.certificates.iter().try_for_each(|file| keys.add_certificate(file))?;
        ssh.keys.iter().try_for_each(|key| keys.add(key))?;
        if finds_keys {
            let mut files = self.all_paths("identityfile")?;
            if self.config.get("identityfile").is_none() && !ssh.isolated {
                files = DEFAULT_KEYS.map(|name| expand_tilde("~/.ssh").join(name)).into();
            }
            self.all_paths("certificatefile")?.iter().for_each(|file| keys.try_certificate(file));
            files.iter().for_each(|file| keys.try_key(file));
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
            user: user.into(),
            methods,
            signatures: self.algorithms.user_signatures(),
            keys,
            agent,
            any_agent_key: ssh.agent.unwrap_or(finds_keys) && !self.config.is_yes("identitiesonly"),
            password: ssh.password.clone(),
            answer: ssh.answer.clone(),
        })
    }

    fn keepalive(&self) -> Result<(Duration, usize), Error> {
        if let Some(keepalive) = self.ssh.keepalive {
            return Ok(keepalive);
        }
        let interval = match self.config.get("serveraliveinterval") {
            Some(line) => seconds(line.value()).ok_or_else(|| line.error("expected a number"))?,
            None => 30,
        };
        Ok((Duration::from_secs(interval.into()), self.config.number("serveralivecountmax", 3)?))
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
        let expand = |path: &String| self.config.expand(path, Usage::Path).map_err(|cause| line.error(cause));
        named.map(|path| Ok(expand_tilde(&expand(path)?))).collect()
    }
}

/// Gives the lines of known_hosts that `KnownHostsCommand` prints. No shell is involved.
fn run_known_hosts_command(config: &Config, lookup: &Lookup) -> Result<String, Error> {
    let Some(line) = config.get("knownhostscommand") else { return Ok(String::new()) };
    let tokens = lookup.tokens();
    let tokens = tokens.each_ref().map(|(letter, value)| (*letter, &**value));
    let mut command = Command::new(expand_tilde(line.value()));
    for argument in &line.arguments[1..] {
        command.arg(config.expand_with(argument, Usage::Path, &tokens).map_err(|cause| line.error(cause))?);
    }
    match config.run(command, Stdio::piped()) {
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        Ok(output) => Err(line.error(format_args!("the command ended with {}", output.status))),
        Err(cause) => Err(line.error(format_args!("cannot run the command: {cause}"))),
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
