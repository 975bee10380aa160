//! Stage 6: what the frame network is told of each hop: how periodic it is, and how its pitch, level and timbre are moving.

use std::f32::consts::LN_2;

use bytemuck::{Pod, Zeroable};
use perde_dsp::curves::{each, squash};
use perde_dsp::kernels::sum;
use perde_tuning::Decibels;

use super::candidates::{Analysis, Candidate};
use super::decimator::{HOP_SAMPLES, RATE};
use super::path::PathStep;
use super::spectrum::BANDS;

/// Hops of pitch and level kept: a tenth of a second.
const HISTORY_HOPS: usize = 25;
/// The level is taken over whole periods that span at least this many samples, so that it does not ripple.
const LEVEL_SPAN: f32 = 96.0;
const SQUARES: usize = 576;
/// Decibels a hop by which the remembered peak falls and the remembered floor rises: 4 dB a second.
const FORGETTING: f32 = 0.016;
/// How fast the two mean pitches follow, each hop: memories of 60 ms and of a vibrato's cycle.
const MEAN_FOLLOW: [f32; 2] = [0.065, 0.02];

/// Hum is at the frequency of the mains, or at twice it from a rectifier.
pub const MAINS_HZ: [f32; 4] = [50.0, 60.0, 100.0, 120.0];
/// Nothing that is sung into hums as loud as this.
pub const LOUDEST_HUM: Decibels = Decibels(-24.0);

pub const FRAME_FEATURES: usize = size_of::<FrameFeatures>();
/// A feature is stored in steps of one over this.
const FEATURE_SCALE: f32 = 28.0;

/// Each is of about unit size, and stored in a byte. The trained weights depend on their order and scale.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct FrameFeatures {
    /// These seven are the chosen candidate's own.
    quick_purity: [i8; 2],
    steady_purity: [i8; 2],
    lasting: i8,
    swell: i8,
    harmonic_rise: i8,
    fundamental: i8,
    correlation: i8,
    /// Its score, the cost of a jump to it, and how far its path leads the next.
    path: [i8; 3],
    pitch: i8,
    /// How near it is to a pitch that the mains hums at, if it is soft enough to be hum.
    mains: i8,
    /// Its move over 1, 3, 6, 12 and 24 hops.
    pitch_moves: [i8; 5],
    /// The pitch against its two running means.
    from_means: [i8; 2],
    band_disagreement: i8,
    level: i8,
    against_peak: i8,
    against_floor: i8,
    /// The level's rise over 1, 4 and 14 hops, and within the newest half hop.
    level_moves: [i8; 4],
    flux: [i8; 3],
    band_levels: [i8; BANDS],
    band_changes: [i8; BANDS],
}

impl FrameFeatures {
    pub const ZERO: Self = bytemuck::zeroed();

    pub fn as_bytes(&self) -> &[i8; FRAME_FEATURES] {
        bytemuck::cast_ref(self)
    }

    pub fn inputs(&self) -> [f32; FRAME_FEATURES] {
        self.as_bytes().map(|stored| f32::from(stored) / FEATURE_SCALE)
    }
}

/// From 3 at a pitch of the mains to 0 far from any. It has halved at 8 cents, more than a power grid strays.
fn nearness_to_mains(candidate: &Candidate) -> f32 {
    let cents_off = MAINS_HZ.map(|hz| 1200.0 / LN_2 * (candidate.period * hz / RATE as f32 - 1.0).abs());
    3.0 / (1.0 + cents_off.into_iter().fold(f32::MAX, f32::min) / 8.0)
}

fn byte(feature: f32) -> i8 {
    (feature * FEATURE_SCALE + 0.5_f32.copysign(feature)) as i8
}

/// What is remembered of the last hops.
#[derive(Clone, Copy)]
pub struct FeatureHistory {
    /// The squared samples, oldest first.
    squares: [f32; SQUARES],
    /// In cents and in decibels, newest first.
    pitches: [f32; HISTORY_HOPS],
    levels: [f32; HISTORY_HOPS],
    means: [f32; 2],
    peak: f32,
    floor: f32,
}

impl FeatureHistory {
    pub const FRESH: Self = Self {
        squares: [0.0; SQUARES],
        pitches: [0.0; HISTORY_HOPS],
        levels: [Decibels::SILENCE.0; HISTORY_HOPS],
        means: [0.0; 2],
        peak: Decibels::SILENCE.0,
        floor: -70.0,
    };

    pub fn level(&self) -> Decibels {
        Decibels(self.levels[0])
    }

    fn level_over(&self, samples: usize) -> f32 {
        let newest = &self.squares[SQUARES - samples.min(SQUARES)..];
        Decibels::from_power(sum(newest) / newest.len() as f32).0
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

    pub fn describe(&self, chosen: &Candidate, step: &PathStep, analysis: &Analysis) -> FrameFeatures {
        let (pitch, level, spectrum, own) = (self.pitches[0], self.levels[0], &analysis.spectrum, &chosen.features);
        let moved = |hops: usize, cents: f32| squash((pitch - self.pitches[hops]) / cents);
        let grew = |hops: usize, decibels: f32| squash((level - self.levels[hops]) / decibels);
        let newest = squash((self.level_over(HOP_SAMPLES / 2) - level) / 3.0);
        let moves = [moved(1, 4.0), moved(3, 12.0), moved(6, 25.0), moved(12, 40.0), moved(24, 50.0)];
        FrameFeatures {
            quick_purity: own.quick_purity.map(byte),
            steady_purity: own.steady_purity.map(byte),
            lasting: byte(2.0 * own.lasting - 1.0),
            swell: byte(own.swell),
            harmonic_rise: byte(own.harmonic_rise),
            fundamental: byte(own.fundamental),
            correlation: byte(own.correlation[0] - 1.0),
            path: [step.score / 4.0, squash(step.jump_cost) - 1.0, step.lead / 8.0 - 1.0].map(byte),
            pitch: byte(pitch / 1200.0 - 3.0),
            mains: byte(nearness_to_mains(chosen) * ((LOUDEST_HUM.0 - level) / 4.0).clamp(0.0, 1.0)),
            pitch_moves: moves.map(byte),
            from_means: self.means.map(|mean| byte((pitch - mean) / 80.0)),
            band_disagreement: byte(squash(chosen.disagreement / 8.0)),
            level: byte(level.min(0.0) / 20.0 + 2.0),
            against_peak: byte((level - self.peak) / 12.0 + 0.5),
            against_floor: byte((level - self.floor) / 25.0 - 1.0),
            level_moves: [grew(1, 0.5), grew(4, 1.5), grew(14, 3.0), newest].map(byte),
            flux: each(spectrum.flux, |flux| squash(3.0 * flux)).map(byte),
            band_levels: each(spectrum.shape, |level| level / 5.0 + 1.5).map(byte),
            band_changes: each(spectrum.change, |change| squash(1.5 * change)).map(byte),
        }
    }
}
