//! The syntax of JSON (RFC 8259), read on demand. Numbers stay text, so that none is rounded.

use std::borrow::Cow;

use super::literal::Literal;
use crate::error::{DataError, DataErrorKind, quoted};

type Result<T = ()> = std::result::Result<T, DataError>;

pub(crate) const MAX_DEPTH: usize = 256;

#[derive(Clone)]
pub(crate) struct Reader<'a> {
    source: &'a str,
    at: usize,
    depth: usize,
    /// An array or object has opened and has nothing in it yet.
    is_first: bool,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, at: 0, depth: 0, is_first: false }
    }

    /// Passes white space, and gives the byte after it.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.source.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                other => return other.copied(),
            }
        }
    }

    /// Where the next token starts.
    #[inline]
    pub fn offset(&mut self) -> usize {
        self.peek();
        self.at
    }

    /// Enters an object or array, if this bracket comes next.
    #[inline]
    pub fn open(&mut self, bracket: u8) -> Result<bool> {
        if self.peek() != Some(bracket) {
            return Ok(false);
        }
        if self.depth == MAX_DEPTH {
            return Err(self.fault(format!("the text is nested more than {MAX_DEPTH} deep")));
        }
        (self.at, self.depth, self.is_first) = (self.at + 1, self.depth + 1, true);
        Ok(true)
    }

    /// The name and offset of the object's next member, whose value the caller reads or skips.
    #[inline]
    pub fn member(&mut self) -> Result<Option<(Cow<'a, str>, usize)>> {
        if !self.has_more(b'}', "\",\" or \"}\"")? {
            return Ok(None);
        }
        if self.peek() != Some(b'"') {
            return Err(self.expected("a name in double quotes"));
        }
        let offset = self.at;
        let name = self.string()?;
        if self.peek() != Some(b':') {
            return Err(self.expected("\":\""));
        }
        self.at += 1;
        Ok(Some((name, offset)))
    }

    /// Whether the array has another item, which the caller reads or skips.
    #[inline]
    pub fn item(&mut self) -> Result<bool> {
        self.has_more(b']', "\",\" or \"]\"")
    }

    #[inline]
    fn has_more(&mut self, closing: u8, wanted: &str) -> Result<bool> {
        let is_first = std::mem::take(&mut self.is_first);
        match self.peek() {
            Some(byte) if byte == closing => {
                (self.at, self.depth) = (self.at + 1, self.depth - 1);
                return Ok(false);
            }
            _ if is_first => {}
            Some(b',') => {
                self.at += 1;
                if self.peek() == Some(closing) {
                    return Err(self.fault("JSON allows no comma before a closing bracket"));
                }
            }
            _ => return Err(self.expected(wanted)),
        }
        Ok(true)
    }

    /// Reads any value. An array or object is only checked.
    #[inline]
    pub fn literal(&mut self) -> Result<Literal<'a>> {
        match self.peek() {
            Some(b'"') => self.string().map(Literal::String),
            Some(b'-' | b'0'..=b'9') => self.number().map(Literal::Number),
            Some(b't') if self.eat("true") => Ok(Literal::Bool(true)),
            Some(b'f') if self.eat("false") => Ok(Literal::Bool(false)),
            Some(b'n') if self.eat("null") => Ok(Literal::Null),
            _ => self.nested(),
        }
    }

    fn nested(&mut self) -> Result<Literal<'a>> {
        if self.open(b'{')? {
            while self.member()?.is_some() {
                self.literal()?;
            }
            return Ok(Literal::Object);
        }
        if !self.open(b'[')? {
            return Err(self.expected("a value"));
        }
        let (mut count, mut is_null) = (0_usize, false);
        while self.item()? {
            (count, is_null) = (count + 1, matches!(self.literal()?, Literal::Null));
        }
        Ok(if count == 1 && is_null { Literal::Empty } else { Literal::Array })
    }

    pub fn end(&mut self) -> Result {
        self.peek().map_or(Ok(()), |_| Err(self.expected("the end of the text")))
    }

    #[inline]
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.source.as_bytes()[self.at..].starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    #[inline]
    fn number(&mut self) -> Result<&'a str> {
        let start = self.at;
        self.eat("-");
        if matches!(self.digits()?, [b'0', _, ..]) {
            self.at = start;
            return Err(self.fault("a JSON number cannot have a leading zero"));
        }
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("e") || self.eat("E") {
            let _signed = self.eat("+") || self.eat("-");
            self.digits()?;
        }
        Ok(&self.source[start..self.at])
    }

    #[inline]
    fn digits(&mut self) -> Result<&'a [u8]> {
        let rest = &self.source.as_bytes()[self.at..];
        let count = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { Err(self.expected("a digit")) } else { Ok(&rest[..count]) }
    }

    #[inline]
    fn string(&mut self) -> Result<Cow<'a, str>> {
        let quote = self.at;
        self.at += 1;
        let plain = self.plain();
        if self.eat("\"") { Ok(Cow::Borrowed(plain)) } else { self.escaped(plain, quote).map(Cow::Owned) }
    }

    /// Takes the characters of a string that stand for themselves.
    #[inline]
    fn plain(&mut self) -> &'a str {
        let start = self.at;
        self.at += plain_length(&self.source.as_bytes()[start..]);
        &self.source[start..self.at]
    }

    fn escaped(&mut self, start: &str, quote: usize) -> Result<String> {
        let mut text = start.to_owned();
        while !self.eat("\"") {
            match self.source.as_bytes().get(self.at) {
                Some(b'\\') => text.push(self.escape()?),
                Some(control) => {
                    return Err(self.fault(format!("in a string, U+{control:04X} must be an escape")));
                }
                None => return Err(self.fault("this string has no closing quote").at(quote)),
            }
            text.push_str(self.plain());
        }
        Ok(text)
    }

    fn escape(&mut self) -> Result<char> {
        let character = match self.source.as_bytes().get(self.at + 1) {
            Some(same @ (b'"' | b'\\' | b'/')) => char::from(*same),
            Some(b'b') => '\x08',
            Some(b'f') => '\x0C',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ => return self.code_point(),
        };
        self.at += 2;
        Ok(character)
    }

    /// RFC 8259 §7: a character beyond U+FFFF is two escapes.
    fn code_point(&mut self) -> Result<char> {
        const LENGTH: usize = r"\u0000".len();
        let unit = |at: usize| {
            let digits = self.source.get(at..at + LENGTH)?.strip_prefix(r"\u")?;
            u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
        };
        match char::decode_utf16([self.at, self.at + LENGTH].into_iter().map_while(unit)).next() {
            Some(Ok(character)) => {
                self.at += LENGTH * character.len_utf16();
                Ok(character)
            }
            Some(Err(_)) => Err(self.fault("this escape is half of a surrogate pair")),
            None => Err(self.fault(r"JSON has no such escape; a backslash is written \\")),
        }
    }

    #[cold]
    pub fn expected(&self, wanted: &str) -> DataError {
        let rest = &self.source[self.at..];
        let word = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let found = match rest.chars().next() {
            None => "the end of the text".into(),
            Some('/' | '#') => "a comment, which JSON does not allow".into(),
            Some('<') if self.depth == 0 => "XML".into(),
            Some(sign) if word.is_empty() => quoted(&sign.to_string()),
            Some(_) => quoted(word),
        };
        self.fault(format!("expected {wanted}, found {found}"))
    }

    #[cold]
    fn fault(&self, cause: impl ToString) -> DataError {
        DataError::new(DataErrorKind::Syntax, cause).at(self.at)
    }
}

/// How many bytes come before the first quote, backslash or control character.
#[inline]
pub(super) fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    // Eight bytes at a time. The lowest byte that is below the limit gets its top bit set.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES << 7);
    let (words, tail) = bytes.as_chunks();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = below(word, 0x20) | equal(b'"') | equal(b'\\');
        if found != 0 {
            return index * 8 + found.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + tail.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..0x20)).count()
}
