//! How far an unaccompanied singer has drifted from the tonic.
//!
//! Every drift has a probability. Each held pitch raises those that would put it on a degree, and they spread a little
//! from one to the next. A pitch that suits no likely drift, such as a modulation's, tells nothing and moves nothing.

use perde_tuning::{Cents, Grid, Hz, Tuning};

use crate::Settings;
use crate::pitch::{Frame, Pitch};
use crate::settings::Hearing;

/// The drifts that are weighed lie this many cents apart, up to 320 each way.
const BIN_CENTS: f32 = 4.0;
const BINS: usize = 161;
const MIDDLE: usize = BINS / 2;

/// A stretch of this many hops, a cycle of vibrato, is steady if it spans no more than these cents.
const STRETCH_HOPS: usize = 40;
const STEADY_CENTS: f32 = 130.0;
/// Steady stretches this near one another are one held pitch, which counts in full once it has this many.
const SAME_CENTS: f32 = 35.0;
const FULL_STRETCHES: f32 = 2.0;

/// In cents: how far from the tonic a singer may start, and how far from a degree a note that means it lies.
const STARTING_SPREAD: f32 = 14.0;
const NOTE_SPREAD: f32 = 15.0;
/// The likelihood of a pitch that is on no degree, where one that is exactly on a degree has 1 more.
const FOREIGN: f32 = 0.4;
/// The share of each drift's probability that goes to each neighbour at a held pitch.
const WANDER: f32 = 0.25;
/// A drift of less than this may be only the singer's intonation, and is not followed. Twice this is followed in full.
const IGNORED: f32 = 14.0;

/// With no scale to go by, the degrees that nearly every makam has.
const PILLARS: [f64; 3] = [0.0, 498.0, 702.0];

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f32,
    count: usize,
}

impl Mean {
    fn add(&mut self, value: f32) {
        (self.sum, self.count) = (self.sum + value, self.count + 1);
    }

    fn get(self) -> f32 {
        self.sum / self.count as f32
    }
}

#[derive(Clone)]
pub struct Drift {
    probabilities: [f32; BINS],
    estimate: f32,
    /// What the cents are counted from.
    tonic: Hz,
    stretch: Mean,
    extremes: [f32; 2],
    held: Mean,
}

impl Default for Drift {
    fn default() -> Self {
        let probabilities = std::array::from_fn(|bin| bell(cents_of(bin) / STARTING_SPREAD));
        Self {
            probabilities,
            estimate: 0.0,
            tonic: Hz(0.0),
            stretch: Mean::default(),
            extremes: [0.0; 2],
            held: Mean::default(),
        }
    }
}

fn cents_of(bin: usize) -> f32 {
    (bin as f32 - MIDDLE as f32) * BIN_CENTS
}

/// Like the normal curve, with longer tails, and the same on every processor.
fn bell(deviations: f32) -> f32 {
    (1.0 + deviations * deviations / 8.0).powi(-4)
}

impl Drift {
    /// More than this, and notes begin to land on the wrong perde.
    pub const WORTH_A_WARNING: Cents = Cents(30.0);

    /// Above the tonic, as the singer now has it.
    pub fn measured(&self) -> Cents {
        Cents(self.estimate.into())
    }

    /// What is taken off each pitch when the tonic is followed.
    pub fn followed(&self) -> Cents {
        Cents((self.estimate * (self.estimate.abs() / IGNORED - 1.0).clamp(0.0, 1.0)).into())
    }

    /// Takes the next frame as it was sung. A new tonic starts afresh.
    pub fn hear(&mut self, frame: &Frame, tuning: &Tuning) {
        if tuning.tonic != self.tonic {
            *self = Self { tonic: tuning.tonic, ..Self::default() };
        }
        let Some(cents) = frame.pitch.map(|pitch| pitch.above(tuning.tonic).0 as f32) else {
            self.stretch = Mean::default();
            return self.end_held(tuning);
        };
        let [low, high] = [self.extremes[0].min(cents), self.extremes[1].max(cents)];
        self.extremes = [low, high];
        if self.stretch.count == 0 || high - low > STEADY_CENTS {
            (self.stretch, self.extremes) = (Mean::default(), [cents; 2]);
        }
        self.stretch.add(cents);
        if self.stretch.count == STRETCH_HOPS {
            let steady = std::mem::take(&mut self.stretch).get();
            if (steady - self.held.get()).abs() > SAME_CENTS {
                self.end_held(tuning);
            }
            self.held.add(steady);
        }
    }

    fn end_held(&mut self, tuning: &Tuning) {
        if self.held.count == 0 {
            return;
        }
        let held = std::mem::take(&mut self.held);
        let (before, mut fit) = (self.probabilities, [0.0_f32; BINS]);
        for_each_degree_near(tuning, held.get(), |degree| {
            (0..BINS)
                .for_each(|bin| fit[bin] = fit[bin].max(bell((held.get() - cents_of(bin) - degree) / NOTE_SPREAD)));
        });
        let foreign = FOREIGN * (FULL_STRETCHES / held.count as f32).max(1.0).powi(2);
        for (bin, probability) in self.probabilities.iter_mut().enumerate() {
            let around = before[bin.saturating_sub(1)] + before[(bin + 1).min(BINS - 1)];
            *probability = ((1.0 - 2.0 * WANDER) * before[bin] + WANDER * around) * (foreign + fit[bin]);
        }
        // It climbs from where it was, so it cannot leap to a drift that a long modulation suits.
        let mut peak = (self.estimate / BIN_CENTS + MIDDLE as f32).round().clamp(1.0, (BINS - 2) as f32) as usize;
        while let Some(next) = [peak - 1, peak + 1]
            .into_iter()
            .find(|&bin| (1..BINS - 1).contains(&bin) && self.probabilities[bin] > self.probabilities[peak])
        {
            peak = next;
        }
        let top = self.probabilities[peak];
        for (bin, probability) in self.probabilities.iter_mut().enumerate() {
            *probability = (*probability / top).clamp(1e-12, 1.0) * if bin.abs_diff(peak) > 16 { 0.1 } else { 1.0 };
        }
        let [below, _, above] = [peak - 1, peak, peak + 1].map(|bin| self.probabilities[bin]);
        self.estimate = cents_of(peak) + BIN_CENTS * (above - below) / (2.0 * (2.0 - below - above)).max(1e-6);
    }

    /// A frame as it would have been sung with no drift.
    pub fn remove(drift: Cents, frame: &mut Frame) {
        if drift.0 != 0.0 {
            frame.pitch = frame.pitch.map(|pitch| pitch.shifted(-drift));
            frame.note.centre = Pitch::from_cents(frame.note.centre.cents() - drift.0 as f32);
        }
    }

    /// Takes the drift out of a recording's frames, as it would be live.
    pub fn follow(frames: &mut [Frame], tuning: &Tuning) {
        let mut drift = Self::default();
        for frame in frames {
            drift.hear(frame, tuning);
            Self::remove(drift.followed(), frame);
        }
    }

    /// The furthest that one voice drifts in a recording. It is 0 if the tonic is followed, since no note is then the worse.
    pub fn greatest(frames: &[Frame], settings: &Settings) -> Cents {
        let (mut drift, mut greatest) = (Self::default(), 0.0_f32);
        for frame in frames.iter().filter(|_| !settings.follow_tonic && settings.hearing() == Hearing::Voice) {
            drift.hear(frame, &settings.tuning);
            greatest = if drift.estimate.abs() > greatest.abs() { drift.estimate } else { greatest };
        }
        Cents(greatest.into())
    }
}

/// Those within reach of a pitch, in cents above the tonic. The custom scale or the makam gives them, whatever the grid.
fn for_each_degree_near(tuning: &Tuning, cents: f32, mut visit: impl FnMut(f32)) {
    const MOST: usize = 16;
    let [low, high] = [-1.0, 1.0].map(|side| f64::from(cents + side * (cents_of(BINS) + 3.0 * NOTE_SPREAD)));
    let grid = match (tuning.grid, tuning.makam) {
        (Grid::Custom(scale), _) if scale.period().0 > 40.0 * scale.degrees().len() as f64 => tuning.grid,
        (_, Some(_)) => Grid::Makam,
        _ => {
            let octaves = (low / 1200.0).floor() as i32..=(high / 1200.0).floor() as i32;
            return octaves.for_each(|octave| {
                PILLARS.iter().for_each(|pillar| visit((1200.0 * f64::from(octave) + pillar) as f32))
            });
        }
    };
    let [low, high] = [low, high].map(|cents| tuning.tonic.shifted(Cents(cents)));
    Tuning { grid, ..*tuning }.points(low, high).take(MOST).for_each(|point| visit(point.above(tuning.tonic).0 as f32));
}

#[cfg(test)]
mod tests;
