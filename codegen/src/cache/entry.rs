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

/// Ends each field of a warning. UTF-8 never has it.
const END: u8 = 0xff;

/// What follows the table.
pub fn trailer(output: &Output, inputs: &Inputs) -> Option<Vec<u8>> {
    let numbers: HashMap<&PathBuf, usize> =
        inputs.files.iter().enumerate().map(|(at, file)| (file, at)).rev().collect();
    let mut fields = vec![folders_named(&output.warnings, inputs)];
    for Diagnostic { file, line, message, .. } in &output.warnings {
        // By its number, a file is found in a copy of its folder too. A built-in module has only a name.
        fields.push(match file {
            Some(file) if numbers.contains_key(file) => numbers[file].to_string(),
            Some(built_in) => built_in.to_str()?.into(),
            None => String::new(),
        });
        fields.extend([line.map(|line| line.to_string()).unwrap_or_default(), message.clone()]);
    }
    let mut trailer = fields.iter().map(String::as_bytes).collect::<Vec<_>>().join(&END);
    trailer.extend(output.text.len().to_le_bytes());
    let digest = digest(inputs, &[output.text.as_bytes(), &trailer]);
    Some([&trailer, digest.as_ref()].concat())
}

pub fn decode(mut bytes: Vec<u8>, inputs: &Inputs) -> Option<Output> {
    let (content, written) = bytes.split_last_chunk::<SHA256_OUTPUT_LEN>()?;
    if digest(inputs, &[content]).as_ref() != written {
        return None;
    }
    let (content, length) = content.split_last_chunk()?;
    let length = usize::from_le_bytes(*length);
    let fields = content.get(length..)?.split(|byte| *byte == END).map(|field| str::from_utf8(field).ok());
    let fields: Vec<&str> = fields.collect::<Option<_>>()?;
    let (folders, fields) = fields.split_first()?;
    if !folders.is_empty() && *folders != format!("{:?}", inputs.folders) {
        return None;
    }
    let warning = |&[file, line, message]: &[&str; 3]| {
        let file = match file.parse::<usize>() {
            Ok(number) => Some(inputs.files.get(number)?.clone()),
            Err(_) => (!file.is_empty()).then(|| file.into()),
        };
        Some(Diagnostic::at(file, line.parse().ok(), message))
    };
    let warnings = in_order(fields.as_chunks().0.iter().map(warning).collect::<Option<_>>()?);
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
