//! Data as flat bytes, which an unoptimised build can compare, store and read back quickly.

/// Numbers and texts, one after the other.
#[derive(Default)]
pub struct Record(pub Vec<u8>);

impl Record {
    pub fn number(&mut self, number: usize) -> &mut Self {
        assert!(number <= u32::MAX as usize, "a model takes less than 4 GB");
        self.0.extend_from_slice(&[
            number as u8,
            (number >> 8) as u8,
            (number >> 16) as u8,
            (number >> 24) as u8,
        ]);
        self
    }

    pub fn flag(&mut self, is_set: bool) -> &mut Self {
        self.number(usize::from(is_set))
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.number(text.len()).0.extend_from_slice(text.as_bytes());
        self
    }

    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        let items = items.into_iter();
        self.number(items.len());
        items.for_each(|item| write(self, item));
        self
    }

    pub fn cleared(&mut self) -> &mut Self {
        self.0.clear();
        self
    }
}

/// Reads a [`Record`] in the order in which it was written.
#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

const INTACT: &str = "a record is read as it was written";

impl<'a> Reader<'a> {
    pub fn number(&mut self) -> usize {
        let &[a, b, c, d, ref rest @ ..] = self.0 else { panic!("{INTACT}") };
        self.0 = rest;
        a as usize | (b as usize) << 8 | (c as usize) << 16 | (d as usize) << 24
    }

    pub fn flag(&mut self) -> bool {
        self.number() != 0
    }

    pub fn text(&mut self) -> &'a str {
        let length = self.number();
        let (text, rest) = self.0.split_at(length);
        self.0 = rest;
        str::from_utf8(text).expect(INTACT)
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number()).map(|_| read(self)).collect()
    }

    /// The number that has so many before it.
    pub fn number_at(self, index: usize) -> usize {
        Self(&self.0[index * 4..]).number()
    }
}

/// Numbers distinct byte strings from 0.
///
/// A `HashMap` is compiled with the crate that uses it, and in a build script takes several times as long.
#[derive(Default)]
pub struct Interner {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    /// An open hash table. Each is 0, or one more than a string's number.
    slots: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    end: usize,
    hash: usize,
}

impl Interner {
    pub fn intern(&mut self, key: &[u8]) -> usize {
        if self.entries.len() * 2 >= self.slots.len() {
            self.grow();
        }
        let hash = hash(key);
        self.search(key, hash).unwrap_or_else(|free| {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(key);
            self.entries.push(Entry { start, end: start + key.len(), hash });
            self.slots[free] = self.entries.len();
            self.entries.len() - 1
        })
    }

    pub fn contains(&self, key: &[u8]) -> bool {
        !self.slots.is_empty() && self.search(key, hash(key)).is_ok()
    }

    /// All the strings, one after the other.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Where a string is in [`Self::bytes`].
    pub fn start(&self, number: usize) -> usize {
        self.entries[number].start
    }

    /// The error is the slot where it would be.
    fn search(&self, key: &[u8], hash: usize) -> Result<usize, usize> {
        let (slots, entries) = (self.slots.as_slice(), self.entries.as_slice());
        let mut at = hash & (slots.len() - 1);
        while slots[at] != 0 {
            let entry = &entries[slots[at] - 1];
            if entry.hash == hash && self.bytes.as_slice()[entry.start..entry.end] == *key {
                return Ok(slots[at] - 1);
            }
            at = (at + 1) & (slots.len() - 1);
        }
        Err(at)
    }

    fn grow(&mut self) {
        self.slots = vec![0; (self.slots.len() * 4).max(64)];
        let slots = self.slots.as_mut_slice();
        for (entry, slot) in self.entries.iter().zip(1..) {
            let mut at = entry.hash & (slots.len() - 1);
            while slots[at] != 0 {
                at = (at + 1) & (slots.len() - 1);
            }
            slots[at] = slot;
        }
    }
}

fn hash(mut rest: &[u8]) -> usize {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mut hash = rest.len() as u64;
    while let &[a, b, c, d, e, f, g, h, ref tail @ ..] = rest {
        hash = (hash ^ u64::from_ne_bytes([a, b, c, d, e, f, g, h])).wrapping_mul(ODD);
        hash ^= hash >> 32;
        rest = tail;
    }
    while let &[byte, ref tail @ ..] = rest {
        hash = (hash ^ byte as u64).wrapping_mul(ODD);
        rest = tail;
    }
    let hash = hash.wrapping_mul(ODD);
    (hash ^ hash >> 32) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_keeps_its_number_while_the_table_grows() {
        let (mut interner, keys) =
            (Interner::default(), (0..5000).map(|n| "x".repeat(n % 20) + &n.to_string()));
        for _ in 0..2 {
            assert!(keys.clone().map(|key| interner.intern(key.as_bytes())).eq(0..5000));
        }
        assert!(interner.contains(b"x1") && !interner.contains(b"x2"));
    }
}
