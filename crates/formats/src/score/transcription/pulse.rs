//! Finds the pulse under a row of onsets, and counts the time between them in it.
//!
//! Each guess at the tempo is followed through the notes by a Kalman filter on the beat's place and length, in a beam
//! of the likeliest counts. A count pays for its timing errors and for note values that are rare in print. The best is
//! then weighed against having no pulse at all.

use std::f64::consts::TAU;

use perde_tuning::Seconds;

use super::{EIGHTH, SIXTEENTH, WHOLE};
use crate::score::Tempo;

/// The tempos that are tried, in quarters a minute, and the ratio from one to the next.
const TEMPOS: (f64, f64, f64) = (28.0, 220.0, 1.04);
/// The commonest tempo, and the spread of its logarithm.
const USUAL_TEMPO: (f64, f64) = (72.0, 0.45);
/// How far an onset strays from the beat, for a tight and for a loose player.
const JITTERS: [Seconds; 2] = [Seconds(0.014), Seconds(0.035)];
/// How much the tempo wanders in a second, as a share of itself. More finds a pulse in anything; less loses a rubato.
const WANDER: f64 = 0.012;
/// The same for a tempo that was given, which is more likely to be a click's.
const GIVEN_WANDER: f64 = 0.004;
/// How much a long note or a breath is stretched without the tempo changing, as a share of its length.
const STRETCH: f64 = 0.02;
/// The share of onsets that are far off the beat, and how many times further they stray.
const STRAYS: (f64, f64) = (0.06, 4.0);
/// How many counts are kept. Fewer cannot recover from one wrong step; more only costs time.
const BEAM: usize = 8;
/// The tempo is chosen on this many notes from the start.
const OPENING: usize = 200;
/// The least spread of the logarithm of a free rhythm's lengths. Without it, even notes would be best explained as free.
const FREE_SPREAD: f64 = 0.45;
/// In nats, by how much a pulse must beat free rhythm: once, for being the best of many tempos, and for each note.
/// Lower puts bars in a taksim; higher takes them out of a song.
const STEADY_MARGIN: (f64, f64) = (3.5, 0.1);

pub struct Pulse {
    /// The 32nds from each onset to the next. A note with none is too quick to write.
    pub steps: Vec<u32>,
    /// Where in an eighth the first note falls.
    pub start: u32,
    pub tempo: Tempo,
    /// Whether the tempo was given, and so may not be halved, doubled or rounded.
    pub is_given: bool,
    /// Whether the onsets are better explained with this pulse than with none.
    pub is_steady: bool,
}

/// Nothing, if there are too few notes to have a pulse.
pub fn find(onsets: &[Seconds], given: Option<Tempo>) -> Option<Pulse> {
    let gaps: Vec<f64> = onsets.windows(2).map(|pair| (pair[1] - pair[0]).0.max(1e-3)).collect();
    if gaps.len() < if given.is_some() { 1 } else { 3 } {
        return None;
    }
    let prior = &Prior::new();
    let (slowest, fastest, ratio) = TEMPOS;
    let tried = std::iter::successors(Some(slowest), |tempo| Some(tempo * ratio).filter(|&tempo| tempo < fastest));
    let tempos: Vec<f64> = given.map_or_else(|| tried.collect(), |tempo| vec![tempo.quarters_per_minute()]);
    let wander = if given.is_some() { GIVEN_WANDER } else { WANDER };
    let guesses = tempos.iter().flat_map(|&tempo| JITTERS.map(|jitter| Follower { tempo, jitter, wander, prior }));
    let opening = &gaps[..gaps.len().min(OPENING)];
    let scored = guesses.map(|guess| (guess.follow(opening).cost + unusual_tempo(guess.tempo), guess));
    let follower = scored.min_by(|a, b| a.0.total_cmp(&b.0))?.1;

    let Followed { steps, start, cost } = follower.follow(&gaps);
    let wholes = steps.iter().map(|&step| f64::from(step)).sum::<f64>() / f64::from(WHOLE);
    let mean = if wholes > 0.0 { 240.0 * wholes / gaps.iter().sum::<f64>() } else { follower.tempo };
    let is_steady = cost + STEADY_MARGIN.0 + STEADY_MARGIN.1 * (gaps.len() as f64) < free_cost(&gaps);
    Some(Pulse { steps, start, tempo: given.unwrap_or(Tempo::quarters(mean)), is_given: given.is_some(), is_steady })
}

fn unusual_tempo(quarters_per_minute: f64) -> f64 {
    ((quarters_per_minute / USUAL_TEMPO.0).ln() / USUAL_TEMPO.1).powi(2) / 2.0
}

/// The cost in nats of the gaps as lengths drawn from one log-normal distribution.
fn free_cost(gaps: &[f64]) -> f64 {
    let count = gaps.len() as f64;
    let mean = gaps.iter().map(|gap| gap.ln()).sum::<f64>() / count;
    let variance = gaps.iter().map(|gap| (gap.ln() - mean).powi(2)).sum::<f64>() / count;
    let assumed = variance.max(FREE_SPREAD.powi(2));
    count * (mean + ((TAU * assumed).ln() + variance / assumed) / 2.0)
}

/// How likely each step is from each place in an eighth.
struct Prior {
    totals: [f64; EIGHTH as usize],
}

impl Prior {
    fn new() -> Self {
        Self { totals: std::array::from_fn(|from| (0..4 * WHOLE).map(|step| Self::weight(from as u32, step)).sum()) }
    }

    /// Roughly as often as scores have the value, times how often a note starts on the place that it reaches.
    fn weight(from: u32, step: u32) -> f64 {
        let fading = |from: f64| (from / f64::from(step)).powi(2).min(1.0);
        let value = match step {
            0 => 0.003,
            1 => 0.25,
            2 | 4 => 1.0,
            3 => 0.1,
            6 => 0.15,
            8 => 0.35,
            12 | 16 => 0.07,
            _ if step.is_multiple_of(EIGHTH) => 0.015 * fading(24.0),
            _ if step.is_multiple_of(SIXTEENTH) => 0.015 * fading(10.0),
            _ => 0.005 * fading(5.0),
        };
        value * [1.0, 0.06, 0.45, 0.06][((from + step) % EIGHTH) as usize]
    }

    fn chance(&self, from: u32, step: u32) -> f64 {
        Self::weight(from, step) / self.totals[from as usize]
    }
}

#[derive(Clone, Copy)]
struct Follower<'a> {
    tempo: f64,
    jitter: Seconds,
    wander: f64,
    prior: &'a Prior,
}

struct Followed {
    steps: Vec<u32>,
    start: u32,
    /// In nats.
    cost: f64,
}

/// One way of counting the notes so far.
#[derive(Clone, Copy)]
struct Count {
    cost: f64,
    /// Where in an eighth the last onset falls.
    place: u32,
    /// How many seconds after the last onset its beat was.
    lag: f64,
    /// The seconds in a 32nd.
    unit: f64,
    /// The variance of the lag, the covariance, and the variance of the unit.
    doubt: [f64; 3],
    /// The last step, and which count of the note before it was taken from.
    step: u32,
    parent: u8,
}

impl Count {
    /// Whether two counts have come together again, so that one would only crowd out a real alternative.
    fn is_like(&self, other: &Self) -> bool {
        (self.place, self.step) == (other.place, other.step)
            && (self.lag - other.lag).abs() < 0.2 * self.unit
            && (self.unit - other.unit).abs() < 0.01 * self.unit
    }
}

impl Follower<'_> {
    fn unit(&self) -> f64 {
        Tempo::quarters(self.tempo).time(1.0 / f64::from(WHOLE)).0
    }

    fn follow(&self, gaps: &[f64]) -> Followed {
        let unit = self.unit();
        let doubt = [self.jitter.0.powi(2), 0.0, (2.0 * self.wander * unit).powi(2)];
        let first = |place, cost| Count { cost, place, lag: 0.0, unit, doubt, step: 0, parent: 0 };
        let starts = [first(0, 0.0), first(SIXTEENTH, 2.0)];
        let (mut beam, mut next) = (starts.to_vec(), Vec::new());
        let mut history: Vec<[(u32, u8); BEAM]> = Vec::with_capacity(gaps.len());
        for &gap in gaps {
            next.clear();
            for (parent, count) in (0..).zip(&beam) {
                let nearest = ((gap - count.lag) / count.unit).round().clamp(0.0, 1e7) as u32;
                let reach = if nearest < 2 * EIGHTH { 1 } else { 2 };
                let steps = nearest.saturating_sub(reach)..=nearest + reach;
                next.extend(steps.map(|step| Count { parent, ..self.advance(count, gap, step) }));
            }
            next.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
            beam.clear();
            for count in &next {
                if beam.len() < BEAM && !beam.iter().any(|kept| kept.is_like(count)) {
                    beam.push(*count);
                }
            }
            history.push(std::array::from_fn(|n| beam.get(n).map_or((0, 0), |count| (count.step, count.parent))));
        }
        let (mut steps, mut best) = (vec![0; gaps.len()], 0);
        for (step, counts) in steps.iter_mut().zip(&history).rev() {
            (*step, best) = counts[usize::from(best)];
        }
        Followed { steps, start: starts[usize::from(best)].place, cost: beam[0].cost }
    }

    /// The count after a gap is taken as `step` 32nds.
    fn advance(&self, count: &Count, gap: f64, step: u32) -> Count {
        let (units, [lag_doubt, both, unit_doubt]) = (f64::from(step), count.doubt);
        let error = gap - count.lag - units * count.unit;
        let lag_doubt = lag_doubt + 2.0 * units * both + units * units * unit_doubt + (STRETCH * gap).powi(2);
        let both = both + units * unit_doubt;
        let unit_doubt = unit_doubt + (self.wander * count.unit).powi(2) * gap.min(4.0);

        let ((share, further), variance) = (STRAYS, lag_doubt + self.jitter.0.powi(2));
        let variances = [variance, variance * further * further];
        let density = |variance: f64| (-error * error / (2.0 * variance)).exp() / (TAU * variance).sqrt();
        let (near, stray) = ((1.0 - share) * density(variances[0]), share * density(variances[1]));
        let likelihood = (near + stray).max(1e-30);
        // A stray onset says little about the beat.
        let trust = (near / variances[0] + stray / variances[1]) / likelihood;
        let kept = 1.0 - lag_doubt * trust;
        Count {
            cost: count.cost - (likelihood * self.prior.chance(count.place, step)).ln(),
            place: (count.place + step) % EIGHTH,
            lag: -kept * error,
            unit: (count.unit + both * trust * error).clamp(self.unit() / 1.5, self.unit() * 1.5),
            doubt: [lag_doubt * kept, both * kept, unit_doubt - both * both * trust],
            step,
            parent: 0,
        }
    }
}
