//! Recording a session's messages in a file, as they pass.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use super::state::lock;
use crate::Error;
use crate::transport::recording::{END, FIRST_LINE, MARGIN, Topic, escape};

/// A large message is escaped in parts of this size, so that it is not held twice.
const PART: usize = 1 << 20;

type Report = Arc<dyn Fn(&Error) + Send + Sync>;

#[derive(Clone, Default)]
pub(super) struct TraceOptions {
    pub file: Option<PathBuf>,
    /// How many sessions have been recorded with these options and their clones.
    pub sessions: Arc<AtomicUsize>,
    pub on_failure: Option<Report>,
}

impl std::fmt::Debug for TraceOptions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.file.fmt(f)
    }
}

/// Does nothing unless a file was named.
#[derive(Clone)]
pub(super) struct Trace(Option<Arc<Recorder>>);

struct Recorder {
    path: PathBuf,
    started: Instant,
    output: Mutex<Output>,
    failure: OnceLock<String>,
    on_failure: Option<Report>,
}

struct Output {
    file: File,
    /// The record that more content would go to. Its last line has no line feed yet.
    open: Option<Topic>,
}

impl Trace {
    pub fn start(options: &TraceOptions) -> Result<Self, Error> {
        let Some(mut path) = options.file.clone() else { return Ok(Self(None)) };
        if let earlier @ 1.. = options.sessions.fetch_add(1, Ordering::Relaxed) {
            path.as_mut_os_string().push(format!(".{}", earlier + 1));
        }
        let file = create_private(&path).and_then(|mut file| writeln!(file, "{FIRST_LINE}").map(|()| file));
        let file = file.map_err(|cause| {
            Error::Settings(format!("cannot write the trace {}: {cause}", path.display()))
        })?;
        Ok(Self(Some(Arc::new(Recorder {
            path,
            started: Instant::now(),
            output: Mutex::new(Output { file, open: None }),
            failure: OnceLock::new(),
            on_failure: options.on_failure.clone(),
        }))))
    }

    /// Records the next bytes of a message.
    pub fn add(&self, topic: Topic, bytes: &[u8]) {
        if let Some(recorder) = &self.0 {
            bytes.chunks(PART).for_each(|part| recorder.write(topic, part, false));
        }
    }

    /// Records that a message is complete.
    pub fn end(&self, topic: Topic) {
        if let Some(recorder) = &self.0 {
            recorder.write(topic, &[], true);
        }
    }

    /// Records a whole message, from its parts.
    pub fn whole(&self, topic: Topic, parts: &[&str]) {
        parts.iter().for_each(|part| self.add(topic, part.as_bytes()));
        self.end(topic);
    }

    /// Whether all so far was recorded.
    pub fn result(&self) -> Result<(), Error> {
        let failure = self.0.as_ref().and_then(|recorder| recorder.failure.get());
        failure.map_or(Ok(()), |cause| Err(Error::Settings(cause.clone())))
    }
}

impl Recorder {
    /// Nothing is buffered, so the file is up to date however the program ends.
    fn write(&self, topic: Topic, bytes: &[u8], is_end: bool) {
        if self.failure.get().is_some() {
            return;
        }
        let (mut output, mut text) = (lock(&self.output), String::new());
        if output.open != Some(topic) {
            let line_end = if output.open.is_some() { "\n" } else { "" };
            let seconds = self.started.elapsed().as_secs_f64();
            text = format!("{line_end}\n{} {seconds:.3}", topic.word());
            if !bytes.is_empty() {
                text.extend(["\n", MARGIN]);
            }
        }
        escape(bytes, &mut text);
        if is_end {
            text.extend(["\n", END, "\n"]);
        }
        output.open = (!is_end).then_some(topic);
        if let Err(cause) = output.file.write_all(text.as_bytes()) {
            self.fail(&cause);
        }
    }

    /// The session goes on, since ending it could leave a change half made.
    fn fail(&self, cause: &io::Error) {
        let message =
            format!("the trace {} is incomplete, as writing it failed: {cause}", self.path.display());
        tracing::error!("{message}");
        let error = Error::Settings(self.failure.get_or_init(|| message).clone());
        self.on_failure.iter().for_each(|report| report(&error));
    }
}

fn create_private(path: &Path) -> io::Result<File> {
    // An old file may belong to another user, or be open in their program. If it must stay, it is reused.
    if path.symlink_metadata().is_ok_and(|old| old.is_file()) {
        fs::remove_file(path).ok();
    }
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.write(true).create(true).truncate(false).open(path)?;
    // A terminal or a pipe stays as it is.
    if file.metadata()?.is_file() {
        #[cfg(unix)]
        file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
        file.set_len(0)?;
    }
    Ok(file)
}
