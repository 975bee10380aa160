//! Everything that a user can tell the engine, with the one definition of each setting's names, range and parser. The
//! plugin, the command line and OSC all read these.

mod names;
mod quantities;

pub use names::{GridName, Named, PitchKind};
use perde_tuning::{Decibels, Seconds, Tuning};
pub use quantities::*;

use crate::pitch::{HOP, Source};

/// What may change from one block to the next. Start from the default, and set what differs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings<'a> {
    /// What is playing.
    pub source: Source,
    /// One line, or chords.
    pub voices: Voices,
    /// Whether one line is the melody of a plucked instrument, among strings that ring on. A plucked source says so too.
    pub strings: bool,
    /// Input below this level is taken as silence.
    pub gate: Decibels,
    /// The tonic, the makam, and the grid that notes snap to.
    pub tuning: Tuning<'a>,
    /// From 0, where a note holds its quantised centre, to 1, where it follows the performance around that centre.
    pub expression: f32,
    /// How readily a change becomes a new note, from 0 to 1.
    pub sensitivity: f32,
    /// How a note is played while its perde is not yet known.
    pub transitions: Transitions,
    /// Whether a voice's notes are named against the karar as the singer now has it. They still sound on the tuning's grid.
    pub follow_tonic: bool,
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            source: Source::Any,
            voices: Voices::Mono,
            strings: false,
            gate: Decibels(-62.0),
            tuning: Tuning::default(),
            expression: 0.0,
            sensitivity: 0.5,
            transitions: Transitions::Glide,
            follow_tonic: false,
        }
    }
}

impl Settings<'_> {
    /// These settings in another tuning.
    pub fn with_tuning<'b>(self, tuning: Tuning<'b>) -> Settings<'b> {
        Settings {
            tuning,
            source: self.source,
            voices: self.voices,
            strings: self.strings,
            gate: self.gate,
            expression: self.expression,
            sensitivity: self.sensitivity,
            transitions: self.transitions,
            follow_tonic: self.follow_tonic,
        }
    }

    #[doc(hidden)]
    pub fn hearing(&self) -> Hearing {
        match self.voices {
            Voices::Poly => Hearing::Chords,
            Voices::Mono if self.strings || self.source.is_plucked() => Hearing::Strings,
            Voices::Mono => Hearing::Voice,
        }
    }

    /// Strokes on one pitch that come closer together than this are a tremolo, and one note. From a sensitivity
    /// of 25 % down it takes in five strokes a second. From 45 % up it is 0, but no breath or bow repeats a note as
    /// fast as a plectrum.
    pub(crate) fn tremolo_gap(&self) -> Seconds {
        let least = if self.source == Source::Any || self.hearing() == Hearing::Strings { 0.0 } else { 0.11 };
        Seconds(f64::from((0.45 - self.sensitivity) * 1.1).clamp(least, 0.22))
    }
}

/// Which of the engine's three ways of hearing gives the notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hearing {
    Voice,
    Strings,
    Chords,
}

/// Nobody can know at its start where a scoop will land, and there are two honest ways to play it. The more lookahead there
/// is, the less they differ, and a whole recording knows every note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Transitions {
    /// The note starts at once, and follows the voice until it has arrived on its perde.
    #[default]
    Glide,
    /// The note starts once it has shown its perde, and stays on it. Until then the last note holds.
    Step,
}

/// How many notes may sound at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Voices {
    /// One: a singer, or a melody.
    #[default]
    Mono,
    /// Chords on one instrument.
    Poly,
}

/// How far ahead the engine may look before it decides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Lookahead {
    /// From nothing, for playing live, up to [`Lookahead::LONGEST`].
    Limited(Seconds),
    /// To the end of the recording.
    #[default]
    Whole,
}

impl Lookahead {
    /// The most that is of any use while streaming.
    pub const LONGEST: Seconds = Seconds(0.2);

    /// The whole hops in a limited lookahead.
    pub(crate) fn hops(time: Seconds) -> usize {
        (time.0.min(Self::LONGEST.0) / HOP.0 + 1e-3) as usize
    }
}
