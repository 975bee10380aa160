//! Frame and note F-measures, as the piano task of the scorer defines them.

use perde_tuning::Hz;

#[derive(Clone, Copy, Debug)]
pub struct Played {
    pub onset: f64,
    pub offset: f64,
    pub pitch: Hz,
}

/// What was played and what was heard, for each piece.
pub type Pairs = [(Vec<Played>, Vec<Played>)];

/// The constant delays that are tried; the best is taken.
fn delays() -> impl Iterator<Item = f64> {
    (-1..=15).map(|step| f64::from(step) / 100.0)
}

/// The F-measure of a piano roll at 10 ms over the first `seconds`, in percent.
pub fn frame_f1(pairs: &Pairs, seconds: f64) -> f64 {
    let roll = |notes: &[Played], delay: f64| {
        let mut roll = vec![0_u128; (100.0 * seconds) as usize];
        let frame = |time: f64| (100.0 * (time - delay)).round().clamp(0.0, 100.0 * seconds) as usize;
        for note in notes {
            roll[frame(note.onset)..frame(note.offset)]
                .iter_mut()
                .for_each(|keys| *keys |= 1 << note.pitch.midi_key().round() as u32);
        }
        roll
    };
    let at = |delay| {
        let frames = pairs.iter().flat_map(|(played, heard)| roll(played, 0.0).into_iter().zip(roll(heard, delay)));
        let (both, all) = frames
            .fold((0, 0), |(both, all), (a, b)| (both + (a & b).count_ones(), all + a.count_ones() + b.count_ones()));
        200.0 * f64::from(both) / f64::from(all.max(1))
    };
    delays().map(at).fold(0.0, f64::max)
}

pub struct NoteFigures {
    pub f1: f64,
    pub precision: f64,
    pub recall: f64,
    pub median_delay_ms: f64,
}

/// A note is right if it starts within 50 ms and lies within `cents`.
pub fn note_figures(pairs: &Pairs, cents: f64) -> NoteFigures {
    let lateness = |delay: f64| {
        let mut lateness = Vec::new();
        for (played, heard) in pairs {
            let mut unmatched = heard.clone();
            for note in played {
                let fits = |other: &Played| {
                    (other.onset - delay - note.onset).abs() <= 0.05 && other.pitch.above(note.pitch).0.abs() <= cents
                };
                lateness
                    .extend(unmatched.iter().position(fits).map(|index| unmatched.remove(index).onset - note.onset));
            }
        }
        lateness
    };
    let mut best = delays().map(lateness).max_by_key(Vec::len).unwrap_or_default();
    best.sort_by(f64::total_cmp);
    let (played, heard) = pairs.iter().fold((0, 0), |sums, pair| (sums.0 + pair.0.len(), sums.1 + pair.1.len()));
    let percent = |whole: usize| 100.0 * best.len() as f64 / whole.max(1) as f64;
    let median_delay_ms = best.get(best.len() / 2).map_or(f64::NAN, |seconds| 1000.0 * seconds);
    NoteFigures {
        f1: 2.0 * percent(played + heard),
        precision: percent(heard),
        recall: percent(played),
        median_delay_ms,
    }
}
