//! Samples to chords: several notes at once, each at its own exact pitch.
//!
//! A [`ChordTracker`] explains each spectrum as a sparse mix of a [`Dictionary`]'s notes, lets a small network decide
//! which of them begin and sound, and reads each one's pitch from its partials. A [`PaperTracker`] is the published
//! method that this grew from, over a [`Catalogue`] kept whole or factored by a randomised SVD. Both are taught with
//! recordings of single notes.
//!
//! With other weights the same network hears only the melody among ringing strings, which is a chord of one voice.

mod catalogue;
mod chord;
mod dictionary;
mod features;
mod file;
mod melody;
mod network;
mod note;
mod paper;
mod partials;
mod recording;
mod sample;
mod sieve;
mod sparse;
mod spectrum;
mod svd;
#[cfg(test)]
pub mod testing;
mod tracker;
mod voices;

pub use catalogue::CatalogueBuilder;
pub use chord::Chord;
pub use dictionary::Dictionary;
pub use features::Extractor;
pub use file::{ChordModel, DictionaryError};
pub(crate) use recording::{ChordRecorder, TimedChords};
pub use sample::{NoteSample, Unusable};
pub use spectrum::{HOP as HOP_SAMPLES, WINDOWS};
pub(crate) use tracker::ChordTracker;

/// The sensitivity at which chords and strings are heard for a take, so that any lower one can be chosen afterwards.
pub const KEENEST: f32 = 1.0;
