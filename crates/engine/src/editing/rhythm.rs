//! Quantising the rhythm. Each note is moved and stretched whole, so it keeps its bends.

use perde_tuning::Seconds;
use serde::{Deserialize, Serialize};

use super::{ShapedNote, Span, share_a_line};
use crate::settings::Named;

/// A note that is squeezed to less than this is left out.
const SQUEEZED_OUT: Seconds = Seconds(0.005);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NoteValue {
    #[default]
    Off,
    Quarter,
    Eighth,
    Sixteenth,
    ThirtySecond,
    EighthTriplet,
    SixteenthTriplet,
}

impl Named for NoteValue {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Off, "off", "Off"),
        (Self::Quarter, "1/4", "1/4"),
        (Self::Eighth, "1/8", "1/8"),
        (Self::Sixteenth, "1/16", "1/16"),
        (Self::ThirtySecond, "1/32", "1/32"),
        (Self::EighthTriplet, "1/8t", "1/8 T"),
        (Self::SixteenthTriplet, "1/16t", "1/16 T"),
    ];
}

/// A count of quarter notes through time.
pub trait Beat {
    fn quarters_at(&self, time: Seconds) -> f64;
    fn time_at(&self, quarters: f64) -> Seconds;
}

impl NoteValue {
    /// How many make a quarter note.
    pub fn to_a_quarter(self) -> Option<f64> {
        match self {
            Self::Off => None,
            Self::Quarter => Some(1.0),
            Self::Eighth => Some(2.0),
            Self::Sixteenth => Some(4.0),
            Self::ThirtySecond => Some(8.0),
            Self::EighthTriplet => Some(3.0),
            Self::SixteenthTriplet => Some(6.0),
        }
    }

    /// Where each note goes, when it is moved `strength` of the way to this value's grid. The notes are in order of onset.
    ///
    /// Of those in one line that fall on one point, the longest takes it. At full strength the others have no place.
    pub fn places(self, notes: &[ShapedNote], has_chords: bool, beat: &impl Beat, strength: f64) -> Vec<Option<Span>> {
        let Some(steps) = self.to_a_quarter() else { return notes.iter().map(|note| Some(note.span)).collect() };
        let step_at = |time: Seconds| (beat.quarters_at(time) * steps).round() as i64;
        let starts: Vec<i64> = notes.iter().map(|note| step_at(note.span.start)).collect();
        let in_line =
            |index: usize| move |other: &usize| share_a_line(notes[index].sung, notes[*other].sung, has_chords);
        let past = |step: i64| starts.partition_point(|&start| start <= step);
        let end_of = |index: usize| {
            let end = step_at(notes[index].span.end).max(starts[index] + 1);
            (past(starts[index])..past(end)).find(in_line(index)).map_or(end, |next| starts[next])
        };
        let place = |(index, note): (usize, &ShapedNote)| {
            let rivals = (past(starts[index] - 1)..past(starts[index])).filter(in_line(index));
            let length = |index: &usize| notes[*index].span.length().0;
            let longest = rivals.max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(index);
            let (start, end) = (starts[index], end_of(longest));
            let goals = [
                (note.span.start, if index > longest { end } else { start }),
                (note.span.end, if index < longest { start } else { end }),
            ];
            let [start, end] =
                goals.map(|(time, step)| time * (1.0 - strength) + beat.time_at(step as f64 / steps) * strength);
            Some(Span { start, end }).filter(|span| span.length() >= SQUEEZED_OUT)
        };
        notes.iter().enumerate().map(place).collect()
    }
}

impl ShapedNote {
    /// The notes that have a place, each in it, in order of onset.
    pub fn placed(notes: &[Self], places: &[Option<Span>]) -> Vec<Self> {
        let placed = notes.iter().zip(places).filter_map(|(note, span)| Some(Self { span: (*span)?, ..note.clone() }));
        let mut placed: Vec<Self> = placed.collect();
        placed.sort_by(|a, b| a.span.start.0.total_cmp(&b.span.start.0));
        placed
    }
}
