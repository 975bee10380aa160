//! One take, decoded once and for all, as it is corrected, saved and kept in a project.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use perde_engine::chords::Chord;
use perde_engine::pitch::Observation;
use perde_engine::{Decoded, Recording, Settings};
use perde_formats::midi::TempoMap;
use perde_tuning::Seconds;
use serde::{Deserialize, Serialize};

use super::timeline::{Landmark, tempo_map};

/// Frames are padded from the song's start, so a position that no song has must not be believed.
const LATEST_START: Seconds = Seconds(24.0 * 3600.0);
/// More gains a hundredth, and takes three times as long.
const COMPRESSION: u8 = 3;
const OUTLINE_POINTS: usize = 240;

/// A take as the tracker left it.
pub struct RawTake {
    pub(super) song_start: Option<Seconds>,
    pub(super) observations: Vec<Observation>,
    /// Each with the time at which it came. Only a take made with `Poly` or `Strings` has any.
    pub(super) chords: Vec<(Seconds, Chord)>,
    pub(super) landmarks: Vec<Landmark>,
}

impl RawTake {
    /// `tempo` is the host's, for a take that has none of its own.
    pub fn decode(self, tempo: Option<f64>) -> Take {
        let landmarks =
            if self.landmarks.is_empty() { Vec::from_iter(tempo.map(Landmark::opening)) } else { self.landmarks };
        Take::new(None, self.song_start, landmarks, Recording::new(self.observations, self.chords).decode())
    }
}

/// What a project stores of a take.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Packed {
    name: Option<String>,
    song_start: Option<Seconds>,
    landmarks: Vec<Landmark>,
    heard: String,
}

pub struct Take {
    pub(super) packed: Packed,
    pub decoded: Decoded,
    /// Its pitch at even steps, as keys, to tell it from the others by.
    pub outline: Vec<Option<f32>>,
}

impl Take {
    /// A file stands at the song's start.
    pub fn of_file(name: String, recording: Recording, tempo: Option<f64>) -> Self {
        Self::new(Some(name), Some(Seconds(0.0)), Vec::from_iter(tempo.map(Landmark::opening)), recording.decode())
    }

    fn new(name: Option<String>, song_start: Option<Seconds>, landmarks: Vec<Landmark>, decoded: Decoded) -> Self {
        let heard = BASE64_STANDARD.encode(compress_to_vec_zlib(&decoded.pack(), COMPRESSION));
        Self::outlined(Packed { name, song_start, landmarks, heard }, decoded)
    }

    /// `None` if it is damaged.
    pub(super) fn unpack(packed: Packed) -> Option<Self> {
        let is_possible = |mark: &Landmark| {
            mark.time.0.abs() < 2.0 * LATEST_START.0 && mark.beats.abs() < 1e7 && mark.bar.length > 0.0
        };
        packed.landmarks.iter().all(is_possible).then_some(())?;
        let bytes =
            decompress_to_vec_zlib_with_limit(&BASE64_STANDARD.decode(&packed.heard).ok()?, Decoded::MOST_BYTES)
                .ok()?;
        Some(Self::outlined(packed, Decoded::unpack(&bytes)?))
    }

    fn outlined(packed: Packed, decoded: Decoded) -> Self {
        let frames = decoded.frames(&Settings::default());
        let first = frames.iter().position(|frame| frame.pitch.is_some()).unwrap_or(0);
        let sung = &frames[first..frames.iter().rposition(|frame| frame.pitch.is_some()).unwrap_or(first)];
        let outline =
            sung.iter().step_by(1 + sung.len() / OUTLINE_POINTS).map(|frame| Some(frame.pitch?.midi_key() as f32));
        Self { packed, outline: outline.collect(), decoded }
    }

    /// That of its file, if it came from one.
    pub fn name(&self) -> Option<&str> {
        self.packed.name.as_deref()
    }

    /// Where it starts in the song. `None` if the transport was stopped.
    pub fn song_start(&self) -> Option<Seconds> {
        self.packed.song_start.filter(|start| start.0.abs() <= LATEST_START.0)
    }

    /// `None` if the host gave no tempo.
    pub fn tempo(&self) -> Option<TempoMap> {
        (!self.packed.landmarks.is_empty()).then(|| tempo_map(self.packed.landmarks.iter().copied()))
    }

    /// What the host had last said by some time in the song.
    pub(super) fn landmark_at(&self, time: Seconds) -> Option<&Landmark> {
        self.packed.landmarks.iter().rfind(|mark| mark.time <= time).or(self.packed.landmarks.first())
    }

    /// About how many bytes it adds to a project.
    pub(super) fn size(&self) -> usize {
        self.packed.heard.len() + 160 * self.packed.landmarks.len() + self.name().map_or(0, str::len)
    }
}
