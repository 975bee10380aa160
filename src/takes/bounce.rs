//! A take's notes put in their place in the song, and in a file.

use perde_engine::Performance;
use perde_engine::editing::{self, Beat, Corrections, Found, NoteValue, ShapedNote, Span};
use perde_engine::midi::{self, Mode};
use perde_formats::midi::TempoMap;
use perde_tuning::{Seconds, Tuning};
use serde::{Deserialize, Serialize};

use super::Take;

/// The silence left before the first note of a take that has no place in the song.
const LEAD_IN: Seconds = Seconds(0.5);

/// How takes are saved and heard.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bounce {
    pub mpe: bool,
    /// Whether a file starts at the bar of its first note, and not at the song's start.
    pub from_first_bar: bool,
    pub quantise: NoteValue,
    pub strength_percent: u8,
    /// Whether a take is heard through the MIDI output, and not the built-in synth.
    pub through_midi: bool,
}

impl Default for Bounce {
    fn default() -> Self {
        Self { mpe: false, from_first_bar: false, quantise: NoteValue::Off, strength_percent: 100, through_midi: false }
    }
}

impl Bounce {
    /// For a file, from the plugin's own options. Its bend range is kept only if it was chosen for this mode.
    pub fn midi(&self, live: midi::Options) -> midi::Options {
        let mode = if self.mpe { Mode::Mpe } else { Mode::Single };
        midi::Options {
            mode,
            dynamics: self.mpe && live.dynamics,
            bend_range: live.bend_range.filter(|_| mode == live.mode),
            ..live
        }
    }
}

/// The song's beat, by a take's own clock.
pub struct Pulse {
    tempo: TempoMap,
    /// When in the song that clock starts.
    pub start: Seconds,
}

impl Beat for Pulse {
    fn quarters_at(&self, time: Seconds) -> f64 {
        self.tempo.quarters_at(time + self.start)
    }

    fn time_at(&self, quarters: f64) -> Seconds {
        self.tempo.time_at(quarters) - self.start
    }
}

/// The notes as they will be saved, by the take's own clock.
pub struct Arrangement {
    /// Corrected, and in order of onset.
    pub notes: Vec<ShapedNote>,
    /// Where the rhythm puts each, unless it leaves it out.
    pub places: Vec<Option<Span>>,
    pub pulse: Pulse,
    range: Option<Span>,
}

impl Arrangement {
    pub fn new(take: &Take, found: &Found, corrections: &Corrections, tuning: &Tuning, bounce: &Bounce) -> Self {
        let notes = corrections.apply(found, tuning);
        let first = notes.first().map_or(Seconds(0.0), |note| note.span.start);
        // With no song to count from, the first note is on the beat.
        let unplaced = if bounce.quantise == NoteValue::Off { Seconds((LEAD_IN - first).0.min(0.0)) } else { -first };
        let pulse = Pulse { tempo: take.tempo().unwrap_or_default(), start: take.song_start().unwrap_or(unplaced) };
        let strength = f64::from(bounce.strength_percent.min(100)) / 100.0;
        Self {
            places: bounce.quantise.places(&notes, found.has_chords, &pulse, strength),
            notes,
            pulse,
            range: corrections.range,
        }
    }

    /// Whether a note in this place is saved. One that ends in a count-in is not.
    pub fn is_saved(&self, place: Span) -> bool {
        self.range.is_none_or(|range| range.holds(place.at(0.5))) && (place.end + self.pulse.start).0 > 0.0
    }

    /// The notes that sound at `time` or later, with that as time 0. With `saved` it takes only those that are saved.
    pub fn from(&self, time: Seconds, saved: bool) -> Vec<ShapedNote> {
        let mut notes = ShapedNote::placed(&self.notes, &self.places);
        notes.retain(|note| note.span.end > time && (!saved || self.is_saved(note.span)));
        for note in &mut notes {
            if note.span.start < time {
                *note = note.cut_to(Span { start: time, ..note.span });
            }
            note.span = note.span.moved(-time);
        }
        notes
    }

    /// What a file holds, and its tempo if the host gave one.
    pub fn for_a_file(&self, take: &Take, found: &Found, bounce: &Bounce) -> (Performance, Option<TempoMap>) {
        let Pulse { tempo, start } = &self.pulse;
        let first = self.places.iter().flatten().find(|place| self.is_saved(**place)).map(|place| place.start + *start);
        let origin = first.filter(|_| bounce.from_first_bar).map_or(0.0, |first| {
            let bar = take.landmark_at(first).map(|mark| mark.bar).unwrap_or_default();
            tempo.time_at(bar.line_before(tempo.quarters_at(first))).0.max(0.0)
        });
        let notes = self.from(Seconds(origin) - *start, true);
        (editing::perform(&notes, &found.frames), take.tempo().map(|tempo| tempo.from(Seconds(origin))))
    }
}
