//! The generator through its public options. What it emits is compiled and run in tests/suite.

mod goldens;
mod manual;
mod on_demand;
mod options;
mod protocol;
mod saved_table;
mod text;
