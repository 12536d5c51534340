//! BEEP and both protocols on it, over loopback.

#[allow(dead_code, reason = "its `main`")]
#[path = "../../examples/agent.rs"]
mod example;
#[path = "../../src/protocol/frame.rs"]
mod frame;
mod frames;
mod netconf;
mod printed;
mod python;
mod raw;
mod security;
mod sessions;
mod setup;
mod xmlconf;
