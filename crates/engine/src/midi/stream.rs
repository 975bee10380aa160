//! Thinning: which changes of a continuous value are worth a message, and when.

use perde_tuning::{Hz, Seconds};

/// How one kind of value is thinned. Sizes are in the value's own unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thinning {
    /// A change this large is sent at once.
    leap: f64,
    /// A change this large is sent once `pause` has passed since the last message.
    drift: f64,
    /// Whether any change at all is sent once the value has stood still for `pause`.
    exact: bool,
    /// In samples.
    pause: u64,
}

impl Thinning {
    /// In semitones. A larger leap shows as steps in a slow slide, and costs the tuning its half comma; a smaller one
    /// fills a take with tracking noise. The drift keeps a slow note within a cent.
    pub fn pitch(rate: Hz) -> Self {
        Self { leap: 0.03, drift: 0.007, exact: true, pause: samples(Seconds(0.03), rate) }
    }

    /// In 127ths. Coarser is heard as zipper noise on a swell; finer sends every flutter of the breath.
    pub fn dynamics(rate: Hz) -> Self {
        Self { leap: 12.0, drift: 2.0, exact: false, pause: samples(Seconds(0.03), rate) }
    }
}

pub(super) fn samples(time: Seconds, rate: Hz) -> u64 {
    (time.0 * rate.0).ceil().max(1.0) as u64
}

/// One continuous value of a note: what it should be, and what the synth was last told.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stream {
    wanted: f64,
    changed_at: u64,
    /// None where the synth's value is unknown.
    sent: Option<f64>,
    sent_at: u64,
}

impl Stream {
    pub fn wanted(&self) -> f64 {
        self.wanted
    }

    pub fn want(&mut self, value: f64, now: u64) {
        if value != self.wanted {
            (self.wanted, self.changed_at) = (value, now);
        }
    }

    pub fn mark_sent(&mut self, now: u64) {
        (self.sent, self.sent_at) = (Some(self.wanted), now);
    }

    pub fn forget_sent(&mut self) {
        self.sent = None;
    }

    /// When the wanted value should go out, unless it changes first.
    pub fn due(&self, thinning: &Thinning) -> Option<u64> {
        match self.gap() {
            gap if gap >= thinning.leap => Some(0),
            gap if gap >= thinning.drift => Some(self.sent_at + thinning.pause),
            gap if gap > 0.0 && thinning.exact => Some(self.changed_at + thinning.pause),
            _ => None,
        }
    }

    pub fn has_drifted(&self, thinning: &Thinning) -> bool {
        self.gap() >= thinning.drift
    }

    fn gap(&self) -> f64 {
        self.sent.map_or(f64::INFINITY, |sent| (self.wanted - sent).abs())
    }
}
