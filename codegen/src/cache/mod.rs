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
use crate::pipeline::Pipeline;
use crate::table::Split;

pub fn table(pipeline: &Pipeline<'_>) -> Result<Output, Error> {
    // Nobody reads this table in a diff, so it is in parts whatever its size.
    let load = || pipeline.table(Split::Always);
    let read_inputs = || Inputs::of(pipeline.request, &pipeline.options);
    let Some((folder, inputs)) = Folder::of_user().and_then(|it| Some((it, read_inputs()?))) else {
        return load();
    };
    if let Some(output) = folder.read(&inputs.key).and_then(|bytes| entry::decode(bytes, &inputs)) {
        return Ok(output);
    }
    let output = load()?;
    // A module may have been edited while it was loaded.
    if read_inputs().is_some_and(|now| now.key == inputs.key) {
        _ = folder.write(&inputs.key, &[output.text.as_bytes(), &entry::trailer(&output, &inputs)]);
    }
    Ok(output)
}
