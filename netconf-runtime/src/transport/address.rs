//! `host[:port]`, as users write it.

use std::fmt;
use std::net::Ipv6Addr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Address {
    pub host: String,
    pub port: u16,
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(f, "[{}]:{}", self.host, self.port),
            false => write!(f, "{}:{}", self.host, self.port),
        }
    }
}

/// Splits `host`, `host:port`, an IPv6 address, or `[address]:port`. The error is the cause.
pub(super) fn split_port(text: &str) -> Result<(&str, Option<u16>), String> {
    let (host, port) = match text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((host, "")) => (host, None),
        Some((host, rest)) => (host, Some(rest.strip_prefix(':').ok_or("expected :port after the ]")?)),
        None if is_ipv6(text) => (text, None),
        None => text.rsplit_once(':').map_or((text, None), |(host, port)| (host, Some(port))),
    };
    check_host(host)?;
    Ok((host, port.map(parse_port).transpose()?))
}

pub(super) fn parse_port(text: &str) -> Result<u16, String> {
    text.parse()
        .ok()
        .filter(|&port| port != 0)
        .ok_or_else(|| format!("{text:?} is not a port from 1 to 65535"))
}

/// A host goes into known_hosts and into commands, where anything more could be taken for syntax.
pub(super) fn check_host(host: &str) -> Result<(), String> {
    let plain = |c: char| c.is_alphanumeric() || matches!(c, '.' | '-' | '_');
    let is_name = |text: &str| !text.is_empty() && !text.starts_with('-') && text.chars().all(plain);
    if is_name(host) || is_ipv6(host) && host.split_once('%').is_none_or(|(_, zone)| is_name(zone)) {
        return Ok(());
    }
    Err(format!("{host:?} is not a host name or an address"))
}

fn is_ipv6(text: &str) -> bool {
    text.split_once('%').map_or(text, |(address, _zone)| address).parse::<Ipv6Addr>().is_ok()
}
