//! Notes as things that can be moved, split and joined without losing their bends.

mod corrections;
mod rhythm;
mod shaped;
#[cfg(test)]
mod tests;

pub use corrections::{Corrections, Edit, SHORTEST};
use perde_tuning::{Cents, Grid, Hz, Seconds, Tuning};
pub use rhythm::{Beat, NoteValue};
pub use shaped::{Moment, ShapedNote, Span, events, perform, shapes};

use crate::notes::Drift;
use crate::pitch::{Frame, HOP};
use crate::{Decoded, Settings};

/// What the engine finds in a recording with some settings, before any correction.
#[derive(Default)]
pub struct Found {
    pub frames: Vec<Frame>,
    /// In order of onset.
    pub notes: Vec<ShapedNote>,
    pub has_chords: bool,
    /// The singer's greatest drift, if it is not followed.
    pub drift: Cents,
}

impl Found {
    pub fn new(decoded: &Decoded, settings: &Settings) -> Self {
        let frames = decoded.frames(settings);
        let mut notes = shapes(&decoded.events(&frames, settings));
        let as_sung = decoded.events(&frames, &settings.with_tuning(Tuning { grid: Grid::Off, ..settings.tuning }));
        notes.iter_mut().zip(shapes(&as_sung)).for_each(|(note, as_sung)| note.sung = as_sung.centre);
        let drift = Drift::greatest(&frames, settings);
        Self { frames, notes, has_chords: decoded.has_chords(), drift }
    }

    pub fn length(&self) -> Seconds {
        Seconds(self.notes.iter().map(|note| note.span.end.0).fold(HOP.0 * self.frames.len() as f64, f64::max))
    }

    /// The median pitch of one voice over a stretch.
    fn sung_during(&self, span: Span) -> Option<Hz> {
        let [first, end] =
            [span.start, span.end].map(|time| ((time.0 / HOP.0).round() as usize).min(self.frames.len()));
        let mut pitches: Vec<Hz> = self.frames[first..end].iter().filter_map(|frame| frame.pitch).collect();
        pitches.sort_by(|a, b| a.0.total_cmp(&b.0));
        pitches.get(pitches.len() / 2).copied().filter(|_| !self.has_chords)
    }
}

/// Whether notes sung at these pitches lie in one line, and so cannot overlap. In chords each string or key is a line.
fn share_a_line(a: Hz, b: Hz, has_chords: bool) -> bool {
    const SAME_STRING_CENTS: f64 = 30.0;
    !has_chords || a.above(b).0.abs() < SAME_STRING_CENTS
}
