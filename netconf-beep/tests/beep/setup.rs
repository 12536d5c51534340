//! Agents, data and certificates.

use std::path::Path;
use std::process::Command;

use netconf_beep::xmlconf::Calls;
use netconf_beep::{Agent, Beep, Listener, Manager};
use netconf_beep_router as model;
use netconf_runtime::transport::Tls;
use netconf_server::{Builder, Server, ServerTls};
use tokio::net::TcpListener;

pub const ANY_PORT: &str = "127.0.0.1:0";

pub struct Device {
    pub server: Server,
    pub listener: Listener,
}

impl Device {
    /// The example's router, without TLS.
    pub async fn start() -> Self {
        Self::with(|builder| builder).await
    }

    pub async fn with(change: impl FnOnce(Builder) -> Builder) -> Self {
        let calls = Calls::default();
        let server = change(crate::example::router(calls.clone())).build().unwrap();
        Self { listener: listen(Agent::without_tls(server.clone(), "admin").xmlconf(calls)).await, server }
    }

    pub fn beep(&self) -> Beep {
        Manager::without_tls().connect(self.listener.address())
    }
}

pub async fn listen(agent: Agent) -> Listener {
    agent.listen(ANY_PORT.parse().unwrap()).await.unwrap()
}

pub async fn bind() -> (TcpListener, std::net::SocketAddr) {
    let listener = TcpListener::bind(ANY_PORT).await.unwrap();
    let address = listener.local_addr().unwrap();
    (listener, address)
}

/// Several windows of configuration.
pub fn many_interfaces() -> model::Root {
    let mut root = model::Root::default();
    let port = |n| model::interfaces::Interface {
        description: Some(format!("Zürich {n}")),
        ..model::interfaces::Interface::new(format!("eth{n}"))
    };
    root.interfaces.interface = (0..300).map(port).collect();
    root
}

pub fn has_password(user: &str, password: &str) -> bool {
    ["ann", "bob"].contains(&user) && password == "s3cret"
}

/// `device` and `manager` are of the authority `ca`, and `stranger` is its own.
pub struct Certificates(tempfile::TempDir);

impl Certificates {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for name in ["ca", "device", "manager", "stranger"] {
            let mut options = format!("-subj /CN={name} -keyout {name}.key -out {name}.pem");
            if name != "ca" {
                options += &format!(" -addext subjectAltName=DNS:{name} -addext basicConstraints=CA:FALSE");
            }
            if matches!(name, "device" | "manager") {
                options += " -CA ca.pem -CAkey ca.key";
            }
            let output = Command::new("openssl")
                .current_dir(&folder)
                .args(["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc"])
                .args(options.split(' '))
                .output()
                .unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        }
        Self(folder)
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn read(&self, file: &str) -> Vec<u8> {
        std::fs::read(self.folder().join(file)).unwrap()
    }

    pub fn server(&self, own: &str) -> ServerTls {
        ServerTls::new(self.read(&format!("{own}.pem")), self.read(&format!("{own}.key")))
    }

    pub fn client_of(&self, peer: &str) -> Tls {
        Tls::new(peer).ca_pem(self.read("ca.pem"))
    }

    pub fn client(&self, own: &str, peer: &str) -> Tls {
        self.client_of(peer).identity_pem(self.read(&format!("{own}.pem")), self.read(&format!("{own}.key")))
    }
}
