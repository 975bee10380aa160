//! One take, decoded again and put in its place in the song.

use perde_engine::chords::Chord;
use perde_engine::notes::{NoteEvent, Performance, Voice};
use perde_engine::pitch::{Frame, HOP, Observation};
use perde_engine::{Lookahead, Recording, Settings};
use perde_formats::midi::TempoMap;
use perde_tuning::Seconds;

use super::timeline::{Landmark, tempo_map};

/// The silence left before the first note of a take that has no place in the song.
const LEAD_IN: Seconds = Seconds(0.5);
/// Frames are padded from the song's start, so a position that no song has must not be believed.
const LATEST_START: Seconds = Seconds(24.0 * 3600.0);

pub struct Take {
    pub(super) song_start: Option<Seconds>,
    pub(super) observations: Vec<Observation>,
    /// Each with the time at which it came. Only a take made with `Poly` or `Strings` has any.
    pub(super) chords: Vec<(Seconds, Chord)>,
    pub(super) landmarks: Vec<Landmark>,
}

impl Take {
    /// `None` if the host gave no tempo.
    pub fn tempo(&self) -> Option<TempoMap> {
        (!self.landmarks.is_empty()).then(|| tempo_map(self.landmarks.iter().copied()))
    }

    /// Decodes with full lookahead. Time 0 is the song's start or, for a take made with the transport stopped, just
    /// before the first note.
    pub fn perform(self, settings: &Settings) -> Performance {
        let performance = Recording::new(self.observations, self.chords).perform(Lookahead::Whole, settings);
        let first_note = performance.events.first().map_or(LEAD_IN, |first| first.time);
        let song_start = self.song_start.filter(|start| *start <= LATEST_START);
        moved(performance, song_start.unwrap_or(Seconds((LEAD_IN - first_note).0.min(0.0))))
    }
}

/// Notes that would end before time 0, in a count-in, are left out; one that reaches past it is shortened.
fn moved(Performance { mut frames, mut events }: Performance, by: Seconds) -> Performance {
    let hops = (by.0.abs() / HOP.0).round() as usize;
    if by.0 < 0.0 {
        frames.drain(..hops.min(frames.len()));
    } else {
        frames.splice(..0, std::iter::repeat_n(Frame::SILENT, hops));
    }
    let mut early_ends = [None; Voice::COUNT];
    for (index, timed) in events.iter().enumerate().take_while(|(_, timed)| (timed.time + by).0 <= 0.0) {
        if let NoteEvent::End { voice, .. } = timed.event {
            early_ends[usize::from(voice.0)] = Some(index);
        }
    }
    let mut indices = 0..;
    events.retain(|timed| indices.next() > early_ends[usize::from(timed.event.voice().0)]);
    events.iter_mut().for_each(|timed| timed.time = Seconds((timed.time + by).0.max(0.0)));
    Performance { frames, events }
}
