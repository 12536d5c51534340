//! `range` and `length` (RFC 7950 §9.2.4), and the numbers in them.

use super::catalog::Catalog;
use super::sources::Stmt;
use crate::error::Diagnostic;
use crate::schema::Intervals;

pub type Limits = (i128, i128);

pub const LENGTH: Limits = (0, u64::MAX as i128);

pub fn allow(intervals: &Option<Intervals>, limits: Limits, value: i128) -> bool {
    let within = |&(low, high): &Limits| (low..=high).contains(&value);
    within(&limits) && intervals.as_ref().is_none_or(|intervals| intervals.parts.iter().any(within))
}

/// A bound may exceed its type, and is then cut to fit, so this is wider than a value.
///
/// It gives the number times 10 to the power of `digits`, if that is whole.
fn scaled(text: &str, digits: u8) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let (fraction, width) = (fraction.trim_end_matches('0'), usize::from(digits));
    if fraction.len() > width || !whole.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    format!("{whole}{fraction:0<width$}").parse().ok()
}

/// Narrows the intervals of a type by a `range` or `length` statement, if there is one.
pub fn restrict(
    catalog: &Catalog,
    statement: Option<Stmt>,
    intervals: &mut Option<Intervals>,
    limits: Limits,
    digits: u8,
) -> Result<(), Diagnostic> {
    let Some(statement) = statement else { return Ok(()) };
    let inherited = intervals.take().map_or(vec![limits], |intervals| intervals.parts);
    let bound = |text: &str| match text.trim() {
        "min" => Some(inherited[0].0),
        "max" => Some(inherited[inherited.len() - 1].1),
        number => scaled(number, digits),
    };
    let part = |text: &str| {
        let (low, high) = text.split_once("..").unwrap_or((text, text));
        bound(low).zip(bound(high)).filter(|(low, high)| low <= high)
    };
    let written: Option<Vec<Limits>> = statement.text().split('|').map(part).collect();
    let written = written.ok_or_else(|| statement.diagnostic(format!("invalid {statement}")))?;

    let mut sorted: Vec<Limits> =
        written.iter().map(|&(low, high)| (low.max(limits.0), high.min(limits.1))).collect();
    sorted.retain(|(low, high)| low <= high);
    sorted.sort_unstable();
    let mut parts: Vec<Limits> = Vec::new();
    for (low, high) in sorted {
        match parts.last_mut() {
            Some(last) if low <= last.1 => last.1 = last.1.max(high),
            _ => parts.push((low, high)),
        }
    }
    if parts.is_empty() {
        return Err(statement.diagnostic(format!("{statement} allows no value of its type")));
    }
    let covered = |&(low, high): &Limits| {
        let reach =
            inherited.iter().fold(low, |next, part| if part.0 <= next { next.max(part.1 + 1) } else { next });
        reach > high
    };
    if parts != written {
        catalog.warn(statement, || {
            format!("{statement} overlaps, is out of order or exceeds the built-in type; what fits is used")
        });
    } else if !parts.iter().all(covered) {
        catalog.warn(statement, || {
            format!("{statement} is wider than its typedef allows; it is used as written")
        });
    }
    *intervals = Some(Intervals { parts, error_info: statement.error_info() });
    Ok(())
}
