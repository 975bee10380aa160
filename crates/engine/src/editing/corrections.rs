//! A person's corrections, laid over whatever the engine finds. They are kept as times and pitches, so they outlast a
//! change of tuning or of sensitivity, and the notes around them still follow such a change.

use perde_tuning::{Cents, Commas, Hz, Seconds, Tuning};
use serde::{Deserialize, Serialize};

use super::{Found, Moment, ShapedNote, Span, share_a_line};
use crate::Decoded;

/// No edit leaves a shorter note.
pub const SHORTEST: Seconds = Seconds(0.02);
/// What is left of a found note beside a correction is a note only if it is this long.
const SHORTEST_REMAINDER: Seconds = Seconds(0.06);
/// A part of a split note that was sung this far from the whole is another note, and gets its own pitch.
const OTHER_NOTE: Cents = Cents(60.0);
const PITCHES: std::ops::RangeInclusive<Hz> = Hz(8.0)..=Hz(13_000.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    /// To the grid's point nearest this pitch.
    Degree(Hz),
    /// To the comma nearest it, whatever the grid.
    Comma(Hz),
    Start(Seconds),
    End(Seconds),
    Split(Seconds),
    /// With the next note of its line.
    Join,
    Delete,
}

/// A stretch of one line, in which what was found no longer counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Erased {
    span: Span,
    sung: Hz,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Corrected {
    span: Span,
    sung: Hz,
    /// It sounds at the grid's nearest point to this, or with `to_the_comma` at the nearest comma.
    pitch: Hz,
    to_the_comma: bool,
    velocity: f32,
}

impl Corrected {
    fn centre(&self, tuning: &Tuning) -> Hz {
        let point = tuning.snap(self.pitch);
        let is_off_the_grid = self.to_the_comma && Commas::from(point.above(self.pitch)).0.abs() > 0.5;
        if is_off_the_grid { tuning.sounding(tuning.perde(self.pitch)) } else { point }
    }

    /// It takes its bends from the notes that were found under it.
    fn shaped(&self, index: usize, found: &Found, tuning: &Tuning) -> ShapedNote {
        let under =
            |note: &&ShapedNote| note.span.overlaps(self.span) && share_a_line(note.sung, self.sung, found.has_chords);
        let mut shape: Vec<Moment> =
            found.notes.iter().filter(under).flat_map(|note| note.shape_within(self.span)).collect();
        shape.sort_by(|a, b| a.share.total_cmp(&b.share));
        shape.resize(shape.len().max(1), Moment::plain(self.velocity));
        shape[0].share = 0.0;
        let plain = ShapedNote::plain(self.span, self.centre(tuning), self.velocity);
        ShapedNote { sung: self.sung, shape: shape.into(), correction: Some(index), ..plain }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Corrections {
    notes: Vec<Corrected>,
    erased: Vec<Erased>,
    /// Only the notes whose middles lie in it are exported.
    pub range: Option<Span>,
}

impl Corrections {
    /// The most corrected notes, and the most erased ones.
    pub const MOST: usize = 5000;

    /// For those that come from a file.
    pub fn are_possible(&self) -> bool {
        let is_span = |span: Span| span.start.0 >= 0.0 && span.start < span.end && span.end < Decoded::LONGEST * 2.0;
        let is_note = |note: &Corrected| {
            is_span(note.span)
                && PITCHES.contains(&note.pitch)
                && note.sung.0 > 0.0
                && (0.0..=1.0).contains(&note.velocity)
        };
        self.notes.len().max(self.erased.len()) <= Self::MOST
            && self.notes.iter().all(is_note)
            && self.erased.iter().map(|erased| erased.span).chain(self.range).all(is_span)
    }

    pub fn count(&self) -> usize {
        self.notes.len() + self.erased.len()
    }

    /// The notes as corrected, in order of onset.
    pub fn apply(&self, found: &Found, tuning: &Tuning) -> Vec<ShapedNote> {
        let own = self.notes.iter().map(|note| Erased { span: note.span, sung: note.sung });
        let mut covered: Vec<Erased> = own.chain(self.erased.iter().copied()).collect();
        covered.sort_by(|a, b| a.span.start.0.total_cmp(&b.span.start.0));
        let mut notes = Vec::with_capacity(found.notes.len());
        for note in &found.notes {
            let hides =
                |over: &&Erased| over.span.overlaps(note.span) && share_a_line(over.sung, note.sung, found.has_chords);
            let mut rest = note.span;
            let mut keep = |span: Span| notes.extend((span.length() >= SHORTEST_REMAINDER).then(|| note.cut_to(span)));
            for over in covered.iter().filter(hides) {
                keep(Span { end: over.span.start, ..rest });
                rest.start = Seconds(rest.start.0.max(over.span.end.0));
            }
            if rest == note.span { notes.push(note.clone()) } else { keep(rest) }
        }
        notes.extend(self.notes.iter().enumerate().map(|(index, note)| note.shaped(index, found, tuning)));
        notes.sort_by(|a, b| a.span.start.0.total_cmp(&b.span.start.0));
        notes
    }

    /// These with one more edit, of the note at `index` among those that [`apply`](Self::apply) gives. Also gives that
    /// note's [place](ShapedNote::correction), unless it is gone. `None` if the edit cannot be made.
    pub fn with(&self, edit: Edit, index: usize, found: &Found, tuning: &Tuning) -> Option<(Self, Option<usize>)> {
        let (notes, mut new) = (self.apply(found, tuning), self.clone());
        let note = notes.get(index)?;
        let in_line = |other: &&ShapedNote| share_a_line(other.sung, note.sung, found.has_chords);
        let (last, next) = (notes[..index].iter().rfind(in_line), notes[index + 1..].iter().find(in_line));
        let (own, Span { start, end }) = (new.adopt(note, tuning), note.span);
        let mut gone = None;
        match edit {
            Edit::Degree(pitch) | Edit::Comma(pitch) => {
                (new.notes[own].pitch, new.notes[own].to_the_comma) = (pitch, matches!(edit, Edit::Comma(_)));
            }
            Edit::Start(time) => {
                let earliest = last.map_or(0.0, |last| last.span.end.0.min((last.span.start + SHORTEST).0));
                let time = Seconds(time.0.min((end - SHORTEST).0.max(start.0)).max(earliest));
                new.notes[own].span.start = time;
                if let Some(last) = last.filter(|last| last.span.end > time).map(|last| new.adopt(last, tuning)) {
                    new.notes[last].span.end = time;
                }
            }
            Edit::End(time) => {
                let latest = next
                    .map_or(found.length().0.max(end.0), |next| next.span.start.0.max((next.span.end - SHORTEST).0));
                let time = Seconds(time.0.max((start + SHORTEST).0.min(end.0)).min(latest));
                new.notes[own].span.end = time;
                if let Some(next) = next.filter(|next| next.span.start < time).map(|next| new.adopt(next, tuning)) {
                    new.notes[next].span.start = time;
                }
            }
            Edit::Split(time) => {
                (start + SHORTEST..=end - SHORTEST).contains(&time).then_some(())?;
                let whole = new.notes[own];
                let [first, second] = [Span { start, end: time }, Span { start: time, end }].map(|span| {
                    match found.sung_during(span).filter(|sung| sung.above(whole.sung).0.abs() > OTHER_NOTE.0) {
                        Some(sung) => Corrected { span, sung, pitch: sung, to_the_comma: false, ..whole },
                        None => Corrected { span, ..whole },
                    }
                });
                new.notes[own] = first;
                new.notes.push(second);
            }
            Edit::Join => {
                let next = next?;
                let other = new.adopt(next, tuning);
                let longer = new.notes[if next.span.length() > note.span.length() { other } else { own }];
                new.notes[own] =
                    Corrected { span: Span { start, end: next.span.end }, velocity: note.velocity, ..longer };
                gone = Some(other);
            }
            Edit::Delete => gone = Some(own),
        }
        gone.into_iter().for_each(|gone| _ = new.notes.remove(gone));
        let own = Some(own - usize::from(gone.is_some_and(|gone| gone < own))).filter(|_| gone != Some(own));
        new.are_possible().then_some((new, own))
    }

    /// Makes a found note one of these, as it is, and gives its place. Nothing found can show from under it again.
    fn adopt(&mut self, note: &ShapedNote, tuning: &Tuning) -> usize {
        let ShapedNote { span, sung, centre, velocity, correction, .. } = *note;
        let is_within =
            |erased: &Erased| erased.span.start <= span.start && span.end <= erased.span.end && erased.sung == sung;
        if !self.erased.iter().any(is_within) {
            self.erased.push(Erased { span, sung });
        }
        correction.unwrap_or_else(|| {
            // As sung, it follows a change of grid as its neighbours do.
            let pitch = if tuning.snap(sung).above(centre).0.abs() < 1e-6 { sung } else { centre };
            self.notes.push(Corrected { span, sung, pitch, to_the_comma: false, velocity });
            self.notes.len() - 1
        })
    }
}
