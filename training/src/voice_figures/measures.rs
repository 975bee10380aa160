//! The figures of `docs/figures.md`, from a result and its truth.

use std::fmt;

use super::receiver::Note;

pub const HALF_COMMA_CENTS: f64 = 1200.0 / 53.0 / 2.0;

/// Times, each with its pitch in hertz or 0.
pub type Track = Vec<(f64, f64)>;

pub fn cents_apart(a: f64, b: f64) -> f64 {
    (1200.0 * (a / b).log2()).abs()
}

/// The constant delays that are tried, from -10 ms to 150 ms.
fn delays(step_ms: usize) -> impl DoubleEndedIterator<Item = f64> {
    (-10..151).step_by(step_ms).map(|ms| f64::from(ms) / 1000.0)
}

/// What the notes sound, each millisecond.
pub fn contour(notes: &[Note]) -> Track {
    let end = notes.iter().map(|note| note.offset).fold(0.0, f64::max);
    let mut track: Track = (0..(end * 1000.0) as usize + 3).map(|ms| (ms as f64 / 1000.0, 0.0)).collect();
    for note in notes {
        let inside = (note.onset * 1000.0).ceil() as usize..(note.offset * 1000.0).ceil() as usize;
        track[inside].iter_mut().for_each(|(time, hz)| *hz = note.hz_at(*time));
    }
    track
}

/// Interpolated along a glide, and otherwise the nearest value.
fn sample(track: &Track, at: f64) -> f64 {
    let right = track.partition_point(|&(time, _)| time < at).clamp(1, track.len() - 1);
    let ((from, a), (to, b)) = (track[right - 1], track[right]);
    let share = ((at - from) / (to - from)).clamp(0.0, 1.0);
    match () {
        () if at > to + 0.02 => 0.0,
        () if a > 0.0 && b > 0.0 && cents_apart(a, b) < 200.0 => a + share * (b - a),
        () if share < 0.5 => a,
        () => b,
    }
}

pub struct PitchFigures {
    within_50: f64,
    within_comma: f64,
    delay: f64,
}

/// Takes each clip's truth and result, and scores them at the one delay that fits best.
pub fn pitch(clips: &[(Track, Track)]) -> PitchFigures {
    let at = |delay: f64| {
        let (mut voiced, mut within_50, mut within_comma) = (0.0, 0.0, 0.0);
        for (want, got) in
            clips.iter().flat_map(|(truth, got)| truth.iter().map(|&(time, hz)| (hz, sample(got, time + delay))))
        {
            voiced += f64::from(u8::from(want > 0.0) + u8::from(got > 0.0));
            let error = if want > 0.0 && got > 0.0 { cents_apart(want, got) } else { f64::MAX };
            within_50 += f64::from(error <= 50.0);
            within_comma += f64::from(error <= HALF_COMMA_CENTS);
        }
        PitchFigures { within_50: 200.0 * within_50 / voiced, within_comma: 200.0 * within_comma / voiced, delay }
    };
    let fit = |figures: &PitchFigures| figures.within_50 + figures.within_comma;
    delays(2).map(at).fold(at(0.0), |best, next| if fit(&next) > fit(&best) { next } else { best })
}

impl fmt::Display for PitchFigures {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.1} / {:.1}, {:.0} ms", self.within_50, self.within_comma, 1000.0 * self.delay)
    }
}

/// A note's onset, end and pitch.
type Plain = [f64; 3];

/// How near a note must be to be right.
#[derive(Clone, Copy)]
struct Rule {
    seconds: f64,
    cents: f64,
    /// Whether its end must be within a fifth of its length too, or 50 ms.
    with_end: bool,
}

const USUAL: Rule = Rule { seconds: 0.05, cents: 50.0, with_end: false };

/// How late each matched note is, in the largest matching of true notes to found ones.
fn lateness(truth: &[Plain], got: &[Plain], delay: f64, rule: Rule) -> Vec<f64> {
    fn assign(wanted: usize, fits: &[Vec<usize>], owners: &mut [Option<usize>], tried: &mut Vec<usize>) -> bool {
        fits[wanted].iter().any(|&found| {
            if tried.contains(&found) {
                return false;
            }
            tried.push(found);
            let free = owners[found].is_none_or(|owner| assign(owner, fits, owners, tried));
            if free {
                owners[found] = Some(wanted);
            }
            free
        })
    }
    let fit = |&[true_onset, true_end, true_hz]: &Plain, &[onset, end, hz]: &Plain| {
        (onset - delay - true_onset).abs() <= rule.seconds + 5e-5
            && cents_apart(hz, true_hz) <= rule.cents
            && (!rule.with_end || (end - delay - true_end).abs() <= (0.2 * (true_end - true_onset)).max(0.05) + 5e-5)
    };
    let fits: Vec<Vec<usize>> =
        truth.iter().map(|want| (0..got.len()).filter(|&n| fit(want, &got[n])).collect()).collect();
    let mut owners = vec![None; got.len()];
    for wanted in 0..truth.len() {
        assign(wanted, &fits, &mut owners, &mut Vec::new());
    }
    owners.iter().zip(got).filter_map(|(owner, found)| owner.map(|wanted| found[0] - truth[wanted][0])).collect()
}

pub struct NoteFigures {
    pub within_50: f64,
    pub within_20: f64,
    pub with_end: f64,
    pub per_100: f64,
    /// The median and the 95th percentile.
    pub delays: [f64; 2],
}

/// Each note is judged by its median pitch.
pub fn notes(clips: &[(Vec<Note>, Vec<Note>)]) -> NoteFigures {
    figures(clips, USUAL, Note::hz)
}

/// Each note is judged by its pitch at the note-on, as a sampler plays it, and may be 100 ms out.
pub fn struck(clips: &[(Vec<Note>, Vec<Note>)]) -> NoteFigures {
    figures(clips, Rule { seconds: 0.1, ..USUAL }, |note| note.hz_at(note.onset))
}

fn figures(clips: &[(Vec<Note>, Vec<Note>)], rule: Rule, pitch: fn(&Note) -> f64) -> NoteFigures {
    let plain = |notes: &[Note]| -> Vec<Plain> { notes.iter().map(|it| [it.onset, it.offset, pitch(it)]).collect() };
    let clips: Vec<_> = clips.iter().map(|(truth, got)| (plain(truth), plain(got))).collect();
    let matched = |delay: f64, rule: Rule| -> Vec<f64> {
        clips.iter().flat_map(|(truth, got)| lateness(truth, got, delay, rule)).collect()
    };
    let delay = delays(10).rev().max_by_key(|&delay| matched(delay, rule).len()).unwrap_or_default();
    let (wanted, found) =
        clips.iter().fold((0.0, 0.0), |(a, b), (truth, got)| (a + truth.len() as f64, b + got.len() as f64));
    let mut late = matched(delay, rule);
    late.sort_by(f64::total_cmp);
    let percentile = |share: f64| {
        let place = share * (late.len().max(1) - 1) as f64;
        let [below, above] =
            [place.floor(), place.ceil()].map(|index| late.get(index as usize).copied().unwrap_or(f64::NAN));
        below + place.fract() * (above - below)
    };
    let [within_50, within_20, with_end] = [rule, Rule { cents: 20.0, ..rule }, Rule { with_end: true, ..rule }]
        .map(|rule| 200.0 * matched(delay, rule).len() as f64 / (wanted + found));
    NoteFigures { within_50, within_20, with_end, per_100: 100.0 * found / wanted, delays: [0.5, 0.95].map(percentile) }
}

impl fmt::Display for NoteFigures {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [median, slow] = self.delays.map(|seconds| 1000.0 * seconds);
        write!(f, "{:.1} / {:.1}, {median:.0} and {slow:.0} ms", self.within_50, self.within_20)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_track_that_is_only_late_scores_in_full_at_its_delay() {
        let line =
            |delay: f64| (0..500).map(|n| (f64::from(n) / 100.0 + delay, 220.0 + 30.0 * f64::from(n % 7))).collect();
        assert_eq!(pitch(&[(line(0.0), line(0.02))]).within_comma, 100.0);
    }

    #[test]
    fn one_of_two_notes_found_and_none_added_is_an_f_measure_of_two_thirds() {
        let truth = vec![Note::steady(0.0, 1.0, 220.0), Note::steady(1.0, 2.0, 330.0)];
        let figures = notes(&[(truth, vec![Note::steady(0.03, 1.0, 224.0)])]);
        assert_eq!(figures.to_string(), "66.7 / 0.0, 30 and 30 ms");
    }
}
