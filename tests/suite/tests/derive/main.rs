//! `#[derive(YangData)]`, standing alone and checked against a model.

mod device;
mod standalone;
mod views;
