//! When each note of a score sounds: ties joined, lengths cut to their LNS, and grace notes given time.

use perde_tuning::Perde;

use super::{Code, Event, Note, Score, Tempo};
use crate::files::FileError;

/// The longest score, in whole notes: 33 hours at 60 quarters a minute.
pub(super) const MAX_WHOLES: f64 = 30_000.0;

/// A grace note's length in whole notes, close to the SymbTr paper's 42 ms at 90 quarters a minute. From 1/64 up it
/// would be read back from MIDI as a written note; much shorter, and it is not heard.
const GRACE_WHOLES: f64 = 1.0 / 80.0;

/// A note as it sounds. Places are in whole notes from the start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Struck {
    pub start: f64,
    pub end: f64,
    pub perde: Perde,
    pub velocity: u32,
}

impl Score {
    /// Each event with its place on the page, in whole notes from the start.
    pub(super) fn placed(&self) -> impl Iterator<Item = (f64, &Event)> {
        self.events().scan(0.0, |next, event| {
            let at = *next;
            if let Event::Note(note) = event {
                *next += note.wholes();
            }
            Some((at, event))
        })
    }

    /// The score's length in whole notes, which must be within the limit.
    pub(super) fn wholes(&self) -> Result<f64, FileError> {
        within_longest(self.notes().map(Note::wholes).sum())
    }

    /// The tempo at the start, then each change, with its place.
    pub(super) fn tempos(&self) -> Vec<(f64, Tempo)> {
        let mut tempos = vec![(0.0, Tempo::DEFAULT)];
        for (at, event) in self.placed() {
            if let Event::Tempo(tempo) = event {
                tempos.pop_if(|last| last.0 == at);
                tempos.push((at, *tempo));
            }
        }
        tempos
    }

    /// The sounding notes of a score without repeats, in order.
    pub(super) fn struck(&self) -> Vec<Struck> {
        let notes: Vec<&Note> = self.notes().collect();
        let mut struck: Vec<Struck> = Vec::new();
        for (index, (note, (start, end))) in notes.iter().zip(spans(&notes)).enumerate() {
            let Some(pitch) = note.pitch else { continue };
            let end = start + (end - start) * f64::from(note.legato.clamp(1, 100)) / 100.0;
            match struck.last_mut().filter(|_| index > 0 && notes[index - 1].is_tied_to(note)) {
                Some(tied) => tied.end = end,
                None => struck.push(Struck { start, end, perde: pitch.played.perde(), velocity: note.velocity }),
            }
        }
        struck
    }
}

pub(super) fn within_longest(wholes: f64) -> Result<f64, FileError> {
    if wholes > MAX_WHOLES {
        return Err(FileError::over_limit(format!("a score may last at most {MAX_WHOLES} whole notes")));
    }
    Ok(wholes)
}

/// Where each note starts and ends, once the grace notes have taken up to half of a neighbour's time.
fn spans(notes: &[&Note]) -> Vec<(f64, f64)> {
    let mut spans: Vec<(f64, f64)> = Vec::with_capacity(notes.len());
    let (mut at, mut owed) = (0.0, 0.0);
    for run in notes.chunk_by(|a, b| a.is_grace() && b.is_grace()) {
        if !run[0].is_grace() {
            spans.push((at + std::mem::take(&mut owed), at + run[0].wholes()));
            at += run[0].wholes();
            continue;
        }
        let lender = spans.len().checked_sub(1).filter(|&before| notes[before].code == Code::LENDS_TIME);
        let room = match lender {
            Some(before) => spans[before].1 - spans[before].0,
            None => notes.get(spans.len() + run.len()).map_or(f64::INFINITY, |next| next.wholes()),
        };
        let all = (GRACE_WHOLES * run.len() as f64).min(room / 2.0);
        match lender {
            Some(before) => spans[before].1 -= all,
            None => owed = all,
        }
        let (first, each) = (at + owed - all, all / run.len() as f64);
        spans.extend((0..run.len()).map(|n| (first + each * n as f64, first + each * (n + 1) as f64)));
    }
    spans
}

#[cfg(test)]
mod tests {
    use crate::score::testing::melody;

    /// In 80ths of a whole note.
    fn spans(page: &str) -> Vec<(f64, f64)> {
        let round = |wholes: f64| (wholes * 800.0).round() / 10.0;
        melody(page).struck().iter().map(|note| (round(note.start), round(note.end))).collect()
    }

    #[test]
    fn a_note_sounds_for_its_lns() {
        assert_eq!(spans("A4 Es A4,lns=50"), [(0.0, 19.0), (40.0, 50.0)]);
    }

    #[test]
    fn lns_100_ties_to_the_same_pitch_only() {
        assert_eq!(spans("A4,lns=100 A4,lns=100 C5"), [(0.0, 40.0), (40.0, 59.0)]);
    }

    #[test]
    fn a_grace_note_takes_time_from_the_next_note_unless_the_last_lends_it() {
        let page = "A4,lns=100 C5,code=8,lns=100 D5,lns=100";
        assert_eq!(spans(page), [(0.0, 20.0), (20.0, 21.0), (21.0, 40.0)]);
        assert_eq!(spans(&page.replace("A4", "A4,code=10")), [(0.0, 19.0), (19.0, 20.0), (20.0, 40.0)]);
    }
}
