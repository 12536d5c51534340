//! All that the command prints. Data goes to stdout, the rest to stderr, and no control character to either.

use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{env, fs};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Fault, FilePosition, Result};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Color {
    /// On a terminal, unless NO_COLOR is set
    #[default]
    Auto,
    Always,
    Never,
}

/// The options for how much is said, and in what colour.
#[derive(Default, clap::Args)]
pub struct Manners {
    /// Print no warnings, notes or progress
    #[arg(short, long, global = true, help_heading = "Messages")]
    pub(crate) quiet: bool,
    /// Print every warning about a model or a reply, not just the first few
    #[arg(short, long, global = true, conflicts_with = "quiet", help_heading = "Messages")]
    pub(crate) verbose: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Messages")]
    color: Color,
}

static MANNERS: OnceLock<Manners> = OnceLock::new();
static READER_LEFT: AtomicBool = AtomicBool::new(false);

const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

/// Sets the options for all later messages. Only the first call counts.
pub fn configure(manners: Manners) {
    MANNERS.get_or_init(|| manners);
}

pub fn manners() -> &'static Manners {
    MANNERS.get_or_init(Manners::default)
}

fn has_color(stream: &impl IsTerminal) -> bool {
    match manners().color {
        Color::Auto => {
            stream.is_terminal()
                && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && env::var_os("TERM").is_none_or(|name| name != "dumb")
        }
        Color::Always => true,
        Color::Never => false,
    }
}

/// How a control character is written, so that the text still means the same in its format.
#[derive(Clone, Copy)]
pub enum Escape {
    Text,
    Xml,
    Json,
}

pub fn escaped(text: String, escape: Escape) -> String {
    let is_unsafe = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
    if !text.contains(is_unsafe) {
        return text;
    }
    // XML 1.0 §2.11: a reader sees these as line feeds anyway.
    let text =
        if matches!(escape, Escape::Xml) { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let _ = match escape {
            _ if !is_unsafe(c) => safe.write_char(c),
            Escape::Text => write!(safe, "{}", c.escape_default()),
            Escape::Xml => write!(safe, "&#x{:X};", u32::from(c)),
            Escape::Json => write!(safe, "\\u{:04x}", u32::from(c)),
        };
    }
    safe
}

/// Text that is safe, and ends in a line feed unless it is empty.
pub fn finished(text: String, escape: Escape) -> String {
    let mut text = escaped(text, escape);
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

/// Writes text that is safe already. A closed pipe is no failure: see [`reader_left`].
pub fn print_safe(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => READER_LEFT.store(true, Ordering::Relaxed),
        written => written.map_err(Failure::io("write to", Path::new("standard output")))?,
    }
    Ok(())
}

pub fn reader_left() -> bool {
    READER_LEFT.load(Ordering::Relaxed)
}

pub fn print(text: impl Display) -> Result<()> {
    print_safe(&finished(text.to_string(), Escape::Text))
}

/// Prints JSON on standard output.
pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print_safe(&finished(format!("{value:#}"), Escape::Json))
}

/// Lines of a diff, coloured by the mark that each starts with.
fn painted_changes(lines: impl Display, has_color: bool) -> String {
    let text = finished(lines.to_string(), Escape::Text);
    let paint = |line: &str| match line.trim_start().chars().next() {
        Some('+') => paint(line, GREEN, has_color),
        Some('-' | '!') => paint(line, RED, has_color),
        Some('~' | '=' | '>') => paint(line, YELLOW, has_color),
        _ => line.into(),
    };
    text.lines().map(|line| paint(line) + "\n").collect()
}

pub fn print_changes(lines: impl Display) -> Result<()> {
    print_safe(&painted_changes(lines, has_color(&io::stdout())))
}

/// For when stdout carries something else, and the user must see the changes all the same.
pub fn show_changes(lines: impl Display) {
    say(&painted_changes(lines, has_color(&io::stderr())));
}

fn paint(text: &str, color: u8, has_color: bool) -> String {
    if has_color { format!("\x1b[{color}m{text}\x1b[0m") } else { text.into() }
}

/// Replaces a file whole or not at all. A link is followed, and a device or pipe is written in place.
pub fn save(file: &Path, text: &str) -> Result<()> {
    let replace = || {
        let (real, old) = (file.canonicalize().unwrap_or_else(|_| file.into()), fs::metadata(file).ok());
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fs::write(file, text);
        }
        let folder = real.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Made as any new file is, where a temporary one would be its owner's alone.
        let mut draft = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        old.iter().try_for_each(|old| draft.as_file().set_permissions(old.permissions()))?;
        draft.write_all(text.as_bytes())?;
        draft.persist(&real).map(drop).map_err(|failed| failed.error)
    };
    replace().map_err(Failure::io("write", file))
}

pub fn say(safe: &str) {
    // There is nowhere left to report that stderr has failed.
    let _ = io::stderr().write_all(safe.as_bytes());
}

fn labelled(label: &str, color: u8, message: impl Display) {
    let label = paint(label, color, has_color(&io::stderr()));
    say(&format!("{label}: {}", finished(message.to_string(), Escape::Text)));
}

/// Says something on standard error, unless `--quiet` is given.
pub fn note(message: impl Display) {
    if !manners().quiet {
        say(&finished(message.to_string(), Escape::Text));
    }
}

/// As [`note`], as a warning.
pub fn warn(message: impl Display) {
    if !manners().quiet {
        labelled("warning", YELLOW, without_label(&message.to_string()));
    }
}

/// A device's warning says itself that it is one.
pub fn without_label(warning: &str) -> &str {
    warning.strip_prefix("warning: ").unwrap_or(warning)
}

/// A vendor's model or reply may give hundreds, which would bury what the user asked for.
pub fn warn_of_some(warnings: &[impl Display]) {
    let shown = if manners().verbose { usize::MAX } else { 5 };
    warnings.iter().take(shown).for_each(warn);
    if warnings.len() > shown {
        warn(format_args!("{} more of this kind; --verbose shows all", warnings.len() - shown));
    }
}

/// Says on standard error what has failed.
pub fn error(message: impl Display) {
    labelled("error", RED, message);
}

pub fn fault(Fault { message, place, .. }: &Fault) {
    match place {
        None => error(message),
        Some(FilePosition { file, line: Some(line), column: Some(column), text: Some(text) }) => {
            let text: String = text
                .chars()
                .map(|c| if c.is_control() && c != '\t' || c == '\u{FFFF}' { '\u{FFFD}' } else { c })
                .collect();
            let start = text.char_indices().nth(column.saturating_sub(1)).map_or(text.len(), |(at, _)| at);
            let caret = start..start + text[start..].chars().next().map_or(0, char::len_utf8);
            let snippet = Snippet::source(&text).line_start(*line).path(escaped(file.clone(), Escape::Text));
            let report = Level::ERROR
                .primary_title(escaped(message.clone(), Escape::Text))
                .element(snippet.annotation(AnnotationKind::Primary.span(caret)));
            let renderer = if has_color(&io::stderr()) { Renderer::styled() } else { Renderer::plain() };
            say(&(renderer.render(&[report]) + "\n"));
        }
        Some(FilePosition { file, line, column, .. }) => {
            let numbers: String = line.iter().chain(column).map(|number| format!(":{number}")).collect();
            error(format_args!("{file}{numbers}: {message}"));
        }
    }
}

/// Asks on stderr, and gives whether the line from stdin is a yes, or `None` at its end.
pub async fn confirm(question: &str) -> Option<bool> {
    say(&escaped(format!("{question} [yes/no] "), Escape::Text));
    let read = tokio::task::spawn_blocking(|| io::stdin().lines().next()?.ok());
    let answer = read.await.ok().flatten();
    if answer.is_none() || !io::stdin().is_terminal() {
        say("\n");
    }
    answer.map(|answer| matches!(&*answer.trim().to_lowercase(), "yes" | "y"))
}

/// A bar over so many things or, with `None`, a count of bytes. It shows only on a terminal.
pub fn progress(doing: &'static str, total: Option<usize>) -> ProgressBar {
    if manners().quiet || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total as u64), "{prefix} [{bar:30}] {pos}/{len} {wide_msg}"),
        None => (ProgressBar::no_length(), "{prefix} {bytes}"),
    };
    let style = ProgressStyle::with_template(template).expect("a valid template").progress_chars("=> ");
    let bar = bar.with_style(style).with_prefix(doing).with_finish(indicatif::ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

/// "1 device", "2 devices".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
