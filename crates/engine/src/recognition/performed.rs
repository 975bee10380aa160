//! The tuning as performed: the pitches that a melody rests on, and the perdes that they stand for.

use perde_tuning::{Cents, Commas, Hz, Makam, Perde, Scale, Tuning};

use super::line::Line;
use super::melody::{STEP, to_cents, to_hz};
use super::{COMMA, OCTAVE};

/// The width of a pitch's mark, in cents. Narrower splits one note in two; wider merges segâh with bûselik.
const BLUR: f32 = 12.0;

/// The width of the histogram's bins, in cents.
const BIN: f32 = 4.0;

/// A resting pitch holds at least this share of the resting time. Less lists passing notes; more drops the leading note.
const LEAST_SHARE: f32 = 0.008;

/// And at least this many seconds of it, which is about one short note.
const LEAST_SECONDS: f32 = 0.04;

/// Between a peak and a higher one the histogram falls below this part of it. Higher takes ripples for notes; lower
/// loses a degree beside a strong neighbour.
const VALLEY: f32 = 0.7;

/// A pitch within this many commas of a makam's degree is that degree, played high or low. Less misnames Uşşak's low
/// segâh as dik kürdî; more misnames a modulation.
const SAME_DEGREE: f64 = 2.5;

/// A second pitch for one perde is listed only if it is rested on for this many seconds, as a segâh that is high going
/// up and low coming down is. Less lists one unsteady note twice.
const SECOND_INTONATION: f32 = 2.0;

/// In a scale of one octave, pitches closer than this are one degree heard in two registers.
const SAME_IN_OCTAVE: Cents = Cents(45.0);

/// A pitch that the performer rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Degree {
    pub pitch: Hz,
    pub above_karar: Commas,
    /// The tone of Arel-Ezgi-Uzdilek theory that it stands for.
    pub perde: Perde,
    /// How far above that tone it is played.
    pub from_theory: Commas,
    /// Its part of all the time spent resting, from 0 to 1.
    pub share: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PerformedTuning {
    makam: Makam,
    /// Rising, over the whole compass of the performance.
    pub degrees: Vec<Degree>,
}

impl PerformedTuning {
    pub fn new(rests: &[Rest], tonic: Hz, makam: Makam) -> Self {
        let degree = |rest: &Rest| {
            let above_karar = Commas(f64::from((rest.pitch - to_cents(tonic)) / COMMA));
            let perde = perde_for(makam, above_karar);
            let from_theory = above_karar - perde.above(makam.karar());
            Degree { pitch: to_hz(rest.pitch), above_karar, perde, from_theory, share: rest.share }
        };
        let named: Vec<(Degree, f32)> = rests.iter().map(|rest| (degree(rest), rest.seconds)).collect();
        let is_listed = |(degree, seconds): &&(Degree, f32)| {
            *seconds >= SECOND_INTONATION
                || !named.iter().any(|other| other.0.perde == degree.perde && other.1 > *seconds)
        };
        Self { makam, degrees: named.iter().filter(is_listed).map(|(degree, _)| *degree).collect() }
    }

    /// The share of the resting time that a grid moves by no more than `tolerance`.
    pub fn share_near(&self, grid: &Tuning, tolerance: Commas) -> f32 {
        let is_near =
            |degree: &&Degree| Commas::from(grid.snap(degree.pitch).above(degree.pitch)).0.abs() <= tolerance.0;
        let share = |degree: &Degree| degree.share;
        self.degrees.iter().filter(is_near).map(share).sum::<f32>() / self.degrees.iter().map(share).sum::<f32>()
    }

    /// One octave from the karar, for a grid or a Scala file. Other registers give the degrees that this one lacks.
    pub fn scale(&self) -> Scale {
        let octave = f64::from(OCTAVE);
        let mut degrees: Vec<(f64, f32)> =
            self.degrees.iter().map(|degree| (Cents::from(degree.above_karar).0, degree.share)).collect();
        let outside = |cents: f64| !(0.0..octave).contains(&cents);
        degrees.sort_by(|a, b| outside(a.0).cmp(&outside(b.0)).then(b.1.total_cmp(&a.1)));
        let mut taken = vec![Cents(0.0), Cents(octave)];
        for folded in degrees.iter().map(|(cents, _)| cents.rem_euclid(octave)) {
            if taken.iter().all(|other| (other.0 - folded).abs() >= SAME_IN_OCTAVE.0) {
                taken.push(Cents(folded));
            }
        }
        Scale::new(&format!("{} as performed", self.makam.name()), &taken, Cents(octave))
            .expect("an octave holds a few dozen of these degrees at most, and all are finite")
    }
}

/// The tone of the theory that an interval from the karar stands for in a makam.
pub fn perde_for(makam: Makam, above_karar: Commas) -> Perde {
    let at = f64::from(makam.karar().0) + above_karar.0;
    let distance = |perde: &Perde| (f64::from(perde.0) - at).abs();
    makam
        .degrees(Perde((at - SAME_DEGREE).ceil() as i32), Perde((at + SAME_DEGREE).floor() as i32))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .map_or_else(|| makam.karar().nearest_aeu(above_karar), |degree| degree.nearest_aeu(Commas(0.0)))
}

/// A resting pitch before it has a name.
pub struct Rest {
    pub pitch: f32,
    pub share: f32,
    /// The resting time within a comma of it.
    pub seconds: f32,
}

/// The pitches that a line rests on, rising.
pub fn rests(line: &Line) -> Vec<Rest> {
    let bins_in = |cents: f32| (cents / BIN).round() as usize;
    let margin = bins_in(3.0 * COMMA);
    let lowest = line.smooth.iter().copied().fold(line.median, f32::min) - margin as f32 * BIN;
    let highest = line.smooth.iter().copied().fold(line.median, f32::max);
    // Each bin's mean pitch and its time, so that a note without vibrato is measured exactly.
    let mut bins = vec![(0.0, 0.0); bins_in(highest - lowest) + margin + 1];
    for (n, &pitch) in line.smooth.iter().enumerate() {
        let ((mean, time), weight) = (&mut bins[((pitch - lowest) / BIN + 0.5) as usize], line.resting(n) * STEP);
        *time += weight;
        *mean += (pitch - *mean) * (weight / *time);
    }
    let around = |bin: usize, reach: usize| &bins[bin.saturating_sub(reach)..bins.len().min(bin + reach + 1)];
    let time_in = |bins: &[(f32, f32)]| bins.iter().map(|(_, time)| time).sum::<f32>();
    let kernel: Vec<f32> = (0..=2 * margin).map(|at| mark(at.abs_diff(margin) as f32 * BIN)).collect();
    let blurred = |window: &[(f32, f32)]| window.iter().zip(&kernel).map(|((_, time), mark)| time * mark).sum();
    let heights: Vec<f32> = bins.windows(kernel.len()).map(blurred).collect();
    let total = time_in(&bins);

    let peaks = (0..heights.len()).filter(|&at| stands_out(&heights, at)).map(|at| at + margin);
    let rest = |bin: usize| Rest {
        pitch: mode(around(bin, margin), lowest + bin as f32 * BIN),
        seconds: time_in(around(bin, bins_in(COMMA))),
        share: time_in(around(bin, bins_in(COMMA))) / total,
    };
    peaks.map(rest).filter(|rest| rest.share >= LEAST_SHARE && rest.seconds >= LEAST_SECONDS).collect()
}

/// Whether a valley lies between this point and anything higher, on both sides.
fn stands_out(heights: &[f32], at: usize) -> bool {
    let (peak, valley) = (heights[at], VALLEY * heights[at]);
    let below = heights[..at].iter().rev().take_while(|&&height| height > valley).all(|&height| height < peak);
    peak > 0.0 && below && heights[at + 1..].iter().take_while(|&&height| height > valley).all(|&height| height <= peak)
}

fn mark(apart: f32) -> f32 {
    (-0.5 * (apart / BLUR).powi(2)).exp()
}

/// The top of the hill of weighted pitches that `start` stands on.
pub fn mode(pitches: &[(f32, f32)], start: f32) -> f32 {
    const CLIMBS: usize = 6;
    (0..CLIMBS).fold(start, |centre, _| {
        let (sum, total) = pitches.iter().fold((0.0, f32::MIN_POSITIVE), |(sum, total), (pitch, weight)| {
            let weight = weight * mark(pitch - centre);
            (sum + weight * (pitch - centre), total + weight)
        });
        centre + sum / total
    })
}
