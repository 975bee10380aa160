//! Stage 5: what the listener is told of each hop: how periodic it is, and how its pitch, level and timbre are moving.

use super::candidates::{Candidate, Evidence};
use super::curves::{each, squash};
use super::decimator::HOP_SAMPLES;
use super::judge::Verdict;
use super::observation::{CUE_SCALE, CUES};
use super::spectrum::BANDS;
use crate::tuning::Decibels;

/// Hops of pitch and level kept: a tenth of a second.
const KEPT: usize = 25;
/// The level is taken over whole periods that span at least this many samples, so that it does not ripple.
const LEVEL_SPAN: f32 = 96.0;
const SQUARES: usize = 384;
/// Decibels a hop by which the remembered peak falls and the remembered floor rises: 4 dB a second.
const FORGETTING: f32 = 0.016;
/// How fast the two mean pitches follow, each hop: memories of 60 ms and of a vibrato's cycle.
const MEAN_FOLLOW: [f32; 2] = [0.065, 0.02];

/// The places, among the cues, of the low band's steady purity and of the level against the recent peak.
const PURITY: usize = 2;
const AGAINST_PEAK: usize = 23;

/// Whether these cues show a low band that repeats to within 3 %, no more than 10 dB below the recent peak.
pub fn are_pure_and_full(cues: &[i8; CUES]) -> bool {
    f32::from(cues[PURITY]) > 0.66 * CUE_SCALE && f32::from(cues[AGAINST_PEAK]) > -0.33 * CUE_SCALE
}

#[derive(Clone, Copy)]
pub struct Cues {
    /// The squared samples, oldest first.
    squares: [f32; SQUARES],
    /// In cents and in decibels, newest first.
    pitches: [f32; KEPT],
    levels: [f32; KEPT],
    means: [f32; 2],
    peak: f32,
    floor: f32,
}

impl Cues {
    pub const FRESH: Self = Self {
        squares: [0.0; SQUARES],
        pitches: [0.0; KEPT],
        levels: [Decibels::SILENCE.0; KEPT],
        means: [0.0; 2],
        peak: Decibels::SILENCE.0,
        floor: -70.0,
    };

    pub fn level(&self) -> Decibels {
        Decibels(self.levels[0])
    }

    fn level_over(&self, samples: usize) -> f32 {
        let newest = &self.squares[SQUARES - samples.min(SQUARES)..];
        Decibels::from_power(newest.iter().sum::<f32>() / newest.len() as f32).0
    }

    /// Takes a hop in which `chosen`, at `pitch` cents, won.
    pub fn push(&mut self, hop: &[f32; HOP_SAMPLES], chosen: &Candidate, pitch: f32) {
        self.squares.copy_within(HOP_SAMPLES.., 0);
        self.squares[SQUARES - HOP_SAMPLES..].copy_from_slice(&hop.map(|sample| sample * sample));
        let level = self.level_over(((LEVEL_SPAN / chosen.period).ceil() * chosen.period + 0.5) as usize);
        for (kept, newest) in [(&mut self.pitches, pitch), (&mut self.levels, level)] {
            kept.rotate_right(1);
            kept[0] = newest;
        }
        self.peak = (self.peak - FORGETTING).max(level.min(0.0));
        self.floor = (self.floor + FORGETTING).min(level.max(-90.0));
        for (mean, follow) in self.means.iter_mut().zip(MEAN_FOLLOW) {
            // After a leap the mean is dragged along, or it would say nothing of the new note for a long time.
            *mean = (*mean + follow * (pitch - *mean)).clamp(pitch - 300.0, pitch + 300.0);
        }
    }

    /// Each is of about unit size. The trained weights depend on their order and scale.
    pub fn describe(&self, chosen: &Candidate, verdict: &Verdict, evidence: &Evidence) -> [i8; CUES] {
        let (pitch, level, spectrum) = (self.pitches[0], self.levels[0], &evidence.spectrum);
        let moved = |hops: usize, cents: f32| squash((pitch - self.pitches[hops]) / cents);
        let grew = |hops: usize, decibels: f32| squash((level - self.levels[hops]) / decibels);
        #[rustfmt::skip]
        let cues: [f32; CUES - 2 * BANDS] = [
            chosen.traits[6], chosen.traits[7], chosen.traits[8], chosen.traits[9], 2.0 * chosen.traits[10] - 1.0,
            chosen.traits[12], chosen.traits[13], chosen.traits[14], chosen.traits[0] - 1.0,
            verdict.score / 4.0, squash(verdict.jump_cost) - 1.0, verdict.lead / 8.0 - 1.0, pitch / 1200.0 - 3.0,
            moved(1, 4.0), moved(1, 4.0).abs(), moved(3, 12.0), moved(6, 25.0), moved(12, 40.0), moved(24, 50.0),
            (pitch - self.means[0]) / 80.0, (pitch - self.means[1]) / 80.0, squash(chosen.disagreement / 8.0),
            level.min(0.0) / 20.0 + 2.0, (level - self.peak) / 12.0 + 0.5, (level - self.floor) / 25.0 - 1.0,
            grew(1, 0.5), grew(4, 1.5), grew(14, 3.0), squash((self.level_over(HOP_SAMPLES / 2) - level) / 3.0),
            squash(3.0 * spectrum.flux[0]), squash(3.0 * spectrum.flux[1]), squash(3.0 * spectrum.flux[2]),
        ];
        let shape = each(spectrum.shape, |level| level / 5.0 + 1.5);
        let change = each(spectrum.change, |change| squash(1.5 * change));
        let mut stored = [0; CUES];
        for (stored, cue) in stored.iter_mut().zip(cues.iter().chain(&shape).chain(&change)) {
            *stored = (cue * CUE_SCALE + 0.5_f32.copysign(*cue)) as i8;
        }
        stored
    }
}
