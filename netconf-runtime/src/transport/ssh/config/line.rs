//! One line of ssh_config.

use std::fmt::Display;

use crate::Error;

/// The keywords that have an effect. Others are passed over, as they are about terminals or tuning.
const KEYWORDS: &[&str] = &[
    "addressfamily",
    "bindaddress",
    "canonicaldomains",
    "canonicalizefallbacklocal",
    "canonicalizehostname",
    "canonicalizemaxdots",
    "casignaturealgorithms",
    "certificatefile",
    "ciphers",
    "connectionattempts",
    "globalknownhostsfile",
    "hashknownhosts",
    "host",
    "hostkeyalgorithms",
    "hostkeyalias",
    "hostname",
    "identitiesonly",
    "identityagent",
    "identityfile",
    "include",
    "kbdinteractiveauthentication",
    "kexalgorithms",
    "knownhostscommand",
    "macs",
    "match",
    "nohostauthenticationforlocalhost",
    "passwordauthentication",
    "port",
    "preferredauthentications",
    "proxycommand",
    "proxyjump",
    "proxyusefdpass",
    "pubkeyacceptedalgorithms",
    "pubkeyauthentication",
    "revokedhostkeys",
    "serveralivecountmax",
    "serveraliveinterval",
    "stricthostkeychecking",
    "tag",
    "user",
    "userknownhostsfile",
];

pub struct Line {
    pub keyword: &'static str,
    /// All that follows the keyword, as written.
    pub rest: String,
    /// Never empty.
    pub arguments: Vec<String>,
    place: String,
}

impl Line {
    pub(super) fn parse(text: &str, place: String) -> Result<Option<Self>, Error> {
        let (written, rest) = text.split_at(text.find([' ', '\t', '=']).unwrap_or(text.len()));
        let Some(keyword) = keyword(written) else { return Ok(None) };
        let rest = rest.trim_start();
        let rest = rest.strip_prefix('=').unwrap_or(rest).trim_start().to_owned();
        let mut line = Self { keyword, arguments: Vec::new(), rest, place };
        line.arguments = split_arguments(&line.rest).ok_or_else(|| line.error("a quote is not closed"))?;
        if line.arguments.is_empty() {
            return Err(line.error(format_args!("{written} needs a value")));
        }
        Ok(Some(line))
    }

    pub fn value(&self) -> &str {
        &self.arguments[0]
    }

    /// Whether the value is one of these words, in any case.
    pub fn is(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.value().eq_ignore_ascii_case(word))
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::Settings(format!("{}: {cause}", self.place))
    }
}

fn keyword(written: &str) -> Option<&'static str> {
    match &*written.to_ascii_lowercase() {
        // Older names, which ssh still takes.
        "challengeresponseauthentication" => Some("kbdinteractiveauthentication"),
        "pubkeyacceptedkeytypes" => Some("pubkeyacceptedalgorithms"),
        name => KEYWORDS.iter().copied().find(|&keyword| keyword == name),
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
                let escaped = chars
                    .next_if(|&next| matches!(next, '"' | '\'' | '\\') || next == ' ' && quote.is_none());
                current.get_or_insert_default().push(escaped.unwrap_or(c));
            }
            _ => current.get_or_insert_default().push(c),
        }
    }
    arguments.extend(current);
    quote.is_none().then_some(arguments)
}
