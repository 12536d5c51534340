//! The file of one table: the table, its warnings, the table's length, and a digest of all that and the key.
//!
//! Only the program that wrote it reads it, so it has no version.

use std::collections::HashMap;
use std::path::PathBuf;

use ring::digest::{Context, Digest, SHA256, SHA256_OUTPUT_LEN};

use super::inputs::Inputs;
use crate::builder::Output;
use crate::error::Diagnostic;
use crate::load::in_order;
use crate::record::{Reader, Record};

/// What follows the table.
pub fn trailer(output: &Output, inputs: &Inputs) -> Vec<u8> {
    let numbers: HashMap<&PathBuf, usize> =
        inputs.files.iter().enumerate().map(|(at, file)| (file, at)).rev().collect();
    let mut record = Record::default();
    record.text(&folders_named(&output.warnings, inputs));
    record.list(&output.warnings, |out, Diagnostic { file, line, message, .. }| {
        // By its number, a file is found in a copy of its folder too. A built-in module has only a name.
        let number = file.as_ref().and_then(|file| numbers.get(file));
        let built_in = file.as_ref().filter(|_| number.is_none());
        out.list(number, |out, number| _ = out.number(*number))
            .list(built_in, |out, name| _ = out.text(&name.to_string_lossy()))
            .list(*line, |out, line| _ = out.number(line as usize))
            .text(message);
    });
    let mut trailer = record.0;
    trailer.extend(output.text.len().to_le_bytes());
    let digest = digest(inputs, &[output.text.as_bytes(), &trailer]);
    [&trailer, digest.as_ref()].concat()
}

pub fn decode(mut bytes: Vec<u8>, inputs: &Inputs) -> Option<Output> {
    let (content, written) = bytes.split_last_chunk::<SHA256_OUTPUT_LEN>()?;
    if digest(inputs, &[content]).as_ref() != written {
        return None;
    }
    let (content, length) = content.split_last_chunk()?;
    let length = usize::from_le_bytes(*length);
    let mut rest = Reader(content.get(length..)?);
    let folders = rest.text();
    if !folders.is_empty() && folders != format!("{:?}", inputs.folders) {
        return None;
    }
    let warnings = in_order(rest.list(|rest| {
        let file = rest.list(|rest| inputs.files[rest.number()].clone()).pop();
        let built_in = rest.list(|rest| PathBuf::from(rest.text())).pop();
        let line = rest.list(|rest| rest.number() as u32).pop();
        Diagnostic::at(file.or(built_in), line, rest.text())
    }));
    bytes.truncate(length);
    Some(Output { text: String::from_utf8(bytes).ok()?, warnings })
}

/// The folders, if a message may name one of them. The entry is then of no use for their copies.
fn folders_named(warnings: &[Diagnostic], inputs: &Inputs) -> String {
    let is_named =
        |folder: &PathBuf| warnings.iter().any(|it| it.message.contains(&*folder.to_string_lossy()));
    if inputs.folders.iter().any(is_named) { format!("{:?}", inputs.folders) } else { String::new() }
}

fn digest(inputs: &Inputs, pieces: &[&[u8]]) -> Digest {
    let mut context = Context::new(&SHA256);
    context.update(inputs.key.as_bytes());
    pieces.iter().for_each(|piece| context.update(piece));
    context.finish()
}
