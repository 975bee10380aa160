//! What the tuner reads: the perde being sung, and how far off it the middle of the vibrato lies.

use std::f64::consts::PI;

use perde_engine::notes::Voice;
use perde_engine::pitch::HOP;
use perde_tuning::{Cents, Grid, Hz, Perde, Seconds, Tuning};

use crate::bridge::{History, PlayedNote};

/// The pitch is averaged over this much of the note. Shorter swings with a slow vibrato; longer lags a correction.
const AVERAGED: Seconds = Seconds(0.6);

/// A shorter note does not displace the one before it. Less makes the name flicker through ornaments; more feels late.
const LEGIBLE: Seconds = Seconds(0.1);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub sung: Hz,
    pub target: Hz,
    pub perde: Perde,
    /// How far the pitch has lately swung below and above the target.
    pub swing: (Cents, Cents),
}

impl Reading {
    /// `held` is the last reading's target, which is not given up for a hair's breadth.
    pub fn take(history: &History, tuning: &Tuning, held: Option<Hz>) -> Option<Self> {
        let (now, span) = (history.now(), (AVERAGED.0 / HOP.0) as u64);
        let end_of = |note: &PlayedNote| note.end.unwrap_or(now);
        let sung = history.notes().iter().rev().take(64).filter(|note| note.voice == Voice::LEAD);
        let mut recent = sung.take_while(|note| end_of(note) + span > now);
        let latest = recent.clone().next();
        let legible = recent.find(|note| HOP * (end_of(note) - note.start) as f64 >= LEGIBLE);
        let (start, end) = legible.or(latest).map_or((0, now), |note| (note.start, end_of(note)));

        let frames = history.frames_between(start.max(end.saturating_sub(span)), end);
        let keys: Vec<f64> = frames.filter_map(|(_, frame)| Some(frame.pitch?.midi_key())).collect();
        let lately = &keys[keys.len() / 2..];
        let (low, high) = (lately.iter().copied().reduce(f64::min)?, lately.iter().copied().reduce(f64::max)?);

        let (sung, reference) = (middle(&keys)?, reference(tuning));
        let target = held.map_or_else(|| reference.snap(sung), |held| reference.snap_holding(sung, held));
        let from_target = |key: f64| Hz::from_midi_key(key).above(target);
        Some(Self { sung, target, perde: tuning.perde(target), swing: (from_target(low), from_target(high)) })
    }

    /// For a note that is known only by its centre.
    pub fn of_note(centre: Hz, tuning: &Tuning) -> Self {
        let target = reference(tuning).snap(centre);
        Self { sung: centre, target, perde: tuning.perde(target), swing: (centre.above(target), centre.above(target)) }
    }

    pub fn off(&self) -> Cents {
        self.sung.above(self.target)
    }
}

/// The pitch that a stretch of singing, given as MIDI keys, is centred on.
pub fn middle(keys: &[f64]) -> Option<Hz> {
    // Under a Hann window, two or more cycles of vibrato leave less than 3 % of its depth in the mean.
    let weight = |index: usize| (PI * (index as f64 + 0.5) / keys.len() as f64).sin().powi(2);
    let add = |(sum, total), (weight, key): (f64, &f64)| (sum + weight * key, total + weight);
    let (sum, total) = (0..keys.len()).map(weight).zip(keys).fold((0.0, 0.0), add);
    (total > 0.0).then(|| Hz::from_midi_key(sum / total))
}

/// What a singer is measured against: their own scale, else the makam as played, else the grid if its points are
/// perdes, else the tones of theory. Against every comma, no one would ever be off.
pub fn reference<'a>(tuning: &Tuning<'a>) -> Tuning<'a> {
    let grid = match tuning.grid {
        Grid::Custom(_) => tuning.grid,
        _ if tuning.makam.is_some() => Grid::Makam,
        Grid::Folk17 | Grid::Equal(..=36) => tuning.grid,
        _ => Grid::Aeu24,
    };
    Tuning { grid, ..*tuning }
}
