//! The server's log, on stderr. A thread of its own writes it, so that a pipe that nobody reads stops no session.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;

use tracing::Level;

use crate::terminal::{self, Escape};

const MOST_WAITING_LINES: usize = 4096;
/// How long the end of the program waits for them.
const PATIENCE: Duration = Duration::from_secs(1);

/// Dropping it writes what is still waiting.
pub struct Log {
    queue: Queue,
    has_ended: Receiver<()>,
}

#[derive(Clone)]
struct Queue {
    /// `None` is the end.
    lines: SyncSender<Option<String>>,
    dropped: Arc<AtomicUsize>,
}

impl Log {
    pub fn start() -> Self {
        let ((lines, waiting), (ended, has_ended)) =
            (mpsc::sync_channel(MOST_WAITING_LINES), mpsc::channel());
        let queue = Queue { lines, dropped: Arc::default() };
        let (writer, dropped) = (queue.clone(), queue.dropped.clone());
        thread::spawn(move || {
            for line in waiting.iter().map_while(|line: Option<String>| line) {
                terminal::say(&terminal::escaped(line, Escape::Text));
                if let count @ 1.. = dropped.swap(0, Relaxed) {
                    terminal::say(&format!(
                        "{} of the log came too fast, and are missing\n",
                        terminal::count(count, "line")
                    ));
                }
            }
            ended.send(()).ok();
        });
        let level = match terminal::manners() {
            manners if manners.quiet => Level::ERROR,
            manners if manners.verbose => Level::DEBUG,
            _ => Level::INFO,
        };
        let format = tracing_subscriber::fmt().with_target(false).with_max_level(level);
        format.with_writer(move || writer.clone()).try_init().ok();
        Self { queue, has_ended }
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.queue.lines.try_send(None).ok();
        self.has_ended.recv_timeout(PATIENCE).ok();
    }
}

impl Write for Queue {
    /// It is given each event whole.
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        if self.lines.try_send(Some(String::from_utf8_lossy(event).into())).is_err() {
            self.dropped.fetch_add(1, Relaxed);
        }
        Ok(event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
