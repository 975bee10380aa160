//! A small studio for the plugin: a CLAP host, things to play into it, and a strict synth to listen.
//!
//! The tests, the soak and the benchmark of `process` all use it.

pub mod allocations;
pub mod host;
pub mod receiver;
pub mod rules;
pub mod signal;
pub mod soak;
pub mod wire;
