//! A child process that speaks NETCONF on its standard streams.

use std::ffi::OsStr;
use std::io;
use std::pin::Pin;
use std::process::{Command, Stdio};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWrite};
use tokio::process::{Child, ChildStderr, ChildStdin};
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::error_output::ErrorOutput;
use super::explained::{Explained, hang_up};
use super::{Stream, Transport};
use crate::Error;

/// How long a child gets to exit by itself.
const GRACE: Duration = Duration::from_secs(1);

/// A program to run, such as `ssh -s router1 netconf`. It is killed if it outlives its session by a second.
///
/// If it fails, the error gives its exit status and the end of its standard error.
#[must_use]
pub struct Process(Command);

impl Process {
    /// A program with its arguments, which no shell sees.
    pub fn new(program: impl AsRef<OsStr>, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        let mut command = Command::new(program);
        command.args(arguments);
        Self(command)
    }

    /// A command line for the system's shell, which is `/bin/sh` or on Windows `cmd`.
    pub fn shell(line: impl AsRef<OsStr>) -> Self {
        Self(shell_command(line.as_ref()))
    }
}

#[cfg(not(windows))]
fn shell_command(line: &OsStr) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(line);
    command
}

/// `cmd` does not undo the quoting of an ordinary argument. With `/S` it removes the outer quotes, and
/// leaves the rest as it is.
#[cfg(windows)]
fn shell_command(line: &OsStr) -> Command {
    use std::os::windows::process::CommandExt;

    let mut quoted = std::ffi::OsString::from("\"");
    quoted.push(line);
    quoted.push("\"");
    let mut command = Command::new("cmd");
    command.args(["/S", "/C"]).raw_arg(quoted);
    command
}

/// To run a [`Process::shell`] for another purpose than a session.
impl From<Process> for Command {
    fn from(process: Process) -> Self {
        process.0
    }
}

/// For a program that needs its own environment or folder. Its standard streams are replaced.
impl From<Command> for Process {
    fn from(command: Command) -> Self {
        Self(command)
    }
}

impl std::fmt::Debug for Process {
    /// Arguments and the environment may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Process").field("program", &self.0.get_program()).finish_non_exhaustive()
    }
}

impl Transport for Process {
    async fn open(self) -> Result<Stream, Error> {
        let program = self.0.get_program().to_string_lossy().into_owned();
        let mut command = tokio::process::Command::from(self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        let mut child = command.spawn().map_err(|cause| Error::connecting(&program, cause))?;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(Error::connecting(program, io::ErrorKind::BrokenPipe.into()));
        };
        let (done, released) = oneshot::channel();
        let supervisor = tokio::spawn(supervise(child, stderr, released));
        let failure = async move {
            drop(done);
            supervisor.await.ok().flatten().map(hang_up)
        };
        Ok(Stream::from_halves(Explained::new(stdout, failure), Input(stdin)))
    }
}

/// Drains standard error until the output is no longer read, then reaps the child. Says how it failed.
async fn supervise(
    mut child: Child,
    mut stderr: ChildStderr,
    released: oneshot::Receiver<()>,
) -> Option<String> {
    let mut error_output = ErrorOutput::default();
    let mut drain = async || {
        let mut buffer = [0; 256];
        while let Ok(length @ 1..) = stderr.read(&mut buffer).await {
            error_output.push(&buffer[..length]);
        }
    };
    tokio::select! {
        _ = released => {}
        () = async { drain().await; std::future::pending().await } => {}
    }
    timeout(GRACE, async { tokio::join!(drain(), child.wait()) }).await.ok();
    let Ok(Some(status)) = child.try_wait() else {
        child.kill().await.ok();
        return None;
    };
    (!status.success()).then(|| format!("the program ended with {status}{error_output}"))
}

/// Takes writes to a child that has gone, so that the reader's better account of it is the error.
struct Input(ChildStdin);

impl AsyncWrite for Input {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
        match ready!(Pin::new(&mut self.0).poll_write(cx, buf)) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Poll::Ready(Ok(buf.len())),
            written => Poll::Ready(written),
        }
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(cx)
    }
}
