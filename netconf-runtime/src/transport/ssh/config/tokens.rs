//! The `%` tokens and `${VARIABLE}` of ssh_config(5).

use std::env;

use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};

use super::{Config, Line};
use crate::transport::ssh::account;

/// The tokens whose values may come from a destination, and so from an inventory or a caller.
const OF_THE_DESTINATION: &str = "hknr";

/// Where the result goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// Into a path or one argument of a program. `${VARIABLE}` is replaced too.
    Path,
    /// To a shell, which replaces variables itself.
    Shell,
}

impl Config {
    /// The error is the cause.
    pub fn expand(&self, template: &str, usage: Usage) -> Result<String, String> {
        self.expand_with(template, usage, &[])
    }

    /// With the tokens that only one keyword has.
    pub fn expand_with(&self, template: &str, usage: Usage, own: &[(char, &str)]) -> Result<String, String> {
        let (mut out, mut chars) = (String::new(), template.chars());
        while let Some(c) = chars.next() {
            match c {
                '$' if usage == Usage::Path && chars.as_str().starts_with('{') => {
                    let name: String = chars.by_ref().skip(1).take_while(|&c| c != '}').collect();
                    out += &env::var(&name).map_err(|cause| format!("${{{name}}}: {cause}"))?;
                }
                '%' => {
                    let letter = chars.next().ok_or("a % at the end must be written %%")?;
                    let value = match own.iter().find(|(token, _)| *token == letter) {
                        Some(&(_, value)) => value.into(),
                        None => self.token(letter)?,
                    };
                    if usage == Usage::Shell && OF_THE_DESTINATION.contains(letter) {
                        check_inert(&value)?;
                    }
                    out += &value;
                }
                _ => out.push(c),
            }
        }
        Ok(out)
    }

    fn token(&self, letter: char) -> Result<String, String> {
        let value = match letter {
            '%' => Some("%".into()),
            'C' => {
                let connection = self.expand_with("%l%h%p%r", Usage::Path, &[])?;
                let hash = digest(&SHA1_FOR_LEGACY_USE_ONLY, connection.as_bytes());
                Some(hash.as_ref().iter().map(|byte| format!("{byte:02x}")).collect())
            }
            'd' => env::home_dir().map(|home| home.to_string_lossy().into_owned()),
            'h' => Some(self.host_name()),
            'i' => account::user_id(),
            'j' => {
                Some(self.proxy().filter(|line| line.keyword == "proxyjump").map_or("", Line::value).into())
            }
            'k' => Some(self.get("hostkeyalias").map_or(self.alias(), Line::value).into()),
            'L' => account::host_name().and_then(|name| name.split('.').next().map(str::to_owned)),
            'l' => account::host_name(),
            'n' => Some(self.alias().into()),
            'p' => Some(self.port().map_err(|error| error.to_string())?.to_string()),
            'r' => self.user().map(str::to_owned),
            'u' => account::user().map(str::to_owned),
            _ => return Err(format!("%{letter} is not a token here; write %% for a percent sign")),
        };
        value.ok_or_else(|| format!("the token %{letter} has no value on this machine"))
    }
}

/// No quoting is right in every place where a template may put a value, so only inert text goes in.
fn check_inert(value: &str) -> Result<(), String> {
    // To `cmd`, a percent sign starts a variable.
    let is_inert = |c: char| c.is_alphanumeric() || "._-:@+/".contains(c) || c == '%' && !cfg!(windows);
    if value.starts_with('-') || !value.chars().all(is_inert) {
        return Err(format!("{value:?} cannot be put into a command, where it could be taken for syntax"));
    }
    Ok(())
}
