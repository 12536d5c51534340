//! The options of `netconf serve` for TLS.

use std::net::SocketAddr;
use std::path::PathBuf;

use clap::ArgGroup;
use netconf_server::{Server, ServerTls, UserName};

use super::{address, name_and_file};
use crate::failure::{Failure, Result};

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("tls_service").args(["listen_tls", "call_home_tls"]).multiple(true)
        .requires_all(["tls_cert", "tls_key", "tls_users"])),
    group(ArgGroup::new("tls_users").args(["tls_user", "tls_ca"]).multiple(true).requires("tls_service")),
)]
pub struct TlsOptions {
    /// Where to listen for TLS, whose usual port is 6513
    #[arg(long, value_name = "ADDRESS:PORT", value_parser = address, help_heading = "TLS")]
    listen_tls: Option<SocketAddr>,
    /// Keep calling this client, and serve TLS on the connection; repeatable
    #[arg(long, value_name = "HOST:PORT", help_heading = "TLS")]
    call_home_tls: Vec<String>,
    /// The server's certificate and then its chain, as PEM
    #[arg(long, value_name = "FILE", requires = "tls_service", help_heading = "TLS")]
    tls_cert: Option<PathBuf>,
    /// The private key of that certificate
    #[arg(long, value_name = "FILE", requires = "tls_service", help_heading = "TLS")]
    tls_key: Option<PathBuf>,
    /// A user, and the very certificate that logs in as that user; repeatable
    #[arg(long, value_name = "NAME=CERTIFICATE_FILE", value_parser = user, help_heading = "TLS")]
    tls_user: Vec<(String, PathBuf)>,
    /// Let in each client that the authority in this PEM file has signed; repeatable
    #[arg(long, value_name = "FILE", help_heading = "TLS")]
    tls_ca: Vec<PathBuf>,
    /// For a client of --tls-ca, the part of its certificate that is the user's name
    #[arg(long, value_name = "PART", default_value = "common-name", help_heading = "TLS")]
    tls_user_from: NamePart,
}

/// As RFC 7589 §7 calls them.
#[derive(Clone, Copy, clap::ValueEnum)]
enum NamePart {
    CommonName,
    SanRfc822Name,
    SanDnsName,
    SanIpAddress,
    SanAny,
}

fn user(text: &str) -> std::result::Result<(String, PathBuf), &'static str> {
    name_and_file(text).ok_or("write NAME=CERTIFICATE_FILE")
}

impl TlsOptions {
    /// Whether a client could log in as this user.
    pub fn may_name(&self, user: &str) -> bool {
        !self.tls_ca.is_empty() || self.tls_user.iter().any(|(name, _)| name == user)
    }

    /// Listens and calls as the options say, and gives a comment for each.
    pub async fn start(&self, server: &Server) -> Result<Vec<String>> {
        let (Some(tls), mut lines) = (self.credentials()?, Vec::new()) else { return Ok(Vec::new()) };
        if let Some(address) = self.listen_tls {
            let address = server.listen_tls_on(address, tls.clone()).await.map_err(Failure::cannot_run)?;
            lines.push(format!("# Listening for TLS on {address}"));
        }
        for client in &self.call_home_tls {
            server.call_home_tls(client, tls.clone()).map_err(Failure::cannot_run)?;
            lines.push(format!("# Calling {client} with TLS"));
        }
        Ok(lines)
    }

    fn credentials(&self) -> Result<Option<ServerTls>> {
        let (Some(certificate), Some(key)) = (&self.tls_cert, &self.tls_key) else { return Ok(None) };
        let read = |file: &PathBuf| std::fs::read(file).map_err(Failure::io("read", file));
        let mut tls = ServerTls::new(read(certificate)?, read(key)?);
        for (name, file) in &self.tls_user {
            tls = tls.client(read(file)?, UserName::Specified(name.clone()));
        }
        let name = match self.tls_user_from {
            NamePart::CommonName => UserName::CommonName,
            NamePart::SanRfc822Name => UserName::SanRfc822Name,
            NamePart::SanDnsName => UserName::SanDnsName,
            NamePart::SanIpAddress => UserName::SanIpAddress,
            NamePart::SanAny => UserName::SanAny,
        };
        for file in &self.tls_ca {
            tls = tls.clients_of(read(file)?, name.clone());
        }
        Ok(Some(tls))
    }
}
