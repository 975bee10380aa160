//! Pitch frames to notes: the second stage of quantising, which reduces vibrato and slides to one plain note.

mod boundary;
mod centre;
mod event;
mod performance;
mod segmenter;

pub use event::{NoteEvent, Sound, Voice};
pub use performance::{Note, Performance, TimedEvent};
pub use segmenter::{Phrasing, Segmenter};
