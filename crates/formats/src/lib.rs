//! Files in and out: audio, text, MIDI, scores, scales, dictionaries and plots.
//!
//! This crate serves Perde's plugin and command line. Its API is no promise, and may change in any release.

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
mod stored;

pub use mono::MonoAudio;
pub use note_name::pitch_in_name;
pub use stored::{MAX_SCALA_BYTES, read_chord_model, read_dictionary, read_scala};
