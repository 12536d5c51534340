//! Whether a `Match` line holds.

use std::process::Stdio;

use super::{Config, Line, Usage};
use crate::Error;
use crate::transport::ssh::account;
use crate::transport::ssh::pattern::list_matches;

impl Config {
    pub(super) fn evaluate(&mut self, line: &Line) -> Result<bool, Error> {
        let (mut words, mut holds, mut unsupported) = (line.arguments.iter(), true, None);
        while let Some(word) = words.next() {
            let (word, attached) =
                word.split_once('=').map_or((&**word, None), |(word, value)| (word, Some(value)));
            let criterion = word.trim_start_matches('!').to_ascii_lowercase();
            let mut argument = || {
                let argument = attached.or_else(|| words.next().map(String::as_str));
                argument.ok_or_else(|| line.error(format_args!("`Match {criterion}` needs a value")))
            };
            let mut lists = |name: &str| argument().map(|patterns| list_matches(patterns.split(','), name));
            let met = match &*criterion {
                "all" => true,
                "final" | "canonical" => {
                    self.wants_final_pass |= criterion == "final";
                    self.final_name.is_some()
                }
                "host" => lists(&self.host_name())?,
                "originalhost" => lists(self.alias())?,
                "user" => lists(self.user().unwrap_or_default())?,
                "localuser" => lists(account::user().unwrap_or_default())?,
                "tagged" => lists(self.get("tag").map_or("", Line::value))?,
                // As with ssh, a command runs only if the criteria before it hold.
                "exec" => {
                    let command = argument()?;
                    holds && unsupported.is_none() && self.succeeds(command).map_err(|it| line.error(it))?
                }
                _ => {
                    argument()?;
                    unsupported = Some(criterion);
                    continue;
                }
            };
            let is_unknown = criterion == "exec" && unsupported.is_some();
            holds &= is_unknown || met != word.starts_with('!');
        }
        match unsupported {
            Some(criterion) if holds => Err(line.error(format_args!(
                "`Match {criterion}` is not supported, and its block could change this connection; use \
                 `Ssh::config_file` or `Ssh::isolated`, or run ssh itself with `Process`"
            ))),
            _ => Ok(holds),
        }
    }

    fn succeeds(&self, command: &str) -> Result<bool, String> {
        // Here alone, ssh's `%k` falls back to the real name.
        let host = self.host_name();
        let key_alias = self.get("hostkeyalias").map_or(&*host, Line::value);
        let command = self.expand_with(command, Usage::Shell, &[('k', key_alias)])?;
        let ran = self.run(account::in_own_shell(&command).into(), Stdio::null());
        let status = ran.map_err(|cause| format!("cannot run the command: {cause}"))?.status;
        status.code().map(|code| code == 0).ok_or_else(|| format!("the command ended with {status}"))
    }
}
