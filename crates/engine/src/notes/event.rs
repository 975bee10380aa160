//! What happens to a note, in terms that know nothing of MIDI.

use perde_tuning::{Decibels, Hz};

use crate::pitch::Frame;

/// The levels that map to the softest and the loudest note.
const LOUDNESS_RANGE: (Decibels, Decibels) = (Decibels(-66.0), Decibels(-6.0));

/// A note's velocity is that of its loudest moment within this many hops, as far as they can be seen.
const ATTACK_HOPS: usize = 15;

/// One line of notes, of which one sounds at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Voice(pub u8);

impl Voice {
    /// Every voice's number is below this.
    pub const COUNT: usize = 16;
    /// The voice of the monophonic tracker. Chords use those from here up.
    pub const LEAD: Self = Self(0);
    /// Stored for notes played by hand, over OSC.
    #[doc(hidden)]
    pub const PAD: Self = Self(15);
}

/// How a note sounds at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sound {
    /// The pitch to sound now, expression included.
    pub pitch: Hz,
    /// The note's quantised centre, as far as it is known. The key is chosen from this.
    pub centre: Hz,
    /// From 0 to 1.
    pub loudness: f32,
    /// From 0 to 1.
    pub brightness: f32,
}

#[doc(hidden)]
impl Sound {
    pub(super) fn of(frame: &Frame, pitch: Hz, centre: Hz) -> Self {
        Self { pitch, centre, loudness: Self::loudness_at(frame.level), brightness: frame.brightness.get() }
    }

    /// For a note that starts with these frames.
    pub(super) fn velocity_of(frames: &[Frame]) -> f32 {
        frames.iter().take(ATTACK_HOPS).map(|frame| Self::loudness_at(frame.level)).fold(0.0, f32::max)
    }

    /// The loudness, or velocity, of a note at this input level.
    pub fn loudness_at(level: Decibels) -> f32 {
        let (softest, loudest) = LOUDNESS_RANGE;
        ((level - softest).0 / (loudest - softest).0).clamp(0.0, 1.0)
    }

    /// The input level that gives this loudness.
    pub fn level_at(loudness: f32) -> Decibels {
        let (softest, loudest) = LOUDNESS_RANGE;
        softest + (loudest - softest) * loudness
    }
}

/// A voice's events run `Start`, any number of `Change`s, `End`, and so on again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoteEvent {
    /// A note begins. `velocity` runs from 0 to 1.
    Start { voice: Voice, sound: Sound, velocity: f32 },
    /// The note's pitch, loudness or brightness has moved.
    Change { voice: Voice, sound: Sound },
    /// The note ends. When `slurred`, the voice's next `Start` follows at the same instant.
    End { voice: Voice, slurred: bool },
}

impl NoteEvent {
    /// The line that it happens to.
    pub fn voice(&self) -> Voice {
        match *self {
            Self::Start { voice, .. } | Self::Change { voice, .. } | Self::End { voice, .. } => voice,
        }
    }
}
