//! A child process that speaks NETCONF on its standard streams.

use std::ffi::OsStr;
use std::io;
use std::pin::Pin;
use std::process::{Command, Stdio};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadBuf};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout};
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::complaint::Complaint;
use super::{Stream, Transport};
use crate::Error;

/// How long a child gets to exit by itself.
const GRACE: Duration = Duration::from_secs(1);

/// A program to run, such as `ssh -s router1 netconf`. It is killed if it outlives its session.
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

    /// A command line for the system's shell.
    pub fn shell(line: impl AsRef<OsStr>) -> Self {
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
        Self::new(shell, [flag.as_ref(), line.as_ref()])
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
        let (report, failure) = oneshot::channel();
        tokio::spawn(async move { report.send(supervise(child, stderr, released).await) });
        Ok(Stream::from_halves(Output { stdout, done: Some(done), failure: Some(failure) }, Input(stdin)))
    }
}

/// Drains standard error until the output is no longer read, then reaps the child. Says how it failed.
async fn supervise(
    mut child: Child,
    mut stderr: ChildStderr,
    released: oneshot::Receiver<()>,
) -> Option<String> {
    let mut complaint = Complaint::default();
    let mut drain = async || {
        let mut buffer = [0; 256];
        while let Ok(length @ 1..) = stderr.read(&mut buffer).await {
            complaint.push(&buffer[..length]);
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
    (!status.success()).then(|| format!("the program ended with {status}{complaint}"))
}

struct Output {
    stdout: ChildStdout,
    done: Option<oneshot::Sender<()>>,
    failure: Option<oneshot::Receiver<Option<String>>>,
}

impl AsyncRead for Output {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buf.remaining();
        ready!(Pin::new(&mut self.stdout).poll_read(cx, buf))?;
        if room == 0 || buf.remaining() < room {
            return Poll::Ready(Ok(()));
        }
        self.done = None;
        let Some(failure) = &mut self.failure else { return Poll::Ready(Ok(())) };
        let failure = ready!(Pin::new(failure).poll(cx));
        self.failure = None;
        Poll::Ready(failure.ok().flatten().map_or(Ok(()), |cause| Err(io::Error::other(cause))))
    }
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
