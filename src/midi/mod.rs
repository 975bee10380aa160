//! Note events to MIDI: as they happen, through an [`Encoder`], or afterwards, as a standard MIDI file.

mod encoder;
mod file;
mod message;
mod options;
mod setup;
mod stream;
mod tempo;
#[cfg(test)]
mod tests;

pub use encoder::Encoder;
pub use file::performance_file;
pub use message::{Expression, Message, bend_value};
pub use options::{Mode, Options, Patch, written_transposition};
pub use tempo::TempoMap;
