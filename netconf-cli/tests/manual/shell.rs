//! The bash that runs one page, with its scratch folder and its devices.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{env, fs, process, thread};

use tempfile::TempDir;

/// What pages say, and so what [`Shell::with_own_port`] replaces.
const SHOWN_PORT: &str = ":8300";
const PATIENCE: Duration = Duration::from_secs(120);
const PATIENCE_WITH_CARGO: Duration = Duration::from_secs(3600);

pub struct Shell {
    bash: Child,
    exit_codes: Receiver<String>,
    private: TempDir,
    own_port: String,
    commands_run: usize,
}

pub struct Ran {
    pub printed: String,
    pub exit_code: String,
}

impl Shell {
    pub fn start(fixtures: &Path) -> Result<Self, String> {
        let private = tempfile::tempdir().unwrap();
        let work = private.path().join("work");
        fs::create_dir(&work).unwrap();
        let binaries = Path::new(env!("CARGO_BIN_EXE_netconf")).parent().unwrap();
        let mut bash = Command::new("bash")
            .current_dir(work)
            .env("PATH", format!("{}:{}", binaries.display(), env::var("PATH").unwrap()))
            .env("CARGO", env!("CARGO"))
            .env("REPOSITORY", crate::repository())
            .env("TARGET", binaries.parent().unwrap())
            .env("FIXTURES", fixtures)
            .env("PRIVATE", private.path())
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, exit_codes) = mpsc::channel();
        let lines = BufReader::new(bash.stdout.take().unwrap()).lines();
        thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
        let own_port = format!(":{}", unused_port());
        let mut shell = Self { bash, exit_codes, private, own_port, commands_run: 0 };

        // The trap ends the devices even if the test is killed.
        let start = r#"trap 'kill 0' EXIT; source "$REPOSITORY/tests/manual/shell/start.sh""#;
        match shell.run(start, |_| true)? {
            ran if ran.exit_code == "0" && ran.printed.is_empty() => Ok(shell),
            ran => Err(format!("the setup must succeed and print nothing:\n{}", ran.printed)),
        }
    }

    /// Runs a command. One in the background is waited for until its output `is_complete`.
    pub fn run(&mut self, command: &str, is_complete: impl Fn(&str) -> bool) -> Result<Ran, String> {
        self.commands_run += 1;
        let script = self.private.path().join(format!("{}.sh", self.commands_run));
        let output = script.with_extension("out");
        fs::write(&script, self.with_own_port(command)).unwrap();
        // Each command sees the exit code of the one before.
        let line =
            format!("(exit $last); source {script:?} >{output:?} 2>&1 </dev/null; last=$?; echo $last");
        writeln!(self.bash.stdin.as_ref().unwrap(), "{line}").map_err(|cause| cause.to_string())?;

        let printed = || {
            let bytes = fs::read(&output).unwrap_or_default();
            String::from_utf8_lossy(&bytes).replace(&self.own_port, SHOWN_PORT)
        };
        let patience = if command.contains("cargo ") { PATIENCE_WITH_CARGO } else { PATIENCE };
        let exit_code = self.exit_codes.recv_timeout(patience);
        let exit_code = exit_code.map_err(|cause| format!("$ {command}\n{cause}, after:\n{}", printed()))?;
        let deadline = Instant::now() + PATIENCE / 4;
        while command.ends_with('&') && !is_complete(&printed()) && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(20));
        }
        Ok(Ran { printed: printed(), exit_code })
    }

    /// The folder that the page's commands have come to.
    pub fn folder(&mut self) -> Result<PathBuf, String> {
        Ok(self.run("pwd; return $last", |_| true)?.printed.trim_end().into())
    }

    /// Pages run side by side, so they cannot share a port.
    pub fn with_own_port(&self, text: &str) -> String {
        text.replace(SHOWN_PORT, &self.own_port)
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        Command::new("bash").args(["-c", &format!("kill -KILL -- -{}", self.bash.id())]).status().ok();
        self.bash.wait().ok();
    }
}

/// A page listens on it only later, so it lies below the ports that the system hands out meanwhile.
fn unused_port() -> u16 {
    static TRIED: AtomicU32 = AtomicU32::new(0);
    loop {
        let offset = (process::id() * 20 + TRIED.fetch_add(1, Ordering::Relaxed)) % 10_000;
        let port = 20_000 + offset as u16;
        if TcpListener::bind(("127.0.0.1", port)).is_ok() {
            return port;
        }
    }
}
