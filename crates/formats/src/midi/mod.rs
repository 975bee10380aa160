//! A performance as a standard MIDI file.

mod file;
#[cfg(test)]
#[path = "../../../engine/src/midi/tests/receiver.rs"]
#[allow(dead_code, reason = "the encoder's tests use the rest")]
mod receiver;
mod tempo;
#[cfg(test)]
mod tests;

pub use file::performance_file;
pub use tempo::TempoMap;
