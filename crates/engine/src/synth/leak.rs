//! Keeps the synth from playing itself through a loudspeaker and the microphone.
//!
//! The gate is held just above the level at which the synth could be coming back. That starts from the worst case, and
//! falls whenever the input is quieter than such a leak would make it, so on headphones soft singing loses nothing.

use perde_tuning::{Decibels, Hz, Seconds};

/// Levels are measured over this span. Shorter ripples on low notes; longer misses the gaps between phrases.
const SPAN: Seconds = Seconds(0.02);

/// The spans that the way out and back may take. Fewer lets a slow interface's leak through; more gates quick fades.
const ROUND_TRIP_SPANS: usize = 6;

/// The strongest leak guarded against, and the one below which nothing is gained by knowing more.
const STRONGEST: Decibels = Decibels(-20.0);
const WEAKEST: Decibels = Decibels(-50.0);

/// How far the gate stands above the leak. Less lets its ripple through; more cuts off soft singing.
const MARGIN: Decibels = Decibels(6.0);

/// How fast, per second, a low estimate is forgotten. Slower is fooled for long when the headphones come off; faster
/// raises the gate during a long phrase.
const DOUBT: Decibels = Decibels(2.0);

pub struct LeakGuard {
    span: usize,
    /// The span being measured: its samples so far, and the energy heard and played.
    count: usize,
    heard: f32,
    played: f32,
    /// The power played in the latest spans.
    recent: [f32; ROUND_TRIP_SPANS],
    /// The most that the way from output to input can be passing.
    coupling: Decibels,
}

impl LeakGuard {
    pub fn new(rate: Hz) -> Self {
        let span = ((SPAN.0 * rate.0) as usize).max(1);
        Self { span, count: 0, heard: 0.0, played: 0.0, recent: [0.0; ROUND_TRIP_SPANS], coupling: STRONGEST }
    }

    /// Forgets what was played, but not what was learned of the room.
    pub fn rest(&mut self) {
        (self.count, self.heard, self.played, self.recent) = (0, 0.0, 0.0, [0.0; ROUND_TRIP_SPANS]);
    }

    pub fn observe(&mut self, input: &[f32], output: &[f32]) {
        for (heard, played) in input.iter().zip(output) {
            self.heard += heard * heard;
            self.played += played * played;
            self.count += 1;
            if self.count == self.span {
                self.close_span();
            }
        }
    }

    fn close_span(&mut self) {
        let (heard, played) = (self.heard / self.span as f32, self.played / self.span as f32);
        // Whatever the delay, at least this much was on its way back.
        let least = Decibels::from_power(self.recent.into_iter().fold(played, f32::min));
        let mut coupling = (self.coupling + DOUBT * SPAN.0 as f32).0;
        if least > Decibels::SILENCE - WEAKEST && heard.is_finite() {
            coupling = coupling.min((Decibels::from_power(heard) - least).0);
        }
        self.coupling = Decibels(coupling.clamp(WEAKEST.0, STRONGEST.0));
        self.recent.rotate_right(1);
        (self.recent[0], self.count, self.heard, self.played) = (played, 0, 0.0, 0.0);
    }

    /// Input below this level may be the synth's own sound.
    pub fn floor(&self) -> Decibels {
        let loudest = self.recent.into_iter().fold(self.played / self.count.max(1) as f32, f32::max);
        Decibels::from_power(loudest) + self.coupling + MARGIN
    }
}
