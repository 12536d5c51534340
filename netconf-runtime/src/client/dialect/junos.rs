//! Juniper's Junos. The manuals are the NETCONF and the Junos XML Management Protocol Developer Guides.
//! "lasseh" is what github.com/lasseh/netconf reports of runs against 23.4 to 26.2.
//!
//! How Junos spells data is in netconf-data's `xml/junos`, since saved files need that too.

use std::collections::HashSet;
use std::time::{Duration, SystemTime};

use super::markup::{find, leaf, text_of};
use super::{Comment, History, PrivateCandidate, Rules, TextOperations};
use crate::DataError;
use crate::xml::{Item, Reader};

const MINUTE: Duration = Duration::from_secs(60);

pub(super) const RULES: Rules = Rules {
    name: "junos",
    // The manual's sample sessions, and a capture.
    marks: &["http://xml.juniper.net/netconf/junos/"],
    // lasseh: 26.2 ends the session at a chunk of 9,800 bytes.
    chunk_size: 8 * 1024,
    respell: Some(netconf_data::junos::respell),
    // The manual, "Protect or Unprotect a Configuration Object". `rfc-compliant` drops the warning.
    ignored_warning: Some("is protected"),
    // The manual, `<open-configuration>`. Its page on confirmed commits rules them out there.
    private_candidate: PrivateCandidate::Opened("<open-configuration><private/></open-configuration>"),
    // The manual, `<load-configuration>`, and replies from lasseh.
    text: Some(TextOperations {
        load: load_text,
        compare: r#"<get-configuration compare="rollback" rollback="0" format="text"/>"#,
        differences,
        deactivated,
    }),
    // The manual, `<lock>`, has only the candidate.
    other_locks: &[],
    // The manual has seconds, but 5 became "rollback in 0mins": github.com/ncclient/ncclient/issues/238.
    timer_unit: MINUTE,
    comment: Comment::Operation { name: "log", write: commit_with_log },
    // lasseh.
    comment_bytes: 512,
    // The manual promises a rollback only at the timeout. By lasseh, a trial outlives its session,
    // `cancel-commit` is a syntax error, and any session's commit or commit check confirms. On extending,
    // see github.com/napalm-automation/napalm/pull/1266.
    history: Some(History {
        read: "<get-commit-information/>",
        has_trial,
        load: |commits| format!(r#"<load-configuration rollback="{commits}"/>"#),
    }),
    ..Rules::STANDARD
};

/// The manual, `<commit-configuration>`, whose timeout is in minutes.
fn commit_with_log(trial: Option<Duration>, comment: &str) -> Result<String, DataError> {
    let confirmed = trial.map_or(String::new(), |timeout| {
        format!("<confirmed/><confirm-timeout>{}</confirm-timeout>", timeout.as_secs() / MINUTE.as_secs())
    });
    Ok(format!("<commit-configuration>{confirmed}{}</commit-configuration>", leaf("log", None, comment)?))
}

/// The newest commit has `<commit-confirmed>` for as long as it is on trial (lasseh).
///
/// A reply from 2017 in NAPALM's tests lacks that element. Such a release only notes "rollback in 5mins",
/// which stays after a commit check has confirmed, so its age must decide.
fn has_trial(reply: &str) -> Option<bool> {
    /// lasseh saw a rollback come 49 seconds late, and two clocks differ.
    const SLACK: Duration = Duration::from_secs(120);
    let mut reader = Reader::new(reply);
    find(&mut reader, "commit-information").ok().filter(|is_found| *is_found)?;
    if !find(&mut reader, "commit-history").ok()? {
        return Some(false);
    }
    let (mut since, mut timeout) = (None, None);
    while let Some(name) = reader.next_element().ok()? {
        let seconds = reader.attributes().iter().find(|attribute| attribute.name == "seconds");
        since = since.or(seconds.and_then(|seconds| seconds.value.parse().ok()).map(Duration::from_secs));
        let text = reader.all_text().ok()?;
        match name {
            "commit-confirmed" => return Some(true),
            "comment" if text.contains("rollback pending") => return Some(true),
            "comment" => timeout = timeout.or(noted_timeout(&text)),
            _ => {}
        }
    }
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let age = since.map_or(Duration::ZERO, |since| now.saturating_sub(since));
    Some(timeout.is_some_and(|timeout| age < timeout + SLACK))
}

fn noted_timeout(note: &str) -> Option<Duration> {
    let (minutes, _) = note.split_once("rollback in ")?.1.split_once("min")?;
    Some(MINUTE * minutes.trim().parse::<u16>().ok()?.into())
}

fn load_text(text: &str) -> Result<String, DataError> {
    let (action, element) = match text {
        _ if is_commands(text) => ("set", "configuration-set"),
        // It merges too, but for the statements that carry the tag.
        _ if text.contains("replace:") => ("replace", "configuration-text"),
        _ => ("merge", "configuration-text"),
    };
    let content = leaf(element, None, text)?;
    Ok(format!(r#"<load-configuration action="{action}" format="text">{content}</load-configuration>"#))
}

/// Whether it has commands of configuration mode, and not statements in braces.
fn is_commands(text: &str) -> bool {
    const COMMANDS: [&str; 13] = [
        "activate",
        "annotate",
        "copy",
        "deactivate",
        "delete",
        "edit",
        "insert",
        "protect",
        "rename",
        "set",
        "top",
        "unprotect",
        "wildcard",
    ];
    let mut lines = text.lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("/*"));
    first.and_then(|line| line.split_whitespace().next()).is_some_and(|word| COMMANDS.contains(&word))
}

fn differences(reply: &str) -> Result<String, DataError> {
    let missing = || DataError::invalid("the device's comparison has no <configuration-output>");
    let text = text_of(reply, "configuration-output")?.ok_or_else(missing)?;
    Ok(text.lines().map(|line| without_secret(line.trim_end()) + "\n").collect())
}

/// `set` leaves a statement inactive, and the comparison does not say so. Text has no model, so a statement
/// counts as named if each word of its path occurs on a line that does not deactivate.
fn deactivated(configuration: &str, text: &str) -> Vec<String> {
    struct Open {
        word: String,
        is_inactive: bool,
    }
    let lines = text.lines().filter(|line| !line.contains("deactivate ") && !line.contains("inactive:"));
    let words: HashSet<_> = lines.flat_map(|line| line.split([' ', '\t', ';', '{', '}', '"'])).collect();
    let (mut reader, mut open, mut paths) = (Reader::new(configuration), Vec::<Open>::new(), Vec::new());
    while let Ok(item) = reader.next() {
        match item {
            // An entry goes by its name.
            Item::Element("name") if !open.is_empty() => {
                open.last_mut()
                    .into_iter()
                    .for_each(|entry| entry.word = reader.all_text().unwrap_or_default());
            }
            Item::Element(name) => {
                let mut marks = reader.attributes().iter();
                let is_inactive = marks.any(|it| {
                    matches!((it.name, it.value == "false"), ("inactive", false) | ("active", true))
                });
                open.push(Open { word: name.into(), is_inactive });
            }
            Item::Text(_) => {}
            Item::End => {
                let Some(last) = open.last() else { break };
                let path = open.iter().skip(1).map(|it| it.word.as_str());
                if last.is_inactive && path.clone().all(|word| words.contains(word)) {
                    paths.push(format!("[edit {}]", path.collect::<Vec<_>>().join(" ")));
                }
                open.pop();
            }
        }
    }
    paths
}

/// Junos writes a secret as `"$9$…"; ## SECRET-DATA`, and `$9$` can be reversed: see
/// github.com/ytti/oxidized/issues/1535. A hash also differs at each load, by its salt.
fn without_secret(line: &str) -> String {
    let is_crypt = |text: &str| text.starts_with('$') && text[1..].find('$').is_some_and(|at| at <= 4);
    let is_marked = line.contains("SECRET-DATA");
    let pieces: Vec<_> = line.split('"').collect();
    match &pieces[..] {
        [before, quoted @ .., after]
            if !quoted.is_empty() && (is_marked || quoted.iter().any(|it| is_crypt(it))) =>
        {
            format!("{before}<secret>{after}")
        }
        _ => line.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn history(newest: &str) -> String {
        format!(
            "<rpc-reply xmlns:junos='urn:j'><commit-information><commit-history>{newest}</commit-history>\
             <commit-history><commit-confirmed>rollback pending</commit-confirmed></commit-history>\
             </commit-information></rpc-reply>"
        )
    }

    #[test]
    fn only_the_newest_commit_can_be_on_trial() {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
        let noted = |age: u64| {
            let time = format!("<date-time junos:seconds='{}'>then</date-time>", now - age);
            format!("{time}<comment>commit confirmed, rollback in 5mins</comment>")
        };
        for (newest, expected) in [
            (noted(9000) + "<commit-confirmed>rollback pending</commit-confirmed>", true),
            (noted(100), true),
            (noted(9000), false),
            ("<log>rollback pending, rollback in 5mins</log>".into(), false),
        ] {
            assert_eq!(has_trial(&history(&newest)), Some(expected), "{newest}");
        }
        assert_eq!(has_trial("<rpc-reply><ok/></rpc-reply>"), None);
    }

    #[test]
    fn text_is_loaded_by_what_it_looks_like() {
        for (text, action) in [
            ("# note\n\n  delete system location\n", "set"),
            ("/* set it */\nsystem { location <here> & there; }", "merge"),
            ("system {\n replace:\n ntp { } }", "replace"),
        ] {
            let operation = load_text(text).unwrap();
            assert!(
                operation.starts_with(&format!("<load-configuration action=\"{action}\"")),
                "{operation}"
            );
            assert_eq!(text_of(&operation, "load-configuration").unwrap().unwrap(), text.trim());
        }
    }

    #[test]
    fn what_is_inactive_counts_only_if_the_text_sets_it() {
        let configuration = "<configuration><interfaces><interface inactive='inactive'><name>ge-0/0/1</name><mtu>9000</mtu>\
            </interface><interface inactive='inactive'><name>ge-0/0/2</name></interface></interfaces></configuration>";
        let text = "set interfaces ge-0/0/1 mtu 9000\ndeactivate interfaces ge-0/0/2\n";
        assert_eq!(deactivated(configuration, text), ["[edit interfaces ge-0/0/1]"]);
    }

    #[test]
    fn a_comparison_hides_secrets() {
        let reply = "<configuration-output>\n[edit]\n+ secret \"$9$abc\";\n+ key \"a\\\"b\"; ## SECRET-DATA\n\
                     + location \"$5 a month\";\n</configuration-output>";
        let expected =
            "[edit]\n+ secret <secret>;\n+ key <secret>; ## SECRET-DATA\n+ location \"$5 a month\";\n";
        assert_eq!(differences(reply).unwrap(), expected);
        assert_eq!(differences("<configuration-output>\n</configuration-output>").unwrap(), "");
    }
}
