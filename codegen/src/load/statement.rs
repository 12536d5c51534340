//! YANG text to statements that know their lines (RFC 7950 §6).

use netconf_syntax::message::suggestion;

use crate::schema::Text;

/// An index into the statements of all files.
pub type StatementId = usize;
/// An index into the files that were read.
pub type FileId = usize;

/// Bounds every recursion. Published models stay under a quarter of it.
pub const MAX_DEPTH: usize = 200;

macro_rules! keywords {
    ($($variant:ident $text:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword {
            $($variant,)*
            /// An extension that means nothing to us.
            Foreign,
            Structure, AugmentStructure, YangData, Annotation,
            DenyAll, DenyWrite, MountPoint, PosixPattern, Secret,
            /// SR Linux's `if-feature` for a `must`.
            MustIfFeature,
        }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Self::$variant),*];

            fn parse(word: &[u8]) -> Option<Self> {
                match word {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => const {
                        match str::from_utf8($text) { Ok(name) => name, Err(_) => unreachable!() }
                    },)*
                    _ => "extension",
                }
            }
        }
    };
}

keywords! {
    Action b"action" AnyData b"anydata" AnyXml b"anyxml" Argument b"argument" Augment b"augment"
    Base b"base" BelongsTo b"belongs-to" Bit b"bit" Case b"case" Choice b"choice" Config b"config"
    Contact b"contact" Container b"container" Default b"default" Description b"description"
    Deviate b"deviate" Deviation b"deviation" Enum b"enum" ErrorAppTag b"error-app-tag"
    ErrorMessage b"error-message" Extension b"extension" Feature b"feature"
    FractionDigits b"fraction-digits" Grouping b"grouping" Identity b"identity" IfFeature b"if-feature"
    Import b"import" Include b"include" Input b"input" Key b"key" Leaf b"leaf" LeafList b"leaf-list"
    Length b"length" List b"list" Mandatory b"mandatory" MaxElements b"max-elements"
    MinElements b"min-elements" Modifier b"modifier" Module b"module" Must b"must" Namespace b"namespace"
    Notification b"notification" OrderedBy b"ordered-by" Organization b"organization" Output b"output"
    Path b"path" Pattern b"pattern" Position b"position" Prefix b"prefix" Presence b"presence"
    Range b"range" Reference b"reference" Refine b"refine" RequireInstance b"require-instance"
    Revision b"revision" RevisionDate b"revision-date" Rpc b"rpc" Status b"status" Submodule b"submodule"
    Type b"type" Typedef b"typedef" Unique b"unique" Units b"units" Uses b"uses" Value b"value"
    When b"when" YangVersion b"yang-version" YinElement b"yin-element"
}

impl Keyword {
    /// Whether the statement defines a named schema node.
    pub fn is_node(self) -> bool {
        use Keyword::*;
        self.is_data() || matches!(self, Case | Rpc | Action | Notification | Structure | YangData)
    }

    /// Whether the statement defines a name that others refer to.
    pub fn is_definition(self) -> bool {
        use Keyword::*;
        matches!(self, Typedef | Grouping | Identity | Feature | Extension)
    }

    /// Whether the statement defines a data node or a choice of them.
    pub fn is_data(self) -> bool {
        use Keyword::*;
        matches!(self, Container | Leaf | LeafList | List | Choice | AnyData | AnyXml)
    }
}

#[derive(Debug)]
pub struct Statement {
    pub keyword: Keyword,
    /// The `prefix:name` of an extension.
    pub extension: Option<Box<str>>,
    pub argument: Text,
    pub file: FileId,
    pub line: u32,
    pub parent: Option<StatementId>,
    pub children: Vec<StatementId>,
    /// Whether any child defines a name, as a typedef does.
    pub is_scope: bool,
}

/// A line, and what is wrong there.
pub type Remark = (u32, String);

pub struct Reader<'a> {
    text: &'a str,
    bytes: &'a [u8],
    at: usize,
    line: u32,
    is_yang_1_1: bool,
    pub warnings: Vec<Remark>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, bytes: text.as_bytes(), at: 0, line: 1, is_yang_1_1: false, warnings: Vec::new() }
    }

    /// Reads no further than `module name {` or `submodule name {`.
    pub fn opening(&mut self) -> Result<(Keyword, Text), Remark> {
        self.skip_space()?;
        match Keyword::parse(self.word().as_bytes()) {
            Some(keyword @ (Keyword::Module | Keyword::Submodule)) => {
                let name = self.argument()?;
                match (name, self.peek()) {
                    (Some(name), b'{') => Ok((keyword, name)),
                    _ => self.fail(format!("expected a name and \"{{\" after \"{}\"", keyword.name())),
                }
            }
            _ => self.fail("expected \"module\" or \"submodule\""),
        }
    }

    /// Appends the file's statements, root first. `header_only` stops at the first definition.
    pub fn read(&mut self, file: FileId, header_only: bool, all: &mut Vec<Statement>) -> Result<(), Remark> {
        self.skip_space()?;
        let line = self.line;
        let (keyword, argument) = self.opening()?;
        self.at += 1;
        let mut open = vec![all.len()];
        let (extension, parent, children) = Default::default();
        all.push(Statement { keyword, extension, argument, file, line, parent, children, is_scope: false });
        while let Some(&parent) = open.last() {
            self.skip_space()?;
            if self.at == self.bytes.len() {
                let Statement { keyword, argument, line, .. } = &all[parent];
                return Err((*line, format!("{} \"{argument}\" has no closing \"}}\"", keyword.name())));
            }
            if self.peek() == b'}' {
                self.at += 1;
                open.pop();
                continue;
            }
            let statement = self.statement(file, parent)?;
            let keyword = statement.keyword;
            if header_only && (keyword.is_node() || matches!(keyword, Keyword::Grouping | Keyword::Typedef)) {
                return Ok(());
            }
            if matches!(keyword, Keyword::YangVersion) {
                self.is_yang_1_1 = &*statement.argument == "1.1";
            }
            let id = all.len();
            let parent = &mut all[parent];
            parent.children.push(id);
            parent.is_scope |= keyword.is_definition();
            all.push(statement);
            if self.peek() == b'{' {
                open.push(id);
                if open.len() > MAX_DEPTH {
                    return self.fail(format!("statements are nested more than {MAX_DEPTH} deep"));
                }
            }
            self.at += 1;
        }
        self.skip_space()?;
        if self.at < self.bytes.len() { self.fail("text follows the end of the module") } else { Ok(()) }
    }

    /// Reads up to the `;` or `{`.
    fn statement(&mut self, file: FileId, parent: StatementId) -> Result<Statement, Remark> {
        let line = self.line;
        let word = self.word();
        let (keyword, extension) = match Keyword::parse(word.as_bytes()) {
            Some(keyword) => (keyword, None),
            None if word.contains(':') => (Keyword::Foreign, Some(word.into())),
            None if word.is_empty() => {
                return self.fail(format!("expected a statement, found {:?}", self.peek() as char));
            }
            None => {
                let hint = suggestion(word, Keyword::ALL.iter().map(|keyword| keyword.name()));
                return self.fail(format!("unknown statement {word:?}{hint}"));
            }
        };
        let argument = match self.argument()? {
            Some(argument) => argument,
            None if matches!(keyword, Keyword::Input | Keyword::Output | Keyword::Foreign) => "".into(),
            None => return Err((line, format!("\"{word}\" needs an argument"))),
        };
        if !matches!(self.peek(), b';' | b'{') {
            return Err((line, format!("expected \";\" or \"{{\" after the argument of \"{word}\"")));
        }
        let (parent, children) = (Some(parent), Vec::new());
        Ok(Statement { keyword, extension, argument, file, line, parent, children, is_scope: false })
    }

    fn fail<T>(&self, message: impl Into<String>) -> Result<T, Remark> {
        Err((self.line, message.into()))
    }

    fn peek(&self) -> u8 {
        if self.at < self.bytes.len() { self.bytes[self.at] } else { 0 }
    }

    // The loops below index bytes, because iterators are slow in an unoptimised build script.
    fn skip_space(&mut self) -> Result<(), Remark> {
        let (bytes, end) = (self.bytes, self.bytes.len());
        while self.at < end {
            match bytes[self.at] {
                b' ' | b'\t' | b'\r' | 0x0c => self.at += 1,
                b'\n' => (self.at, self.line) = (self.at + 1, self.line + 1),
                b'/' => match bytes.get(self.at + 1) {
                    Some(b'/') => self.at = self.text[self.at..].find('\n').map_or(end, |n| self.at + n),
                    Some(b'*') => self.skip_past(2, "*/", "comment").map(drop)?,
                    _ => break,
                },
                _ => break,
            }
        }
        Ok(())
    }

    /// Returns what stands between an opening of `opening` bytes and `closing`.
    fn skip_past(&mut self, opening: usize, closing: &str, what: &str) -> Result<&'a str, Remark> {
        let rest = &self.text[self.at + opening..];
        let Some(length) = rest.find(closing) else { return self.fail(format!("this {what} never ends")) };
        self.line += rest[..length].matches('\n').count() as u32;
        self.at += opening + length + closing.len();
        Ok(&rest[..length])
    }

    fn word(&mut self) -> &'a str {
        let (bytes, start, end) = (self.bytes, self.at, self.bytes.len());
        while self.at < end {
            match bytes[self.at] {
                b' ' | b'\t' | b'\r' | b'\n' | b';' | b'{' | b'}' | b'"' => break,
                // An unquoted URL holds "//" and means no comment.
                b'/' if matches!(bytes[self.at..], [_, b'*' | b'/', ..])
                    && !self.text[start..self.at].ends_with(':') =>
                {
                    break;
                }
                _ => self.at += 1,
            }
        }
        &self.text[start..self.at]
    }

    /// RFC 6020 §6.1.3 lets it hold quotes, which RFC 7950 does not.
    fn unquoted(&mut self) -> &'a str {
        let start = self.at;
        let first = self.word();
        while self.peek() == b'"' {
            self.at += 1;
            self.word();
        }
        let whole = &self.text[start..self.at];
        if whole.len() > first.len() && self.is_yang_1_1 {
            self.warnings
                .push((self.line, format!("the unquoted string {whole} holds a quote, which is kept")));
        }
        whole
    }

    fn argument(&mut self) -> Result<Option<Text>, Remark> {
        self.skip_space()?;
        if !matches!(self.peek(), b'"' | b'\'') {
            let word = self.unquoted();
            self.skip_space()?;
            return Ok(if word.is_empty() { None } else { Some(word.into()) });
        }
        let mut value = String::new();
        loop {
            match self.peek() {
                b'"' => self.double_quoted(&mut value)?,
                b'\'' => value.push_str(self.skip_past(1, "'", "string")?),
                _ => return self.fail("expected a quoted string after \"+\""),
            }
            self.skip_space()?;
            if self.peek() != b'+' {
                return Ok(Some(value.into()));
            }
            self.at += 1;
            self.skip_space()?;
        }
    }

    // RFC 7950 §6.1.3: white space goes before a line break, and after it up to the opening quote's column.
    fn double_quoted(&mut self, value: &mut String) -> Result<(), Remark> {
        let (bytes, end, first_line, quote) = (self.bytes, self.bytes.len(), self.line, self.at);
        let (mut at, mut copied, mut indent) = (quote + 1, quote + 1, 0);
        while at < end {
            match bytes[at] {
                b'"' => {
                    value.push_str(&self.text[copied..at]);
                    self.at = at + 1;
                    return Ok(());
                }
                b'\\' => {
                    value.push_str(&self.text[copied..at]);
                    let (meaning, length) = self.escape(at);
                    value.push(meaning);
                    at += length;
                    copied = at;
                }
                b'\n' => {
                    while at > copied && matches!(bytes[at - 1], b' ' | b'\t') {
                        at -= 1;
                    }
                    value.push_str(&self.text[copied..at]);
                    value.push('\n');
                    while bytes[at] != b'\n' {
                        at += 1;
                    }
                    at += 1;
                    self.line += 1;
                    if indent == 0 {
                        indent = self.column(quote) + 1;
                    }
                    let mut column = 0;
                    while column < indent && at < end && matches!(bytes[at], b' ' | b'\t') {
                        column += if bytes[at] == b'\t' { 8 } else { 1 };
                        at += 1;
                    }
                    while column > indent {
                        value.push(' ');
                        column -= 1;
                    }
                    copied = at;
                }
                _ => at += 1,
            }
        }
        Err((first_line, "this string never ends".into()))
    }

    fn column(&self, mut at: usize) -> usize {
        let mut column = 0;
        while at > 0 && self.bytes[at - 1] != b'\n' {
            at -= 1;
            column += match self.bytes[at] {
                b'\t' => 8,
                0x80..0xc0 => 0,
                _ => 1,
            };
        }
        column
    }

    fn escape(&mut self, at: usize) -> (char, usize) {
        match self.text[at + 1..].chars().next() {
            Some('n') => ('\n', 2),
            Some('t') => ('\t', 2),
            Some(same @ ('"' | '\\')) => (same, 2),
            other => {
                if self.warnings.last().is_none_or(|(line, _)| *line != self.line) {
                    let shown = other.unwrap_or(' ').escape_debug();
                    let message = format!("illegal escape \"\\{shown}\"; the backslash is kept");
                    self.warnings.push((self.line, message));
                }
                ('\\', 1)
            }
        }
    }
}
