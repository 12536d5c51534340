//! The manual's size, and the links in and to it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// Each text file in or below a folder, with its text.
fn texts_in(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let path = entry.path();
        if !entry.file_type().unwrap().is_dir() {
            texts.extend(fs::read_to_string(&path).ok().map(|text| (path, text)));
        } else if !path.ends_with("target") && !path.ends_with(".git") {
            texts.extend(texts_in(&path));
        }
    }
    texts
}

fn is_markdown(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "md")
}

/// The anchors that GitHub gives to the headings.
fn anchors(markdown: &str) -> Vec<String> {
    let (mut anchors, mut heading, mut uses) = (Vec::new(), None, HashMap::new());
    for event in Parser::new(markdown) {
        match (event, &mut heading) {
            (Event::Start(Tag::Heading { .. }), _) => heading = Some(String::new()),
            (Event::Text(text) | Event::Code(text), Some(heading)) => *heading += &text,
            (Event::End(TagEnd::Heading(_)), _) => {
                let mut anchor = heading.take().unwrap().to_lowercase().replace(' ', "-");
                anchor.retain(|c| c.is_alphanumeric() || matches!(c, '-' | '_'));
                let repeats = *uses.entry(anchor.clone()).and_modify(|count| *count += 1).or_insert(0);
                anchors.push(if repeats == 0 { anchor } else { format!("{anchor}-{repeats}") });
            }
            _ => {}
        }
    }
    anchors
}

/// The destinations within the repository, each with its offset in the text.
fn links(markdown: &str) -> Vec<(usize, String)> {
    let events = Parser::new_ext(markdown, Options::ENABLE_TABLES).into_offset_iter();
    let links = events.filter_map(|(event, range)| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
            Some((range.start, dest_url.into_string()))
        }
        _ => None,
    });
    links.filter(|(_, destination)| !destination.contains(':')).collect()
}

/// The pages that a comment or a message names by their path from the root.
fn mentions(text: &str) -> Vec<(usize, String)> {
    let is_in_name = |c: char| c.is_ascii_lowercase() || c == '-';
    let starts = text.match_indices("docs/").filter(|(at, _)| !text[..*at].ends_with('/'));
    let pages = starts.filter_map(|(at, folder)| {
        let (name, rest) = text[at + folder.len()..].split_once(".md")?;
        let is_ours = name.chars().all(is_in_name) && !rest.starts_with(" in github.com/");
        is_ours.then(|| (at, format!("{REPOSITORY}/{folder}{name}.md")))
    });
    pages.collect()
}

fn leads_somewhere(from: &Path, destination: &str) -> bool {
    let (path, anchor) = destination.split_once('#').unwrap_or((destination, ""));
    let file = if path.is_empty() { from.into() } else { from.with_file_name(path) };
    let has_anchor = |markdown: String| anchors(&markdown).iter().any(|it| it == anchor);
    if anchor.is_empty() { file.exists() } else { fs::read_to_string(file).is_ok_and(has_anchor) }
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut broken = String::new();
    for (file, text) in texts_in(Path::new(REPOSITORY)) {
        for (at, destination) in if is_markdown(&file) { links(&text) } else { mentions(&text) } {
            if !leads_somewhere(&file, &destination) {
                let line = text[..at].matches('\n').count() + 1;
                broken += &format!("{}:{line}: {destination}\n", file.display());
            }
        }
    }
    assert!(broken.is_empty(), "these lead nowhere:\n{}", broken.replace(&format!("{REPOSITORY}/"), ""));
}

#[test]
fn the_manual_stays_short() {
    let pages = texts_in(&Path::new(REPOSITORY).join("docs"));
    assert!(pages.len() <= 17, "docs/ has {} pages", pages.len());

    let mut is_code = false;
    let prose = pages.iter().flat_map(|(_, text)| text.lines()).filter(|line| {
        let is_fence = line.trim_start().starts_with("```");
        is_code ^= is_fence;
        !is_code && !is_fence
    });
    let words = prose.flat_map(str::split_whitespace).count();
    assert!(words <= 20_000, "docs/ has {words} words outside code");
}
