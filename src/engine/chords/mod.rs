//! The engine's polyphonic branch: live as an [`Ensemble`], and afterwards as a [`ChordRecording`].

mod live;
mod recording;
#[cfg(test)]
mod tests;
mod voicer;

pub use live::{ChordListener, Ensemble, Voices};
pub use recording::{ChordRecorder, ChordRecording};

use super::Settings;
use crate::poly::{Chord, Hearing};
use crate::tuning::{Hz, Seconds};

fn hearing(settings: &Settings) -> Hearing {
    Hearing { gate: settings.gate, sensitivity: settings.phrasing.sensitivity }
}

/// Samples to hold a chord back, so that it comes one lookahead after it sounded, or else as soon as it can.
fn wait(chord: &Chord, lookahead: Seconds, rate: Hz) -> u64 {
    ((lookahead - chord.lag).0.max(0.0) * rate.0).round() as u64
}
