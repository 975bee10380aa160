//! Where a take lies in the song, in seconds and in beats.

use perde_formats::midi::TempoMap;
use perde_tuning::Seconds;
use serde::{Deserialize, Serialize};

/// In quarter notes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bar {
    pub start: f64,
    pub length: f64,
}

impl Default for Bar {
    fn default() -> Self {
        Self { start: 0.0, length: 4.0 }
    }
}

impl Bar {
    /// Where the bar that holds a beat begins, if the metre holds.
    pub fn line_before(self, beats: f64) -> f64 {
        // A note that is on the line must not be put before it by a rounding error.
        self.start + ((beats - self.start) / self.length + 1e-6).floor() * self.length
    }
}

/// What the host said of one instant.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Landmark {
    pub time: Seconds,
    /// Quarter notes from the song's start.
    pub beats: f64,
    /// Quarter notes a minute.
    pub tempo: f64,
    pub bar: Bar,
}

impl Landmark {
    /// The start of a song that keeps this tempo.
    pub fn opening(tempo: f64) -> Self {
        Self { time: Seconds(0.0), beats: 0.0, tempo, bar: Bar::default() }
    }

    /// The beat at a later time, if the tempo holds.
    pub fn beats_at(&self, time: Seconds) -> f64 {
        self.beats + (time - self.time).0 * self.tempo / 60.0
    }
}

/// A tempo map that passes through every landmark, so that a file's notes fall right whether its reader counts in the
/// file's seconds or in the project's beats.
///
/// The tempo before the first landmark was never seen; the mean that reaches it stands in.
pub(super) fn tempo_map(landmarks: impl IntoIterator<Item = Landmark>) -> TempoMap {
    let (mut map, mut last) = (TempoMap::default(), Landmark::opening(120.0));
    for landmark in landmarks {
        if landmark.time > last.time && landmark.beats > last.beats {
            map.change(last.time, 60.0 * (landmark.beats - last.beats) / (landmark.time - last.time).0);
            last = landmark;
        }
        last.tempo = landmark.tempo;
    }
    map.change(last.time, last.tempo);
    map
}
