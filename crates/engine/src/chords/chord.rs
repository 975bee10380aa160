//! What sounds at one instant, before any tuning is applied.

use perde_tuning::{Decibels, Hz, Seconds};

use super::sieve::Needs;
use crate::pitch::{Frame, Source};

/// One voice of a [`Chord`]. It is packed small, since a take keeps every chord.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tone {
    /// Fractional MIDI keys, in steps of [`Tone::KEY_STEP`].
    pitch: u16,
    centre: u16,
    /// Half decibels below full scale.
    quietness: u8,
    brightness: u8,
    /// Whether a new note begins here.
    pub struck: bool,
    pub(super) needs: Needs,
}

impl Tone {
    /// A fifth of a cent, in semitones.
    const KEY_STEP: f32 = 1.0 / 500.0;
    pub(super) const BYTES: usize = 9;

    pub(super) fn new(key: f32, centre_key: f32, level: Decibels, brightness: f32, struck: bool) -> Self {
        let [pitch, centre] = [key, centre_key].map(|key| (key / Self::KEY_STEP).round() as u16);
        Self {
            pitch,
            centre,
            quietness: (-2.0 * level.0).round() as u8,
            brightness: (255.0 * brightness) as u8,
            struck,
            needs: Needs::NONE,
        }
    }

    pub(super) fn with_stroke(self, struck: bool) -> Self {
        Self { struck, ..self }
    }

    pub(super) fn to_bytes(self) -> [u8; Self::BYTES] {
        let ([a, b], [c, d]) = (self.pitch.to_le_bytes(), self.centre.to_le_bytes());
        [a, b, c, d, self.quietness, self.brightness, self.struck.into(), self.needs.to_sound, self.needs.to_strike]
    }

    pub(super) fn from_bytes(
        [a, b, c, d, quietness, brightness, struck, to_sound, to_strike]: [u8; Self::BYTES],
    ) -> Self {
        let (pitch, centre) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        Self { pitch, centre, quietness, brightness, struck: struck != 0, needs: Needs { to_sound, to_strike } }
    }

    /// The pitch at this instant.
    pub fn pitch(self) -> Hz {
        Hz::from_midi_key((f32::from(self.pitch) * Self::KEY_STEP).into())
    }

    /// The note's mean pitch so far.
    pub fn centre(self) -> Hz {
        Hz::from_midi_key((f32::from(self.centre) * Self::KEY_STEP).into())
    }

    /// The RMS level of this voice alone.
    pub fn level(self) -> Decibels {
        Decibels(-0.5 * f32::from(self.quietness))
    }

    /// From 0 for a pure tone to 1 for a harsh one.
    pub fn brightness(self) -> f32 {
        f32::from(self.brightness) / 255.0
    }
}

/// The notes that sound together. A note keeps its place among the `tones` from start to end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chord {
    pub tones: [Option<Tone>; Chord::VOICES],
    /// How long before it was given the chord sounded.
    pub lag: Seconds,
    /// Whether its one tone is the melody of a plucked instrument.
    pub is_melody: bool,
}

impl Chord {
    /// The channels of a General MIDI player, less the drums' and the one that MPE keeps for itself.
    pub const VOICES: usize = 14;
    /// The time from one chord to the next.
    pub const HOP: Seconds = Seconds(super::spectrum::HOP as f64 / super::spectrum::RATE as f64);
    pub const SILENT: Self = Self { tones: [None; Self::VOICES], lag: Seconds(0.0), is_melody: false };

    /// Its tones that are to be played: all, or a melody's if the source has that pitch.
    pub(crate) fn played(&self, source: Source) -> [Option<Tone>; Self::VOICES] {
        self.tones.map(|tone| tone.filter(|tone| !self.is_melody || source.outside(tone.centre()).is_none()))
    }

    /// Gives a frame of the same instant this melody's pitch, in place of what the tracker made of all the strings.
    pub(crate) fn lend_pitch(&self, frame: &mut Frame, source: Source) {
        if self.is_melody {
            frame.outside = self.tones[0].and_then(|tone| source.outside(tone.centre()));
            frame.pitch = self.tones[0].filter(|_| frame.outside.is_none()).map(Tone::pitch);
            frame.confidence = f32::from(self.tones[0].is_some());
        }
    }

    /// Samples to hold it back, so that it comes one lookahead after it sounded, or else as soon as it can.
    pub(crate) fn wait(&self, lookahead: Seconds, rate: Hz) -> u64 {
        ((lookahead - self.lag).0.max(0.0) * rate.0).round() as u64
    }
}
