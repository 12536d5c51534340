//! The options for TLS, any of which chooses it over SSH.

use std::path::PathBuf;

use netconf_runtime::transport::Tls;

use crate::failure::{Failure, Result};

#[derive(Clone, Default, PartialEq, clap::Args, serde::Deserialize, serde::Serialize)]
#[group(id = "tls", conflicts_with = "command")]
pub struct TlsOptions {
    /// Trust devices that an authority in this PEM file has signed
    #[arg(long = "tls-ca", value_name = "FILE", help_heading = "TLS")]
    pub ca: Option<PathBuf>,
    /// Trust exactly the certificates in this PEM file, such as a device's self-signed one
    #[arg(long = "tls-pinned-cert", value_name = "FILE", help_heading = "TLS")]
    pub pinned_cert: Option<PathBuf>,
    /// The name that the device's certificate must have [default: the host]
    #[arg(long = "tls-server-name", value_name = "NAME", help_heading = "TLS")]
    pub server_name: Option<String>,
    /// The certificate to log in with, as PEM
    #[arg(long = "tls-cert", value_name = "FILE", help_heading = "TLS")]
    pub cert: Option<PathBuf>,
    /// The private key of that certificate
    #[arg(long = "tls-key", value_name = "FILE", help_heading = "TLS")]
    pub key: Option<PathBuf>,
}

impl TlsOptions {
    pub fn is_given(&self) -> bool {
        *self != Self::default()
    }

    pub fn transport(&self, destination: &str) -> Result<Tls> {
        let (Some(cert), Some(key)) = (&self.cert, &self.key) else {
            return Err(Failure::cannot_run("TLS needs both --tls-cert and --tls-key"));
        };
        if destination.contains('@') {
            return Err(Failure::cannot_run("over TLS the certificate names the user, so write host[:port]"));
        }
        let tls = self.ca.iter().fold(Tls::new(destination).identity_files(cert, key), Tls::ca_file);
        let tls = self.pinned_cert.iter().fold(tls, Tls::pinned_certificate_file);
        Ok(self.server_name.iter().fold(tls, Tls::server_name))
    }
}
