//! A command and its output as a page shows them, and comparing that with what was printed.

use std::fs;
use std::process::Command;

use crate::page::Block;
use crate::shell::Ran;

pub struct Shown {
    pub line: usize,
    pub command: String,
    output: String,
    shows_exit_code: bool,
}

impl Shown {
    pub fn all_in(block: &Block) -> Vec<Self> {
        let new = |line, command: &str, output: &str| Self {
            line,
            command: command.into(),
            output: output.into(),
            shows_exit_code: false,
        };
        if let Some(command) = block.attribute("output-of") {
            return vec![new(block.line, command, &block.text)];
        }
        let mut all: Vec<Self> = Vec::new();
        if block.language() != "console" {
            return all;
        }
        for (text, line) in block.text.lines().zip(block.line + 1..) {
            match (text.strip_prefix("$ "), all.last_mut()) {
                (Some(command), before) => {
                    if let Some(before) = before {
                        before.shows_exit_code = command.contains("$?");
                    }
                    all.push(new(line, command, ""));
                }
                (None, Some(last)) if last.command.ends_with(['\\', '|']) => {
                    last.command += &format!("\n{text}");
                }
                (None, Some(last)) => last.output += &format!("{text}\n"),
                (None, None) => panic!("line {line}: a console block must start with `$ `, not {text:?}"),
            }
        }
        all
    }

    pub fn matches(&self, printed: &str) -> bool {
        lines_match(&lines(&self.output), &lines(printed))
    }

    pub fn fault(&self, ran: &Ran) -> Option<String> {
        let Ran { printed, exit_code } = ran;
        let shows_failure = self.shows_exit_code || !lines(&self.output).into_iter().all(is_gap);
        if !self.matches(printed) {
            Some(format!("$ {}\n{}", self.command, self.diff(printed)))
        } else if exit_code != "0" && !shows_failure {
            Some(format!("$ {}\nexits with {exit_code}, which the page hides:\n{printed}", self.command))
        } else {
            None
        }
    }

    fn diff(&self, printed: &str) -> String {
        let (shown, folder) = (lines(&self.output), tempfile::tempdir().unwrap());
        // A line that differs only where the page elides is no difference.
        let as_shown = |line| *shown.iter().find(|it| !is_gap(it) && line_matches(it, line)).unwrap_or(&line);
        let printed: Vec<&str> = lines(printed).into_iter().map(as_shown).collect();
        for (name, lines) in [("shown", &shown), ("printed", &printed)] {
            fs::write(folder.path().join(name), lines.join("\n") + "\n").unwrap();
        }
        let arguments = ["-U99", "--label=shown", "--label=printed", "shown", "printed"];
        let diff = Command::new("diff").args(arguments).current_dir(&folder).output().unwrap();
        String::from_utf8_lossy(&diff.stdout).into()
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn is_gap(line: &str) -> bool {
    matches!(line.trim_start(), "…" | "// …")
}

fn lines_match(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([gap, rest @ ..], _) if is_gap(gap) => {
            (0..=printed.len()).any(|at| lines_match(rest, &printed[at..]))
        }
        ([first, rest @ ..], [line, later @ ..]) => line_matches(first, line) && lines_match(rest, later),
        _ => shown.is_empty() && printed.is_empty(),
    }
}

fn line_matches(shown: &str, printed: &str) -> bool {
    let Some((start, rest)) = shown.split_once('…') else { return shown == printed };
    printed.strip_prefix(start).is_some_and(|tail| {
        (0..=tail.len()).filter_map(|at| tail.get(at..)).any(|end| line_matches(rest, end))
    })
}

#[test]
fn only_what_is_elided_may_differ() {
    for (console, printed, exit_code, is_true) in [
        ("$ a\nsession …, ok\n…\nend", "session 7, ok\nx\ny\nend\n", "0", true),
        ("$ a\none\n…", "one\n", "0", true),
        ("$ a\nsession …, ok", "session 7, failed\n", "0", false),
        ("$ a\none …", "one 1\ntwo\n", "0", false),
        ("$ a\n…\ntwo\none", "one\ntwo\n", "0", false),
        ("$ a", "warning\n", "0", false),
        ("$ a\n…", "error\n", "1", false),
        ("$ a\n…\n$ echo $?\n1", "error\n", "1", true),
    ] {
        let block = Block { line: 1, info: "console".into(), text: console.into() };
        let ran = Ran { printed: printed.into(), exit_code: exit_code.into() };
        assert_eq!(Shown::all_in(&block)[0].fault(&ran).is_none(), is_true, "{console}");
    }
}
