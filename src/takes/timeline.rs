//! Where a take lies in the song, in seconds and in beats.

use perde_formats::midi::TempoMap;
use perde_tuning::Seconds;

/// What the host said of one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Landmark {
    pub time: Seconds,
    /// Quarter notes from the song's start.
    pub beats: f64,
    /// Quarter notes a minute.
    pub tempo: f64,
}

impl Landmark {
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
    let (mut map, mut last) = (TempoMap::default(), Landmark { time: Seconds(0.0), beats: 0.0, tempo: 120.0 });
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
