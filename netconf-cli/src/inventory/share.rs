//! Cutting an inventory into shares, each of which can be read without the rest of the file.
//!
//! The text before the first device, that of some devices, and that from the last device on make an
//! inventory again, in any style of YAML. Where they do not, as when devices refer to each other's anchors,
//! a share is read from the whole file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_saphyr::granit_parser::{self, Event, Parser};

use super::{Member, members, parse};
use crate::device::Device;
use crate::document::Document;
use crate::failure::{Failure, Result};

/// Some devices that follow each other in an inventory.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Share {
    devices: Range<usize>,
    /// The bytes of the file that make an inventory of these devices, and perhaps of one more after them.
    excerpt: Option<[Range<usize>; 3]>,
}

impl Share {
    /// Every device, however many the file lists by then.
    pub const ALL: Self = Self { devices: 0..usize::MAX, excerpt: None };

    /// The places of its devices in the inventory, from 0.
    pub fn devices(&self) -> Range<usize> {
        self.devices.clone()
    }

    pub(crate) fn read(
        &self,
        file: &Path,
        options: &Device,
        seen: &mut dyn FnMut(&[u8]),
    ) -> Result<Vec<Member>> {
        let (document, before) = match &self.excerpt {
            Some(ranges) => {
                let bytes = read_ranges(file, ranges).map_err(Failure::io("read", file))?;
                (Document::of_bytes(file, bytes), 0)
            }
            None => (Document::read(file)?, self.devices.start),
        };
        seen(document.bytes());
        Ok(members(&document, file, options)?.into_iter().skip(before).take(self.devices.len()).collect())
    }
}

/// Checks the whole inventory. `size` is given the number of its devices.
pub fn cut(file: &Path, options: &Device, size: impl FnOnce(usize) -> usize) -> Result<Vec<Share>> {
    let document = Document::read(file)?;
    let count = members(&document, file, options)?.len();
    let (bytes, whole, size) = (document.bytes(), parse(&document)?, size(count).max(1));
    let starts = entry_starts(bytes).filter(|starts| starts.len() == count);
    let share = |first: usize| {
        let devices = first..count.min(first.saturating_add(size));
        let last = count - 1;
        let excerpt = starts.as_ref().map(|starts| {
            [0..starts[0], starts[first]..starts[devices.end.min(last)], starts[last]..bytes.len()]
        });
        let is_faithful = |ranges: &[Range<usize>; 3]| {
            let text = ranges.each_ref().map(|range| &bytes[range.clone()]).concat();
            parse(&Document::of_bytes(file, text)).is_ok_and(|part| {
                part.defaults == whole.defaults && part.devices.starts_with(&whole.devices[devices.clone()])
            })
        };
        Share { excerpt: excerpt.filter(is_faithful), devices }
    };
    Ok((0..count).step_by(size).map(share).collect())
}

/// Where each entry of the file's only list begins.
fn entry_starts(bytes: &[u8]) -> Option<Vec<usize>> {
    let text = str::from_utf8(bytes).ok()?.trim_start_matches('\u{FEFF}');
    let (mut starts, mut depth) = (Vec::new(), 0);
    // The parser stops at a long run of comments if it has to keep them.
    let options = granit_parser::options! { emit_comments: false };
    for (event, span) in Parser::new_from_str_with_options(text, options).map_while(std::result::Result::ok) {
        match event {
            Event::MappingStart { .. } | Event::SequenceStart { .. } => {
                if depth == 2 {
                    starts.push(span.byte_range()?.start + bytes.len() - text.len());
                }
                depth += 1;
            }
            Event::MappingEnd { .. } | Event::SequenceEnd { .. } => depth -= 1,
            _ => {}
        }
    }
    starts.is_sorted().then_some(starts)
}

/// The last is read to the end of the file, so that an addition does not go unseen.
fn read_ranges(file: &Path, [head, entries, tail]: &[Range<usize>; 3]) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(file)?, Vec::new());
    for range in [head, entries, &(tail.start..usize::MAX)] {
        file.seek(SeekFrom::Start(range.start as u64))?;
        (&file).take(range.len() as u64).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use crate::Settings;

    /// Each share's names, and how many bytes were read for the first.
    fn shares_of(text: &str) -> (Vec<String>, usize) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let (settings, mut sizes) = (Settings::of_inventory(file.path()), Vec::new());
        let shares = settings.cut(|_| 2).unwrap();
        let names = shares.iter().map(|share| {
            let members = settings.members(share, &mut |bytes| sizes.push(bytes.len())).unwrap();
            members.iter().map(|it| it.device.name()).collect::<Vec<_>>().join(" ")
        });
        (names.collect(), sizes[0])
    }

    #[test]
    fn share_is_read_without_the_rest_in_any_style() {
        let block = "format: 1\ndevices:\n- host: ä\n# b\n-   host: b\n- {host: c}\n- host: d\n- host: e\n\
                     defaults:\n  user: me\n";
        let json = r#"{"format": 1, "defaults": {"user": "me"},
            "devices": [{"host": "ä"}, {"host": "b"}, {"host": "c"}, {"host": "d"}, {"host": "e"}]}"#;
        let commented = block.replace("# b\n", &"# b\n".repeat(200));
        for text in [block, json, &commented, &format!("\u{FEFF}{}", block.replace('\n', "\r\n"))] {
            let (names, bytes) = shares_of(text);
            assert_eq!(names, ["me@ä me@b", "me@c me@d", "me@e"]);
            assert!(bytes < text.len(), "{text}");
        }
    }

    #[test]
    fn anchor_of_another_share_is_followed() {
        let text =
            "format: 1\ndevices:\n- {host: a, user: &u me}\n- host: b\n- {host: c, user: *u}\n- host: d\n";
        assert_eq!(shares_of(text).0, ["me@a b", "me@c d"]);
    }
}
