//! Which stretch of time and pitch the stage shows.

use std::ops::RangeInclusive;

use egui::{Pos2, Rect, pos2};
use perde_engine::pitch::HOP;
use perde_tuning::{Hz, Seconds};

use super::trace::Trace;

const SECONDS: RangeInclusive<f64> = 2.0..=120.0;
const SEMITONES: RangeInclusive<f32> = 6.0..=72.0;
const CENTRES: RangeInclusive<f32> = 24.0..=108.0;

/// A makam's melody lies mostly above its karar, so the view starts this many semitones up.
const ABOVE_KARAR: f32 = 5.5;

/// The view tries to hold this much of the latest singing. Less forgets the phrase; more clings to an old register.
const PHRASE: Seconds = Seconds(5.0);
/// It always holds the middle of this much. Less chases a tracking slip; more lets a leap leave the stage.
const MOMENT: Seconds = Seconds(0.3);
/// The part of the height kept clear at each edge.
const MARGIN: f32 = 0.12;
/// The part of the height by which a phrase may lie off the middle. Less keeps the lanes adrift; more leaves the singing
/// along one edge.
const OFF_CENTRE: f32 = 0.18;
/// The time constant of each of the two stages that ease the view. Shorter lurches; longer loses the singer.
const EASE: Seconds = Seconds(0.16);

pub struct View {
    pub length: Seconds,
    pub semitones: f32,
    /// The time at the right edge, while the view is frozen.
    pub frozen: Option<f64>,
    /// The key in the middle: where it should be, on its way, and as shown.
    centre: [f32; 3],
    tonic: Option<Hz>,
}

impl Default for View {
    fn default() -> Self {
        Self { length: Seconds(8.0), semitones: 19.0, frozen: None, centre: [60.0; 3], tonic: None }
    }
}

impl View {
    pub fn zoom_time(&mut self, factor: f32) {
        self.length = Seconds((self.length.0 / f64::from(factor)).clamp(*SECONDS.start(), *SECONDS.end()));
    }

    pub fn zoom_pitch(&mut self, factor: f32) {
        self.semitones = (self.semitones / factor).clamp(*SEMITONES.start(), *SEMITONES.end());
    }

    /// The key in the middle of the stage.
    pub fn centre(&self) -> f32 {
        self.centre[2]
    }

    pub fn reset(&mut self) {
        *self = Self { centre: self.centre, tonic: self.tonic, ..Self::default() };
    }

    /// Freezes the view with this time at its right edge, or as near as the trace allows.
    pub fn freeze_at(&mut self, time: f64, trace: &Trace) {
        let (start, end) = (trace.span().start as f64, trace.span().end as f64);
        self.frozen = Some(time.max(start + self.length.0 / HOP.0).min(end));
    }

    /// Shows these keys, with room to move them.
    pub fn fit(&mut self, low: f32, high: f32) {
        self.semitones = ((high - low) / (1.0 - 3.0 * MARGIN)).clamp(12.0, *SEMITONES.end());
        self.centre = [(low + high) / 2.0; 3];
    }

    pub fn pan(&mut self, semitones: f32) {
        self.centre = [(self.centre[2] + semitones).clamp(*CENTRES.start(), *CENTRES.end()); 3];
    }

    /// Moves the goal as little as will hold these keys, if they fit.
    pub fn hold(&mut self, low: f32, high: f32) {
        let reach = self.semitones * (0.5 - MARGIN);
        if high - reach <= low + reach {
            self.centre[0] = self.centre[0].clamp(high - reach, low + reach);
        }
    }

    /// Aims at the singing that ends at `end`.
    pub fn aim(&mut self, trace: &Trace, end: u64) {
        let sorted = |length: Seconds| {
            let latest = trace.keys(end.saturating_sub((length.0 / HOP.0) as u64)..end);
            let mut keys: Vec<f32> = latest.rev().step_by(4).filter(|key| !key.is_nan()).collect();
            keys.sort_by(f32::total_cmp);
            keys
        };
        let (phrase, moment) = (sorted(PHRASE), sorted(MOMENT));
        if phrase.len() > 10 {
            let (low, high) = (phrase[phrase.len() / 20], phrase[phrase.len() - 1 - phrase.len() / 20]);
            let (middle, slack) = ((low + high) / 2.0, self.semitones * OFF_CENTRE);
            self.centre[0] = self.centre[0].clamp(middle - slack, middle + slack);
            self.hold(low, high);
        }
        if moment.len() > 10 {
            self.hold(moment[moment.len() / 2], moment[moment.len() / 2]);
        }
    }

    /// Follows the singer, or in silence a new tonic.
    pub fn follow(&mut self, trace: &Trace, tonic: Hz) {
        let before = self.tonic.replace(tonic);
        if before.is_none() || (before != Some(tonic) && trace.span().is_empty()) {
            self.centre[0] = tonic.midi_key() as f32 + ABOVE_KARAR;
        }
        if self.frozen.is_none() {
            self.aim(trace, trace.span().end);
        }
        if before.is_none() {
            self.centre = [self.centre[0]; 3];
        }
    }

    /// Eases towards the goal, and says whether there is further to go.
    pub fn ease(&mut self, elapsed: Seconds) -> bool {
        let share = 1.0 - (-elapsed.0 / EASE.0).exp() as f32;
        let [goal, between, shown] = &mut self.centre;
        *between += share * (*goal - *between);
        *shown += share * (*between - *shown);
        (*goal - *between).abs().max((*goal - *shown).abs()) > 0.01
    }

    pub fn lens(&self, rect: Rect, trace: &Trace) -> Lens {
        let end = self.frozen.unwrap_or(trace.span().end as f64);
        let (hop, semitone) = (rect.width() / (self.length.0 / HOP.0) as f32, rect.height() / self.semitones);
        Lens { rect, end, centre: self.centre(), hop, semitone }
    }
}

/// From the stage's times and keys to the screen.
#[derive(Clone, Copy)]
pub struct Lens {
    pub rect: Rect,
    pub end: f64,
    centre: f32,
    /// In points.
    pub hop: f32,
    pub semitone: f32,
}

impl Lens {
    pub fn x(&self, time: u64) -> f32 {
        self.rect.right() + (time as f64 - self.end) as f32 * self.hop
    }

    pub fn y(&self, key: f32) -> f32 {
        self.rect.center().y - (key - self.centre) * self.semitone
    }

    pub fn at(&self, time: u64, key: f32) -> Pos2 {
        pos2(self.x(time), self.y(key))
    }

    pub fn time(&self, x: f32) -> u64 {
        (self.end + f64::from((x - self.rect.right()) / self.hop)) as u64
    }

    /// For a take, whose clock never stops.
    pub fn x_of(&self, time: Seconds) -> f32 {
        self.rect.right() + (time.0 / HOP.0 - self.end) as f32 * self.hop
    }

    pub fn seconds(&self, x: f32) -> Seconds {
        HOP * (self.end + f64::from((x - self.rect.right()) / self.hop))
    }

    pub fn key(&self, y: f32) -> f32 {
        self.centre - (y - self.rect.center().y) / self.semitone
    }
}
