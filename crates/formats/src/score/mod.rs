//! Written music: one model of a score, its file formats, and the way from a performance to it.

mod format;
mod histogram;
mod length;
mod midi;
mod model;
mod musescore;
mod musicxml;
mod playing;
mod remarks;
mod repeats;
mod signature;
mod snapping;
mod sounding;
mod spelling;
mod stats;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;
mod transcription;
mod usul;
mod xml;

pub use format::{Format, Reading, Source, Writing};
pub use length::Length;
pub use model::{Code, Event, Heading, Mark, Note, RepeatSign, Row, Score, Tempo};
pub use musicxml::Notation;
pub use remarks::Remarks;
pub use signature::Speller;
pub use sounding::Transposition;
pub use spelling::{Pitch, Spelled};
pub use stats::{NameRow, Statistics, Tally};
pub use transcription::{Heard, Transcription};
pub use usul::Usul;
