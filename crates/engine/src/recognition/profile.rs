//! What the model sees of a melody: one octave's histogram for each way in which a pitch can matter.
//!
//! Changing anything here changes the model's inputs: raise `model::VERSION` and train again.

use super::line::{Line, extremes, padded};
use super::melody::STEP;
use super::{OCTAVE, fold};

/// Bins in an octave: four to the comma, so that the profile can be turned to any karar.
const BINS: usize = 4 * 53;
const BIN: f32 = OCTAVE / BINS as f32;

/// The histograms, in the order that [`weights`] gives them.
pub const VIEWS: usize = 24;
const STEADY: usize = 1;
const LAST_PART: usize = 7;
const LAST_PHRASE: usize = 8;
const LAST_NOTE: usize = 9;
const OPENING_HIGH: usize = 17;
const OPENING_LOW: usize = 18;

/// How loudly each view speaks to the model. Those that rest on a few notes are noisy, and loud they are overfitted.
const GAINS: [f32; VIEWS] = [
    1.0, 1.0, 0.5, 0.8, 1.0, 0.3, 0.5, 0.6, 0.5, 0.4, 0.3, 0.7, 0.7, 0.7, 0.7, 0.5, 0.4, 0.6, 0.6, 0.5, 0.4, 0.3, 0.3,
    0.3,
];

/// Each view at each comma above the karar, and then the melody's length.
pub const INPUTS: usize = 53 * VIEWS + 1;

/// The width of a pitch's mark in a histogram, in bins. Narrower, and intonation looks like another makam; wider, and
/// segâh cannot be told from bûselik.
const BLUR: f32 = 2.4;

/// The most pitches tried as the karar. Fewer miss it in an excerpt; more only cost time.
pub const CANDIDATES: usize = 10;

/// Candidates lie more than this many bins apart. Closer, and one wide note shares out its probability; further, and a
/// strong neighbour hides the karar.
const CANDIDATE_SPACING: usize = 8;

/// A peak below this part of the highest is no candidate: it would be a slide's trace.
const FAINTEST_CANDIDATE: f32 = 0.005;

/// A tonic that is given stands for a candidate within this many cents. Less misses a flat singer; more takes a
/// neighbouring perde.
const SAME_CANDIDATE: f32 = 35.0;

/// A silence of this many seconds ends a phrase. Shorter ones are consonants and plucks.
const BREATH: f32 = 0.2;

/// How many steps away the previous and the next note are looked for: about one short note.
const NEIGHBOUR: usize = 11;

/// A melodic step lies between these intervals, in cents, and a leap between the last two.
const INTERVALS: [f32; 3] = [60.0, 330.0, 800.0];

/// A turning point is within `TURN_CENTS` of the extreme of this many steps on either side: about a short phrase.
const TURN_REACH: usize = 80;
const TURN_CENTS: f32 = 40.0;

#[derive(Clone)]
pub struct Profile {
    /// The square root of each bin's share, in 255ths. The root lets a rare note count beside a common one.
    levels: Vec<[u8; VIEWS]>,
    /// The pitch of bin 0. It moves with the melody, so transposing changes nothing.
    origin: f32,
    pub seconds: f32,
    /// The pitches that may be the karar, each in any octave, the strongest first.
    pub candidates: Vec<f32>,
}

impl Profile {
    pub fn new(line: &Line) -> Self {
        let shares = shares(line);
        Self {
            levels: shares.iter().map(|bin| bin.map(|share| (share.sqrt() * 255.0 + 0.5) as u8)).collect(),
            origin: line.median,
            seconds: line.seconds(),
            candidates: peaks(&shares).into_iter().map(|bin| line.median + bin * BIN).collect(),
        }
    }

    /// The index of the candidate that a tonic stands for.
    pub fn candidate_near(&self, tonic: f32) -> Option<usize> {
        self.candidates.iter().position(|candidate| fold(candidate - tonic).abs() < SAME_CANDIDATE)
    }

    /// The candidate that a tonic stands for, or else the tonic itself.
    pub fn karar_near(&self, tonic: f32) -> f32 {
        self.candidate_near(tonic).map_or(tonic, |index| self.candidates[index])
    }

    /// Appends the model's [`INPUTS`], with `karar` as the karar.
    pub fn write_inputs(&self, karar: f32, inputs: &mut Vec<f32>) {
        const FULL_SCALE: f32 = 4.0;
        for bin in self.commas_from(karar) {
            inputs.extend(bin.iter().zip(GAINS).map(|(&level, gain)| f32::from(level) * gain * (FULL_SCALE / 255.0)));
        }
        // The end of a whole piece is its karar, but the end of an excerpt is anywhere.
        inputs.push(2.0 * (self.seconds / 60.0).ln().clamp(-2.5, 1.0));
    }

    /// The share of steady time at each comma above `karar`.
    pub fn steady_from(&self, karar: f32) -> impl Iterator<Item = f32> {
        self.commas_from(karar).map(|bin| share(bin[STEADY]))
    }

    /// The share of the closing notes that lies on `karar`.
    pub fn closing_on(&self, karar: f32) -> f32 {
        let bin = &self.levels[bin_of(karar - self.origin)];
        (share(bin[LAST_NOTE]) + share(bin[LAST_PHRASE])) / 2.0
    }

    fn commas_from(&self, karar: f32) -> impl Iterator<Item = &[u8; VIEWS]> {
        let first = bin_of(karar - self.origin);
        (0..53).map(move |comma| &self.levels[(first + 4 * comma) % BINS])
    }
}

fn share(level: u8) -> f32 {
    (f32::from(level) / 255.0).powi(2)
}

fn bin_of(cents: f32) -> usize {
    // Sixteen octaves up, every pitch is positive, and a cast rounds it down.
    (cents / BIN + (16 * BINS) as f32 + 0.5) as usize % BINS
}

/// One step of a line in its surroundings.
struct Moment {
    steady: f32,
    held: f32,
    /// From 0 at the start to 1 at the end.
    progress: f32,
    /// In seconds.
    elapsed: f32,
    remaining: f32,
    /// Up to 1.5, just before a long pause.
    cadence: f32,
    /// In cents: from the previous note, to the next, above the median, and from the phrase's extremes.
    arrival: f32,
    departure: f32,
    height: f32,
    above_lowest: f32,
    below_highest: f32,
}

/// How much a moment counts in each view. The times and shares only set each view's focus; the model learns the rest.
fn weights(at: &Moment) -> [f32; VIEWS] {
    let fade = |time: f32, span: f32| (1.0 - time / (8.0 * span)).max(0.0).powi(8);
    let ramp = |cents: f32, from: f32, to: f32| ((cents - from) / (to - from)).clamp(0.0, 1.0);
    let when = |condition: bool| if condition { at.steady } else { 0.0 };
    let step = |cents: f32| when((INTERVALS[0]..INTERVALS[1]).contains(&cents));
    let leap = |cents: f32| when((INTERVALS[1]..INTERVALS[2]).contains(&cents));
    let (opening, upper) = (at.steady * fade(at.progress, 0.14), ramp(at.height, -300.0, 300.0));
    [
        // The scale: as tracked, steady, and held.
        1.0,
        at.steady,
        at.held,
        // The seyir: the opening at three lengths, the middle, and the close at three lengths.
        at.steady * fade(at.progress, 0.09),
        at.steady * fade(at.progress, 0.27),
        at.steady * fade(at.elapsed, 3.0),
        at.steady * fade((at.progress - 0.55).powi(2), 0.04),
        at.steady * fade(1.0 - at.progress, 0.22),
        at.steady * fade(at.remaining, 5.0),
        at.steady * fade(at.remaining, 0.8),
        // Where phrases end.
        at.steady * at.cadence,
        // Rising against falling.
        step(at.departure),
        step(-at.departure),
        step(at.arrival),
        step(-at.arrival),
        // The registers, over the whole and in the opening.
        at.steady * ramp(-at.height, 150.0, 450.0),
        at.steady * ramp(at.height, 150.0, 450.0),
        opening * upper,
        opening * (1.0 - upper),
        // Where phrases turn, and where leaps land.
        when(at.above_lowest < TURN_CENTS),
        when(at.below_highest < TURN_CENTS),
        leap(-at.arrival),
        leap(at.arrival),
        // The last long notes.
        at.held * fade(at.remaining, 8.0),
    ]
}

/// Each view's histogram, blurred, and scaled so that its bins a comma apart sum to 1.
fn shares(line: &Line) -> Vec<[f32; VIEWS]> {
    /// A cadence fades by this much with each step back from the pause: it covers the last half second.
    const CADENCE_FADE: f32 = 0.96;
    const FULL_CADENCE: f32 = 1.5;
    let (lowest, highest) = extremes(&line.smooth, TURN_REACH, 8);
    let around = padded(&line.smooth, NEIGHBOUR);
    let (mut sums, mut cadence) = (vec![[0.0; VIEWS]; BINS], FULL_CADENCE);
    for (n, &pitch) in line.smooth.iter().enumerate().rev() {
        if line.pause[n] > BREATH && n + 1 < line.len() {
            cadence = line.pause[n].min(FULL_CADENCE);
        }
        let weights = weights(&Moment {
            steady: line.steady[n],
            held: line.held[n],
            progress: n as f32 / line.len() as f32,
            elapsed: n as f32 * STEP,
            remaining: (line.len() - 1 - n) as f32 * STEP,
            cadence,
            arrival: pitch - around[n],
            departure: around[n + 2 * NEIGHBOUR] - pitch,
            height: pitch - line.median,
            above_lowest: pitch - lowest[n],
            below_highest: highest[n] - pitch,
        });
        cadence = (cadence * CADENCE_FADE).max(1e-6);
        sums[bin_of(line.raw[n] - line.median)][0] += weights[0];
        sums[bin_of(pitch - line.median)][1..].iter_mut().zip(&weights[1..]).for_each(|(sum, weight)| *sum += weight);
    }

    // Starting from one step keeps a view that saw next to nothing from being blown up.
    let mut totals = [1.0; VIEWS];
    sums.iter().for_each(|bin| totals.iter_mut().zip(bin).for_each(|(total, sum)| *total += sum));
    // These two share a total, since which of them is fuller is the point.
    let opening = 0.6 * (totals[OPENING_HIGH] + totals[OPENING_LOW]);
    (totals[OPENING_HIGH], totals[OPENING_LOW]) = (opening, opening);

    let mut shares = vec![[0.0; VIEWS]; BINS];
    let reach = (3.0 * BLUR) as usize;
    for offset in 0..=2 * reach {
        let height = (-0.5 * (offset.abs_diff(reach) as f32 / BLUR).powi(2)).exp();
        let scales = totals.map(|total| 4.0 * height / (BLUR * std::f32::consts::TAU.sqrt() * total));
        for (bin, shares) in shares.iter_mut().enumerate() {
            let sums = &sums[(bin + BINS + offset - reach) % BINS];
            (0..VIEWS).for_each(|view| shares[view] += scales[view] * sums[view]);
        }
    }
    shares
}

/// The places, in bins, where the melody dwells. The close counts extra: unaccompanied singers drift, and the karar is
/// where they end.
fn peaks(shares: &[[f32; VIEWS]]) -> Vec<f32> {
    let dwelling: Vec<f32> = shares.iter().map(|bin| bin[STEADY] + bin[LAST_PART] + 0.4 * bin[LAST_PHRASE]).collect();
    let near = |bin: usize, by: usize| (dwelling[(bin + BINS - by) % BINS], dwelling[(bin + by) % BINS]);
    let faintest = FAINTEST_CANDIDATE * dwelling.iter().copied().fold(0.0, f32::max);
    let is_peak = |&bin: &usize| {
        let tops = |(below, above): (f32, f32)| dwelling[bin] > below && dwelling[bin] >= above;
        dwelling[bin] > faintest && (1..=CANDIDATE_SPACING).all(|by| tops(near(bin, by)))
    };
    let mut peaks: Vec<usize> = (0..BINS).filter(is_peak).collect();
    peaks.sort_by(|&a, &b| dwelling[b].total_cmp(&dwelling[a]));
    let vertex = |&bin: &usize| {
        let (below, above) = near(bin, 1);
        bin as f32 + 0.5 * (above - below) / ((dwelling[bin] - below) + (dwelling[bin] - above))
    };
    peaks.iter().take(CANDIDATES).map(vertex).collect()
}
