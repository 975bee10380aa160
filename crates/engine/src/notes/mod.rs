//! Pitch frames and chords to notes: the second stage of quantising, which reduces vibrato and slides to one plain note.

mod boundary;
mod centre;
mod event;
mod performance;
mod segmenter;
#[cfg(test)]
mod tests;
mod voicer;

pub use event::{NoteEvent, Sound, Voice};
pub use performance::{Note, Performance, TimedEvent};
pub(crate) use segmenter::Segmenter;
pub(crate) use voicer::{Foresight, Voicer};
