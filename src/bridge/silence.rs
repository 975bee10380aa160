//! Why no notes are leaving, or why they may be wrong.

use perde_engine::pitch::{Frame, HOP, Outside};
use perde_tuning::{Decibels, Seconds};

use super::History;
use crate::params::PerdeParams;

/// How far back the input is judged. Shorter flashes a reason at every breath; longer is slow to explain.
const SPAN: Seconds = Seconds(0.6);
/// How long a clipped sample or a refused event stays on show: long enough to read.
const WARNING: Seconds = Seconds(2.0);
/// Quieter than any microphone's own noise. Higher calls a whisper no input.
const NO_INPUT: Decibels = Decibels(-96.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Silence {
    Bypassed,
    /// The host is not passing audio through the plugin.
    NotRunning,
    /// The host will not take the events.
    Refused,
    /// The input reaches full scale. Notes may still be leaving.
    Clipping,
    NoInput,
    BelowGate,
    /// There is a pitch, but not one that the chosen source can play.
    OutOfRange(Outside),
    /// There is sound, but no pitch in it.
    Unpitched,
}

impl History {
    /// `None` when all is well.
    pub fn silence(&self, params: &PerdeParams) -> Option<Silence> {
        let is_recent = |at: Option<u64>| at.is_some_and(|at| HOP * ((self.now() - at) as f64) < WARNING);
        let recent = || self.frames().iter().rev().take((SPAN.0 / HOP.0) as usize);
        let mostly = |test: &dyn Fn(&Frame) -> bool| 2 * recent().filter(|frame| test(frame)).count() >= recent().len();
        let sides = [Outside::TooLow, Outside::TooHigh];
        let gate = Decibels(params.gate_db.value());
        Some(if params.bypass.value() {
            Silence::Bypassed
        } else if !self.running {
            Silence::NotRunning
        } else if is_recent(self.refused_at) {
            Silence::Refused
        } else if is_recent(self.clipped_at) {
            Silence::Clipping
        } else if self.sounding().next().is_some() || recent().any(|frame| frame.pitch.is_some()) {
            return None;
        } else if mostly(&|frame| frame.level < NO_INPUT) {
            Silence::NoInput
        } else if mostly(&|frame| frame.level <= gate) {
            Silence::BelowGate
        } else if let Some(side) = sides.into_iter().find(|&side| mostly(&|frame| frame.outside == Some(side))) {
            Silence::OutOfRange(side)
        } else {
            Silence::Unpitched
        })
    }

    /// The input's RMS level now.
    pub fn level(&self) -> Decibels {
        self.frames().back().filter(|_| self.running).map_or(Decibels::SILENCE, |frame| frame.level)
    }
}
