//! The numbered pieces of a table in format 2, each of which can be found without reading the others.

use super::statement::{Result, number};

/// Of an offset in the index.
const DIGITS: usize = 8;

pub struct Parts {
    /// Where each part starts in the body, and then where the last ends.
    index: &'static str,
    body: &'static str,
}

/// The head of a table and its parts. Any other format than 2 is all head.
pub fn split(table: &'static str) -> Result<(&'static str, Option<Parts>)> {
    let Some(rest) = table.trim_ascii_start().strip_prefix("format 2 ") else { return Ok((table, None)) };
    let (sizes, rest) = rest.split_once('\n').unwrap_or((rest, ""));
    let (head_length, count) = sizes.split_once(' ').unwrap_or((sizes, ""));
    let (head_length, count): (usize, usize) = (number(head_length)?, number(count)?);
    let cut = || {
        let (head, rest) = rest.split_at_checked(head_length)?;
        let (index, body) = rest.split_at_checked(count.checked_add(1)?.checked_mul(DIGITS)?)?;
        let parts = Parts { index, body };
        (body.get(parts.offset(count)?..)?.trim_ascii().is_empty()).then_some((head, Some(parts)))
    };
    cut().ok_or_else(|| "it is not as long as it says".into())
}

impl Parts {
    pub fn count(&self) -> usize {
        self.index.len() / DIGITS - 1
    }

    pub fn get(&self, number: usize) -> Option<&'static str> {
        self.body.get(self.offset(number)?..self.offset(number + 1)?)
    }

    fn offset(&self, number: usize) -> Option<usize> {
        let digits = self.index.get(number.checked_mul(DIGITS)?..)?.get(..DIGITS)?;
        usize::from_str_radix(digits, 16).ok()
    }
}
