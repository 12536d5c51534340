//! Tables that are kept between the runs of a program.
//!
//! `inputs` digests all that a table depends on, which names its file in the `folder`. `entry` is the content of
//! that file. Each gives up with `None`, and the model is then loaded as if there were no cache.

mod entry;
mod folder;
mod inputs;

use self::folder::Folder;
use self::inputs::Inputs;
use crate::builder::Output;
use crate::error::Error;
use crate::load::{self, Request};
use crate::options::Options;
use crate::prune;
use crate::table::Table;

pub fn table(request: &Request, options: &Options) -> Result<Output, Error> {
    let Some((folder, inputs)) = Folder::of_user().and_then(|it| Some((it, Inputs::of(request, options)?)))
    else {
        return load(request, options);
    };
    if let Some(output) = folder.read(&inputs.key).and_then(|bytes| entry::decode(bytes, &inputs)) {
        return Ok(output);
    }
    let output = load(request, options)?;
    // A module may have been edited while it was loaded.
    if Inputs::of(request, options).is_some_and(|now| now.key == inputs.key) {
        _ = folder.write(&inputs.key, &[output.text.as_bytes(), &entry::trailer(&output, &inputs)]);
    }
    Ok(output)
}

/// Nobody reads this table in a diff, so it is in parts whatever its size.
fn load(request: &Request, options: &Options) -> Result<Output, Error> {
    let mut loaded = load::load(request)?;
    let omitted = prune::apply(&mut loaded.schema, options)?;
    let table = Table::in_parts_above(0, &loaded.schema, &omitted, options.embed_sources)?;
    Ok(Output { text: table.text, warnings: loaded.warnings })
}
