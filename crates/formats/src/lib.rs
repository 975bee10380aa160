//! Files in and out: audio, text, MIDI, scores, scales, dictionaries and plots.
//!
//! This crate serves Perde's plugin and command line. Its API is no promise, and may change in any release.

mod dictionaries;
pub mod export;
pub mod files;
pub mod midi;
mod mono;
mod note_name;
pub mod note_table;
pub mod pitch_track;
pub mod plot;
mod praat;
pub mod score;
pub mod tunings;

pub use dictionaries::{read_chord_model, read_dictionary};
pub use mono::MonoAudio;
pub use note_name::pitch_in_name;
