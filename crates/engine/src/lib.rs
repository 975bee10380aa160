//! Singing or playing in, the notes of Turkish makam music out.
//!
//! A [`Recorder`] takes a whole recording, and gives its notes afterwards. An [`Engine`] answers while the audio streams
//! in. Given the same [`Lookahead`], the two give the same events. [`identify`] finds the tonic and the makam.
//!
//! ```
//! use perde_engine::{Hz, Lookahead, Makam, Recorder, Settings};
//!
//! let mut settings = Settings::default();
//! settings.tuning.tonic = Hz(220.0);
//! settings.tuning.makam = Makam::parse("Hicaz");
//!
//! // A second of a fourth above the tonic, sung a little flat.
//! let samples: Vec<f32> = (0..48_000).map(|n| 0.2 * (n as f32 * 291.0 / 48_000.0).fract() - 0.1).collect();
//! let mut recorder = Recorder::new(Hz(48_000.0), &settings);
//! recorder.push(&samples);
//! let notes = recorder.finish().perform(Lookahead::Whole, &settings).notes();
//!
//! assert_eq!(notes.len(), 1);
//! assert_eq!(notes[0].perde(&settings.tuning).name(), "nevâ");
//! ```
//!
//! **What these pages show is the promise.** Perde's other crates use more, which is hidden here and may change in any
//! release.

// The strict synth of the MIDI tests is shared with `perde-formats`, and so names this crate.
#[cfg(test)]
extern crate self as perde_engine;

#[doc(hidden)]
pub mod chords;
mod decoded;
mod downmix;
#[doc(hidden)]
pub mod editing;
mod given_notes;
mod live;
#[doc(hidden)]
pub mod midi;
#[doc(hidden)]
pub mod notes;
#[doc(hidden)]
pub mod pitch;
#[doc(hidden)]
pub mod recognition;
mod recording;
#[doc(hidden)]
pub mod settings;
mod stand_in;
#[doc(hidden)]
pub mod synth;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use decoded::Decoded;
#[doc(hidden)]
pub use downmix::{CLIPPING, Downmix};
pub use live::{Engine, EventSink};
#[doc(inline)]
pub use notes::{Note, NoteEvent, Performance, Sound, TimedEvent, Voice};
pub use perde_tuning::{Cents, Commas, Decibels, Grid, Hz, Makam, Perde, Scale, Seconds, Tuning};
#[doc(inline)]
pub use pitch::Source;
#[doc(inline)]
pub use recognition::{CannotTell, Given, Guess, Identity, Melody, identify};
pub use recording::{Recorder, Recording};
#[doc(inline)]
pub use settings::{Lookahead, Settings, Transitions, Voices};
