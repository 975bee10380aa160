//! What the synth does inside its notes, against the voice.

use super::measures::{HALF_COMMA_CENTS, Track, cents_apart};
use super::receiver::Note;

/// Each is in per cent. `docs/figures.md` defines them.
pub struct Feel {
    pub key_right: f64,
    pub swoops: f64,
    pub at_rest: f64,
    pub astray: f64,
    pub unplayed: f64,
}

#[derive(Clone, Copy, Default)]
struct Tally(f64, f64);

impl Tally {
    fn count(&mut self, hit: bool) {
        *self = Self(self.0 + f64::from(hit), self.1 + 1.0);
    }

    fn percent(self) -> f64 {
        100.0 * self.0 / self.1.max(1.0)
    }
}

/// Takes each clip's voice, at 10 ms, and its notes.
pub fn feel(clips: &[(Track, Vec<Note>)]) -> Feel {
    let [mut key_right, mut swoops, mut at_rest, mut astray, mut unplayed] = [Tally::default(); 5];
    for (voice, notes) in clips {
        let mut covered = vec![false; voice.len()];
        for note in notes {
            let median = note.hz();
            let key_off = (69.0 + 12.0 * (median / 440.0).log2() - f64::from(note.key)).abs();
            key_right.count(key_off <= 0.6);
            swoops.count(key_off > 6.0);
            let [first, end] = [note.onset, note.offset].map(|edge| voice.partition_point(|&(time, _)| time < edge));
            for frame in first..end {
                let (played, lately) = (note.hz_at(voice[frame].0), &voice[frame.saturating_sub(3)..=frame]);
                covered[frame] = true;
                at_rest.count(cents_apart(played, median) <= HALF_COMMA_CENTS);
                if lately.iter().all(|&(_, hz)| hz > 0.0) {
                    let mut meant = lately.iter().map(|&(_, hz)| hz).chain([median]);
                    astray.count(meant.all(|hz| cents_apart(played, hz) > 50.0));
                }
            }
        }
        voice.iter().zip(covered).filter(|((_, hz), _)| *hz > 0.0).for_each(|(_, covered)| unplayed.count(!covered));
    }
    let [key_right, swoops, at_rest, astray, unplayed] =
        [key_right, swoops, at_rest, astray, unplayed].map(Tally::percent);
    Feel { key_right, swoops, at_rest, astray, unplayed }
}

/// The sung time in which the synth is within two commas of the score. Takes each clip's voice, score and notes.
pub fn on_perde(clips: &[(Track, Vec<Note>, Vec<Note>)]) -> f64 {
    let at = |notes: &[Note], time: f64| {
        notes.iter().rfind(|note| (note.onset..note.offset).contains(&time)).map(|note| note.hz_at(time))
    };
    let after = |delay: f64| {
        let mut right = Tally::default();
        for (voice, score, notes) in clips {
            for (time, written) in
                voice.iter().filter(|(_, hz)| *hz > 0.0).filter_map(|it| Some((it.0, at(score, it.0)?)))
            {
                right.count(
                    at(notes, time + delay).is_some_and(|hz| cents_apart(hz, written) <= 4.0 * HALF_COMMA_CENTS),
                );
            }
        }
        right.percent()
    };
    [0.0, 0.02, 0.04, 0.06].map(after).into_iter().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_that_covers_half_of_the_voice_leaves_half_unplayed_and_is_on_the_score_for_half() {
        let voice: Track = (0..200).map(|frame| (f64::from(frame) / 100.0, 220.0)).collect();
        let (score, notes) = (vec![Note::steady(0.0, 2.0, 220.0)], vec![Note::steady(0.0, 1.0, 224.0)]);
        let found = feel(&[(voice.clone(), notes.clone())]);
        assert_eq!([found.unplayed, found.at_rest, found.astray, found.key_right], [50.0, 100.0, 0.0, 100.0]);
        assert_eq!(on_perde(&[(voice, score, notes)]), 50.0);
    }
}
