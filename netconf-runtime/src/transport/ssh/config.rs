//! The lines of ssh_config(5) that apply to one host.
//!
//! The ssh2-config crate has no `ProxyCommand`.

use std::io;
use std::path::{Path, PathBuf};

use super::pattern::list_matches;
use crate::Error;
use crate::data::xml::charset::DAMAGED;
use crate::transport::file::{bad_file, read_text};

const MAX_INCLUDE_DEPTH: usize = 16;
/// The keywords that have an effect. Others are passed over, as they are about terminals or tuning.
const KEYWORDS: &[&str] = &[
    "certificatefile",
    "globalknownhostsfile",
    "hashknownhosts",
    "hostkeyalias",
    "hostname",
    "identitiesonly",
    "identityagent",
    "identityfile",
    "include",
    "port",
    "proxycommand",
    "proxyjump",
    "revokedhostkeys",
    "serveralivecountmax",
    "serveraliveinterval",
    "stricthostkeychecking",
    "user",
    "userknownhostsfile",
];

pub(super) struct Line {
    pub keyword: String,
    /// All that follows the keyword, as written.
    pub rest: String,
    /// Never empty.
    pub arguments: Vec<String>,
    place: String,
}

impl Line {
    pub fn value(&self) -> &str {
        &self.arguments[0]
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::Settings(format!("{}: {cause}", self.place))
    }

    fn parse(text: &str, place: String) -> Result<Option<Self>, Error> {
        if text.is_empty() || text.starts_with('#') {
            return Ok(None);
        }
        let (keyword, rest) = text.split_at(text.find([' ', '\t', '=']).unwrap_or(text.len()));
        let rest = rest.trim_start();
        let rest = rest.strip_prefix('=').unwrap_or(rest).trim_start().to_owned();
        let mut line = Self { keyword: keyword.to_ascii_lowercase(), arguments: Vec::new(), rest, place };
        if !KEYWORDS.contains(&&*line.keyword) && !matches!(&*line.keyword, "host" | "match") {
            return Ok(None);
        }
        line.arguments = split_arguments(&line.rest).ok_or_else(|| line.error("a quote is not closed"))?;
        if line.arguments.is_empty() {
            return Err(line.error(format_args!("{keyword} needs a value")));
        }
        Ok(Some(line))
    }
}

fn split_arguments(text: &str) -> Option<Vec<String>> {
    let (mut arguments, mut current, mut quote) = (Vec::new(), None::<String>, None);
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '#' if current.is_none() => break,
            ' ' | '\t' if quote.is_none() => arguments.extend(current.take()),
            '"' | '\'' if quote.is_none_or(|open| open == c) => {
                quote = quote.xor(Some(c));
                current.get_or_insert_default();
            }
            '\\' => {
                let escaped = chars.next_if(|next| matches!(next, '"' | '\'' | '\\' | ' '));
                current.get_or_insert_default().push(escaped.unwrap_or(c));
            }
            _ => current.get_or_insert_default().push(c),
        }
    }
    arguments.extend(current);
    quote.is_none().then_some(arguments)
}

pub(super) struct Config<'a> {
    host: &'a str,
    user: Option<&'a str>,
    lines: Vec<Line>,
    /// A `Match final` asks for a second reading, in which `Host` sees the name that `HostName` gave.
    wants_final_pass: bool,
    is_final_pass: bool,
}

impl<'a> Config<'a> {
    /// Each file comes with the folder of its relative includes. A file that does not exist is empty.
    pub fn read(files: &[(PathBuf, PathBuf)], host: &'a str, user: Option<&'a str>) -> Result<Self, Error> {
        let mut config =
            Self { host, user, lines: Vec::new(), wants_final_pass: false, is_final_pass: false };
        loop {
            files.iter().try_for_each(|(file, base)| config.read_file(file, base, 0))?;
            if config.is_final_pass || !config.wants_final_pass {
                return Ok(config);
            }
            config.is_final_pass = true;
        }
    }

    /// The first value wins.
    pub fn get(&self, keyword: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.keyword == keyword)
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter()
    }

    pub fn is_yes(&self, keyword: &str) -> bool {
        self.get(keyword).is_some_and(|line| matches!(&*line.value().to_ascii_lowercase(), "yes" | "true"))
    }

    pub fn host_name(&self) -> String {
        let Some(line) = self.get("hostname") else { return self.host.to_owned() };
        line.value().split("%%").map(|part| part.replace("%h", self.host)).collect::<Vec<_>>().join("%")
    }

    pub fn user(&self) -> Option<String> {
        self.user.or(self.get("user").map(Line::value)).or(super::plan::local_user()).map(str::to_owned)
    }

    fn read_file(&mut self, path: &Path, base: &Path, depth: usize) -> Result<(), Error> {
        let text = match read_text(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
            read => read.map_err(|cause| bad_file(path, cause))?,
        };
        // An error here means that it cannot be told whether the block applies.
        let mut applies = Ok(true);
        for (index, text) in text.lines().enumerate() {
            let Some(line) = Line::parse(text, format!("{}:{}", path.display(), index + 1))? else {
                continue;
            };
            match (&*line.keyword, &applies) {
                ("host", _) => {
                    let name = if self.is_final_pass { self.host_name() } else { self.host.to_owned() };
                    applies = Ok(list_matches(line.arguments.iter().map(String::as_str), &name));
                }
                ("match", _) => applies = self.evaluate(&line),
                (_, Err(_)) => return applies.map(drop),
                (_, Ok(false)) => {}
                _ if line.arguments.iter().any(|argument| argument.contains(DAMAGED)) => {
                    return Err(line.error("the value is not UTF-8; save the file as UTF-8"));
                }
                ("include", _) => self.include(&line, base, depth)?,
                _ => self.lines.push(line),
            }
        }
        Ok(())
    }

    fn include(&mut self, line: &Line, base: &Path, depth: usize) -> Result<(), Error> {
        if depth == MAX_INCLUDE_DEPTH {
            return Err(line.error(format_args!("includes are nested more than {MAX_INCLUDE_DEPTH} deep")));
        }
        for pattern in &line.arguments {
            let escaped_base = glob::Pattern::escape(&base.to_string_lossy());
            let pattern = Path::new(&escaped_base).join(super::plan::expand_tilde(pattern));
            for file in glob::glob(&pattern.to_string_lossy()).map_err(|cause| line.error(cause))? {
                self.read_file(&file.map_err(|cause| line.error(cause))?, base, depth + 1)?;
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, line: &Line) -> Result<bool, Error> {
        let (mut words, mut holds, mut unsupported) = (line.arguments.iter(), true, None);
        while let Some(word) = words.next() {
            let (word, attached) =
                word.split_once('=').map_or((&**word, None), |(word, value)| (word, Some(value)));
            let criterion = word.trim_start_matches('!').to_ascii_lowercase();
            let mut argument =
                || attached.or_else(|| words.next().map(String::as_str)).unwrap_or_default().split(',');
            let met = match &*criterion {
                "all" => true,
                "final" | "canonical" => {
                    self.wants_final_pass |= criterion == "final";
                    self.is_final_pass
                }
                "host" => list_matches(argument(), &self.host_name()),
                "originalhost" => list_matches(argument(), self.host),
                "user" => list_matches(argument(), &self.user().unwrap_or_default()),
                "localuser" => list_matches(argument(), super::plan::local_user().unwrap_or_default()),
                _ => {
                    let _passed_over = argument();
                    unsupported = Some(criterion);
                    continue;
                }
            };
            holds &= met != word.starts_with('!');
        }
        match unsupported {
            Some(criterion) if holds => Err(line.error(format_args!(
                "`Match {criterion}` is not supported, and its block could change this connection; use \
                 `Ssh::config_file` or `Ssh::isolated`, or run ssh itself with `Process`"
            ))),
            _ => Ok(holds),
        }
    }
}
