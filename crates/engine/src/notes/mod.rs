//! Pitch frames and chords to notes: the second stage of quantising, which reduces vibrato and slides to one plain note.

mod centre;
mod drift;
mod event;
mod follower;
mod home;
mod onsets;
mod performance;
mod segmenter;
mod slurs;
mod sounding;
#[cfg(test)]
mod tests;
mod voicer;
pub(crate) mod whole;

pub use drift::Drift;
pub use event::{NoteEvent, Sound, Voice};
pub(crate) use follower::Follower;
pub use performance::{Note, Performance, TimedEvent};
pub(crate) use segmenter::Segmenter;
pub(crate) use voicer::{Foresight, Voicer};
