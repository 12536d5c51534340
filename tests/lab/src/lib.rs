//! A real device for a test or an example: `netconfd` behind OpenSSH on a free loopback port.
//!
//! ```ignore
//! let lab = Lab::builder().netconfd_option("--module=ietf-system").start();
//! let ssh = Ssh::new(lab.destination()).isolated().key_file(lab.client_key()).known_hosts(lab.known_hosts());
//! let device = Session::over(ssh).await?;
//! ```
//!
//! Everything here panics with the cause when it fails, so that no test is skipped silently.

pub mod memory;

use std::fs;
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

/// From Debian's `libyuma-base`: the modules that `netconfd` speaks.
pub const DEBIAN_MODULES: &str = "/usr/share/yuma/modules";
/// The IETF's among those.
pub const IETF_MODULES: &str = "/usr/share/yuma/modules/ietf";

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/lab-device");
const PORT_TAKEN: i32 = 3;

/// A running device. It stops when this is dropped, or when the process dies.
pub struct Lab {
    script: Child,
    dir: TempDir,
    port: u16,
    user: String,
}

/// A device that has its folder and has not started yet.
#[must_use]
pub struct Builder {
    dir: TempDir,
    netconfd_options: Vec<String>,
    sshd_options: String,
}

impl Lab {
    /// Starts a device with ietf-interfaces, ietf-ip, iana-if-type and a candidate datastore.
    pub fn start() -> Self {
        Self::builder().start()
    }

    /// Prepares a device with more options.
    pub fn builder() -> Builder {
        // Not under TMPDIR: the path of a Unix socket must be short.
        let dir =
            tempfile::Builder::new().prefix("netconf-lab-").tempdir_in("/tmp").expect("a folder in /tmp");
        Builder { dir, netconfd_options: Vec::new(), sshd_options: String::new() }
    }

    /// The SSH port on 127.0.0.1.
    pub fn port(&self) -> u16 {
        self.port
    }

    /// The user to log in as, who is the one running the test.
    pub fn user(&self) -> &str {
        &self.user
    }

    /// `user@127.0.0.1:port`.
    pub fn destination(&self) -> String {
        format!("{}@127.0.0.1:{}", self.user, self.port)
    }

    /// The folder with its keys, logs and pid files.
    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    /// A private key that logs in.
    pub fn client_key(&self) -> PathBuf {
        self.dir().join("client_key")
    }

    /// A known_hosts file with its host key.
    pub fn known_hosts(&self) -> PathBuf {
        self.dir().join("known_hosts")
    }
}

impl Drop for Lab {
    fn drop(&mut self) {
        // This closes the script's input first, which is its sign to stop.
        self.script.wait().ok();
    }
}

impl Builder {
    /// The device's folder, for files that it needs when it starts, such as its own `host_key`.
    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    /// Adds an argument for netconfd, such as `--module=ietf-system` or `--target=running`.
    pub fn netconfd_option(mut self, option: impl Into<String>) -> Self {
        self.netconfd_options.push(option.into());
        self
    }

    /// Adds a line of sshd_config, which overrides the default.
    pub fn sshd_option(mut self, line: impl AsRef<str>) -> Self {
        self.sshd_options.extend([line.as_ref(), "\n"]);
        self
    }

    /// Gives the user a password. An [`Self::sshd_option`] must enable a method that asks for it.
    pub fn password(self, password: &str) -> Self {
        fs::write(self.dir().join("password"), password).expect("a writable folder");
        self
    }

    /// Starts the device, and returns when it accepts sessions.
    pub fn start(self) -> Lab {
        fs::write(self.dir().join("sshd_options"), &self.sshd_options).expect("a writable folder");
        let user = Command::new("id").arg("-un").output().expect("`id` runs").stdout;
        let user = String::from_utf8_lossy(&user).trim().to_owned();
        loop {
            let port = free_port();
            let mut script = Command::new(SCRIPT)
                .arg("run")
                .arg(self.dir())
                .arg(port.to_string())
                .args(&self.netconfd_options)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .expect("scripts/lab-device runs");
            let mut ready = String::new();
            BufReader::new(script.stdout.take().expect("a pipe")).read_line(&mut ready).ok();
            if !ready.is_empty() {
                return Lab { script, dir: self.dir, port, user };
            }
            let output = script.wait_with_output().expect("scripts/lab-device ends");
            let cause = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(PORT_TAKEN), "the lab device did not start: {cause}");
        }
    }
}

/// A loopback port that was free a moment ago.
pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").and_then(|listener| listener.local_addr()).expect("a free port").port()
}
