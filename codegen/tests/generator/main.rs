//! The generator through its public options. What it emits is compiled and run in tests/suite.

mod goldens;
mod options;
mod protocol;
mod text;
