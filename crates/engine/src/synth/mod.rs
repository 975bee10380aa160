//! A ten-partial additive synth, driven by the same note events as the MIDI.

mod leak;
mod monitor;
mod offline;
mod oscillator;
mod partials;
mod voices;

pub use monitor::Monitor;
pub use offline::render;
pub use partials::{Partials, Preset};
pub use voices::Patch;

#[cfg(test)]
mod tests;
