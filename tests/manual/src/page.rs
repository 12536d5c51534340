//! The manual's pages and their fenced blocks, for the build script and for the test that runs them.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

pub struct Page {
    /// The file's stem in lower case, such as `readme`.
    pub name: String,
    /// From the repository's root.
    pub file: PathBuf,
    pub blocks: Vec<Block>,
    /// Its folder in `tests/manual/pages`, if it has one.
    pub fixtures: Option<PathBuf>,
}

pub struct Block {
    /// The line of the opening fence.
    pub line: usize,
    /// What follows the opening fence.
    pub info: String,
    pub text: String,
}

/// The README, and the pages in `docs/`.
pub fn all(repository: &Path) -> Vec<Page> {
    let docs = fs::read_dir(repository.join("docs")).unwrap();
    let mut files: Vec<_> = docs.map(|entry| Path::new("docs").join(entry.unwrap().file_name())).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "md"));
    files.push("README.md".into());
    files.sort();
    files.into_iter().map(|file| Page::read(repository, file)).collect()
}

impl Page {
    fn read(repository: &Path, file: PathBuf) -> Self {
        let name = file.file_stem().unwrap().to_string_lossy().to_lowercase();
        let fixtures = Some(repository.join("tests/manual/pages").join(&name)).filter(|it| it.exists());
        Self { blocks: blocks(&fs::read_to_string(repository.join(&file)).unwrap()), name, file, fixtures }
    }
}

fn blocks(markdown: &str) -> Vec<Block> {
    let (mut blocks, mut open) = (Vec::new(), None);
    for (event, range) in Parser::new(markdown).into_offset_iter() {
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                let line = markdown[..range.start].matches('\n').count() + 1;
                open = Some(Block { line, info: info.into_string(), text: String::new() });
            }
            (Event::Text(text), Some(block)) => block.text += &text,
            (Event::End(TagEnd::CodeBlock), _) => blocks.extend(open.take()),
            _ => {}
        }
    }
    blocks
}

impl Block {
    pub fn language(&self) -> &str {
        self.info.split([' ', ',']).next().unwrap_or_default()
    }

    /// The value of `name="value"` after the language.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        Some(self.info.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0)
    }
}
