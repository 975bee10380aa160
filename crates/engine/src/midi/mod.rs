//! Note events to MIDI messages.

mod encoder;
mod message;
mod options;
mod setup;
mod stream;
#[cfg(test)]
mod tests;

pub use encoder::Encoder;
pub use message::{Expression, Message, bend_value};
pub use options::{Mode, Options, Patch, written_transposition};
