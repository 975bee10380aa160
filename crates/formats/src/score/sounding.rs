//! A score as note events, for the synth.

use perde_engine::notes::{NoteEvent, Sound, TimedEvent, Voice};
use perde_tuning::{Ahenk, Hz, Letter, Perde, Seconds};

use super::{Score, Tempo};
use crate::files::FileError;

/// Where written pitch sounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transposition {
    /// The natural that is pinned to its piano pitch: A, as in SymbTr, unless another is given.
    pub anchor: Option<Letter>,
    pub ahenk: Option<Ahenk>,
    /// The karar's sounding pitch. It overrides the other two.
    pub tonic: Option<Hz>,
}

impl Transposition {
    /// The pitch at which `perde` sounds, in a score that ends on `karar`.
    pub fn sounding(&self, perde: Perde, karar: Perde) -> Hz {
        let pinned = || {
            let written = Hz::from_midi_key(perde.midi_key(self.anchor.unwrap_or(Letter::A)));
            self.ahenk.map_or(written, |ahenk| written.shifted(ahenk.transposition()))
        };
        self.tonic.map_or_else(pinned, |tonic| tonic.shifted(perde.above(karar)))
    }
}

pub(super) fn plain_sound(pitch: Hz, loudness: f32) -> Sound {
    Sound { pitch, centre: pitch, loudness, brightness: 0.5 }
}

impl Score {
    /// The makam's karar, or else the last note.
    pub fn karar(&self) -> Perde {
        let last_note = || self.notes().filter_map(|note| note.pitch).last().map(|pitch| pitch.played.perde());
        self.heading.known_makam().map(|makam| makam.karar()).or_else(last_note).unwrap_or(Perde::DUGAH)
    }

    /// The notes at their exact pitches, with the repeats played.
    pub fn note_events(&self, transposition: &Transposition) -> Result<Vec<TimedEvent>, FileError> {
        let score = self.unfolded()?;
        let (clock, karar, voice) = (Clock::new(score.tempos()), score.karar(), Voice::LEAD);
        let events = score.struck().into_iter().flat_map(|note| {
            let velocity = note.velocity.clamp(1, 127) as f32 / 127.0;
            let sound = plain_sound(transposition.sounding(note.perde, karar), velocity);
            [
                TimedEvent { time: clock.time(note.start), event: NoteEvent::Start { voice, sound, velocity } },
                TimedEvent { time: clock.time(note.end), event: NoteEvent::End { voice, slurred: false } },
            ]
        });
        Ok(events.collect())
    }
}

/// Each tempo with its place in whole notes and its time. The first is at the start.
struct Clock(Vec<(f64, Seconds, Tempo)>);

impl Clock {
    fn new(tempos: Vec<(f64, Tempo)>) -> Self {
        let mut clock = Self(Vec::with_capacity(tempos.len()));
        for (place, tempo) in tempos {
            clock.0.push((place, clock.time(place), tempo));
        }
        clock
    }

    fn time(&self, place: f64) -> Seconds {
        let before = self.0[..self.0.partition_point(|change| change.0 <= place)].last();
        before.map_or(Seconds(0.0), |&(from, time, tempo)| time + tempo.time(place - from))
    }
}
