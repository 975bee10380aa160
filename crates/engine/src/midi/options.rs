//! What a user can choose about the MIDI.

use perde_tuning::{Cents, Hz, Letter, Tuning};

/// How a note's tuning reaches the synth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Each note on a channel of its own, in MPE's lower zone.
    #[default]
    Mpe,
    /// One channel and one bend, which the newest note owns.
    Single,
    /// One channel, with the host's own per-note tuning in place of bends.
    NoteExpression,
}

/// The sound to ask the synth for. Numbers count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Patch {
    /// Up to 16383: the coarse byte (CC 0) times 128, plus the fine one (CC 32).
    pub bank: Option<u16>,
    pub program: Option<u8>,
}

/// A value outside its stated range is taken as the nearest within it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub mode: Mode,
    /// In semitones each way, from 1 to 96. `None` is the mode's standard: 48 for MPE, 2 for a single channel.
    pub bend_range: Option<u8>,
    /// The channel of the modes that use one, counted from 0.
    pub channel: u8,
    /// The size of the MPE zone, from 1 to 15. Notes leave out channel 10, which is drums to General MIDI.
    pub member_channels: u8,
    /// Changes a note's key whenever another is nearer, for hosts that drop bends.
    pub nearest_key: bool,
    /// Lets a slurred note last a moment into the next, for legato patches.
    pub overlap: bool,
    /// Sends pressure for loudness and CC 74 for brightness.
    pub dynamics: bool,
    /// From 1 to 127. `None` follows the performance.
    pub fixed_velocity: Option<u8>,
    pub patch: Patch,
    pub octave_shift: i8,
    /// Nothing for sounding pitch; see [`written_transposition`].
    pub transposition: Cents,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::Mpe,
            bend_range: None,
            channel: 0,
            member_channels: 15,
            nearest_key: false,
            overlap: false,
            dynamics: true,
            fixed_velocity: None,
            patch: Patch::default(),
            octave_shift: 0,
            transposition: Cents(0.0),
        }
    }
}

impl Options {
    /// What any General MIDI player plays in tune. Pressure is left out because such players turn it into vibrato.
    pub fn general_midi() -> Self {
        Self { mode: Mode::Single, dynamics: false, ..Self::default() }
    }

    /// The bend range in force.
    pub fn semitones_of_bend(&self) -> u8 {
        super::setup::Layout::of(self).bend_range
    }

    /// The key, with its fraction, that a sounding pitch is sent as.
    pub(super) fn key_of(&self, pitch: Hz) -> f64 {
        pitch.shifted(self.transposition).midi_key() + 12.0 * f64::from(self.octave_shift)
    }
}

/// The transposition that sends the tonic as the karar is written, with the natural `anchor` on its piano pitch.
/// Without an anchor, the karar's own letter is pinned, as Gedik does.
pub fn written_transposition(tuning: &Tuning, anchor: Option<Letter>) -> Cents {
    let karar = tuning.karar();
    Hz::from_midi_key(karar.midi_key(anchor.unwrap_or(karar.letter()))).above(tuning.tonic)
}
