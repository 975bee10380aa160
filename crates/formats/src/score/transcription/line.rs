//! One line of melody, without what a musician would not write down.

use perde_engine::notes::{Note, Performance, Voice};
use perde_engine::pitch::HOP;
use perde_tuning::{Cents, Commas, Grid, Hz, Seconds, Tuning};

use super::{Heard, Named};
use crate::score::Remarks;

/// Notes that start within this of each other and overlap are a chord. Less, and a spread chord becomes a run; more,
/// and a quick run on ringing strings becomes a chord.
const TOGETHER: Seconds = Seconds(0.035);
/// A note this far under one that is still held is accompaniment. Less drops the falling steps of a ringing melody.
const ACCOMPANIMENT: Cents = Cents(750.0);
/// A shorter note is a slip. Less writes the tracker's stumbles as notes; more loses 32nds at a quick tempo.
const SLIP: Seconds = Seconds(0.055);
/// A note shorter than this is a slip if it leaps [`WILD_LEAP`] away and back, or a part of a slide if it is off its
/// perde. More loses true ornaments; less keeps octave errors.
const FLEETING: Seconds = Seconds(0.13);
/// A little under an octave.
const WILD_LEAP: Cents = Cents(1000.0);
/// Notes with less silence than this between them are sung in one breath.
const TOUCHING: Seconds = Seconds(0.03);
/// How far a fleeting note must be from its perde to be no note at all, and two notes on one perde from each other to
/// be one note wavering. Less merges notes that were struck twice; more writes out vibratos and slides.
const ASTRAY: Commas = Commas(1.6);

/// The notes of a performance, each at the pitch that it had before the grid.
pub fn heard(performance: &Performance) -> Vec<Heard> {
    let heard = |note: Note| {
        let is_corrected = performance.corrected.contains(&(note.voice, note.onset));
        let pitch = measured(performance, &note).filter(|_| !is_corrected).unwrap_or(note.centre);
        Heard { onset: note.onset, offset: note.offset, pitch, velocity: note.velocity, is_corrected }
    };
    performance.notes().into_iter().map(heard).collect()
}

fn measured(performance: &Performance, note: &Note) -> Option<Hz> {
    let frame = |time: Seconds| ((time.0 / HOP.0).round() as usize).min(performance.frames.len());
    let frames = performance.frames.get(frame(note.onset)..frame(note.offset)).filter(|_| note.voice == Voice::LEAD)?;
    let mut cents: Vec<f64> = frames.iter().filter_map(|frame| Some(frame.pitch?.above(note.centre).0)).collect();
    cents.sort_by(f64::total_cmp);
    let middle = &cents[cents.len() / 4..cents.len() - cents.len() / 4];
    let mean = Cents(middle.iter().sum::<f64>() / middle.len() as f64);
    (mean.0.abs() < 100.0).then(|| note.centre.shifted(mean))
}

/// Which notes make the melody: the top of each chord, and nothing that only accompanies.
pub fn top_line(notes: &[Heard], remarks: &mut Remarks) -> Vec<usize> {
    let mut line: Vec<usize> = Vec::new();
    for (index, note) in notes.iter().enumerate() {
        let shared = |held: &Heard| held.offset.0.min(note.offset.0) - note.onset.0;
        let held = line.last().map(|&last| notes[last]);
        match held.filter(|held| shared(held) > 0.5 * note.length().0.min(held.length().0)) {
            Some(held) if note.onset - held.onset < TOGETHER => {
                if note.pitch > held.pitch {
                    line.pop();
                    line.push(index);
                }
            }
            Some(held) if held.pitch.above(note.pitch) > ACCOMPANIMENT => {}
            _ => line.push(index),
        }
    }
    remarks.dropped(notes.len() - line.len(), "accompanying note");
    line
}

fn touch(first: &Heard, second: &Heard) -> bool {
    second.onset - first.offset < TOUCHING
}

/// Takes out the notes that `is_stray` picks, given the notes that they touch. Each gives its time to the note that it
/// trails from, or else to the one that it leads into.
fn absorb<T: Copy>(
    mut notes: Vec<T>,
    heard: fn(&mut T) -> &mut Heard,
    is_stray: impl Fn(Option<T>, T, Option<T>) -> bool,
) -> Vec<T> {
    let mut kept: Vec<T> = Vec::with_capacity(notes.len());
    let mut lead_in = None;
    for index in 0..notes.len() {
        let this = *heard(&mut notes[index]);
        let before = kept.last().copied().filter(|last| touch(heard(&mut { *last }), &this));
        let after = notes.get(index + 1).copied().filter(|next| touch(&this, heard(&mut { *next })));
        if this.is_corrected || !is_stray(before, notes[index], after) {
            heard(&mut notes[index]).onset = lead_in.take().unwrap_or(this.onset);
            kept.push(notes[index]);
        } else if let Some(last) = kept.last_mut().filter(|_| before.is_some()) {
            heard(last).offset = this.offset;
        } else {
            lead_in = after.and(lead_in.or(Some(this.onset)));
        }
    }
    kept
}

/// Without notes too short to hear, and without brief leaps to another octave.
pub fn without_slips(mut line: Vec<Heard>) -> Vec<Heard> {
    for index in 1..line.len() {
        line[index - 1].offset.0 = line[index - 1].offset.0.min(line[index].onset.0);
    }
    let is_slip = |before: Option<Heard>, note: Heard, after: Option<Heard>| {
        let leaps = |other: &Heard| note.pitch.above(other.pitch).0.abs() > WILD_LEAP.0;
        let mut neighbours = before.iter().chain(&after).peekable();
        note.length() < SLIP || (note.length() < FLEETING && neighbours.peek().is_some() && neighbours.all(leaps))
    };
    absorb(line, |note| note, is_slip)
}

/// Without the pieces of a slide between two perdes, and with a note that wavers about one perde made whole.
pub fn without_waverings(line: Vec<Named>, tuning: &Tuning) -> Vec<Named> {
    if tuning.grid != Grid::Makam {
        return line;
    }
    let apart = |a: Hz, b: Hz| Commas::from(a.above(b)).0.abs() > ASTRAY.0;
    let is_slide = |before: Option<Named>, note: Named, after: Option<Named>| {
        let is_astray = apart(note.heard.pitch, tuning.sounding(note.perde));
        is_astray && note.heard.length() < FLEETING && (before.is_some() || after.is_some())
    };
    let mut line = absorb(line, |note| &mut note.heard, is_slide);
    line.dedup_by(|next, last| {
        let wavers =
            next.perde == last.perde && touch(&last.heard, &next.heard) && apart(last.heard.pitch, next.heard.pitch);
        let wavers = wavers && !next.heard.is_corrected && !last.heard.is_corrected;
        if wavers {
            (last.heard.offset, last.heard.pitch) = (next.heard.offset, next.heard.pitch);
        }
        wavers
    });
    line
}
