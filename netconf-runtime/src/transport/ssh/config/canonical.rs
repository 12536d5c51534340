//! `CanonicalizeHostname`, which completes a short name with the first domain that has it.

use std::net::{Ipv4Addr, ToSocketAddrs};

use super::{Config, Line};
use crate::Error;

impl Config {
    pub(super) fn canonicalization(&self) -> Option<&Line> {
        self.get("canonicalizehostname").filter(|line| line.is(&["yes", "true", "always"]))
    }

    pub(super) fn canonical_name(&self) -> Result<String, Error> {
        let name = self.host_name();
        // The zone of an IPv6 address keeps its case.
        if name.contains(':') || name.parse::<Ipv4Addr>().is_ok() {
            return Ok(name);
        }
        let name = name.to_lowercase();
        let applies = |line: &&Line| self.proxy().is_none() || line.is(&["always"]);
        let Some(line) = self.canonicalization().filter(applies) else { return Ok(name) };
        let candidates: Vec<_> = match name.strip_suffix('.') {
            Some(whole) => vec![whole.to_owned()],
            None if name.matches('.').count() > self.number("canonicalizemaxdots", 1)? => return Ok(name),
            None => {
                let domains = self.unless_none("canonicaldomains").into_iter().flat_map(|it| &it.arguments);
                domains
                    .map(|domain| format!("{name}.{}", domain.trim_end_matches('.').to_lowercase()))
                    .collect()
            }
        };
        match candidates.into_iter().find(|candidate| resolves(candidate)) {
            Some(found) => Ok(found),
            None if self.is_no("canonicalizefallbacklocal") => {
                Err(line.error(format_args!("{name} is in none of the CanonicalDomains")))
            }
            None => Ok(name),
        }
    }
}

/// The last dot keeps the resolver from adding domains of its own.
fn resolves(name: &str) -> bool {
    !cfg!(fuzzing) && (format!("{name}."), 0).to_socket_addrs().is_ok()
}
