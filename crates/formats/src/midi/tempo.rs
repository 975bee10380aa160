//! Seconds to the ticks of a MIDI file.

use perde_engine::editing::Beat;
use perde_engine::settings::Quantity;
use perde_tuning::Seconds;

/// Half a millisecond at 120 beats a minute.
pub(super) const TICKS_PER_QUARTER: u16 = 960;

/// A stretch of one tempo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub tick: u64,
    /// When a player reaches that tick. Counting on from this, and not from the time asked for, is what stops the
    /// rounding of many changes from adding up to a drift.
    start: Seconds,
    pub microseconds_per_quarter: u32,
}

impl Span {
    fn seconds_per_tick(&self) -> f64 {
        f64::from(self.microseconds_per_quarter) / 1e6 / f64::from(TICKS_PER_QUARTER)
    }
}

/// The tempo through a performance. It moves the bar lines, never the notes: they keep the recording's own times.
#[derive(Clone, Debug, PartialEq)]
pub struct TempoMap {
    /// Never empty, and in order.
    pub(super) spans: Vec<Span>,
}

impl TempoMap {
    /// In quarter notes a minute. A tempo outside it is taken as the nearest within.
    pub const RANGE: Quantity = Quantity::new(10.0, 1000.0, "bpm");

    pub fn steady(quarters_per_minute: f64) -> Self {
        let microseconds_per_quarter = microseconds(quarters_per_minute);
        Self { spans: vec![Span { tick: 0, start: Seconds(0.0), microseconds_per_quarter }] }
    }

    /// Changes the tempo from `time` on. Call it in order of time.
    pub fn change(&mut self, time: Seconds, quarters_per_minute: f64) {
        let (last, microseconds_per_quarter) = (self.spans[self.spans.len() - 1], microseconds(quarters_per_minute));
        if microseconds_per_quarter != last.microseconds_per_quarter {
            let tick = self.tick(time).max(last.tick);
            let start = last.start + Seconds((tick - last.tick) as f64 * last.seconds_per_tick());
            self.spans.pop_if(|span| span.tick == tick);
            self.spans.push(Span { tick, start, microseconds_per_quarter });
        }
    }

    /// The quarter notes a minute at the start.
    pub fn opening(&self) -> f64 {
        (60e9 / f64::from(self.spans[0].microseconds_per_quarter)).round() / 1000.0
    }

    /// What is left of it from `time` on, with that as its time 0.
    pub fn from(&self, time: Seconds) -> Self {
        let tempo = |span: &Span| 60e6 / f64::from(span.microseconds_per_quarter);
        let mut rest = Self::steady(tempo(self.span_at(time)));
        self.spans.iter().filter(|span| span.start > time).for_each(|span| rest.change(span.start - time, tempo(span)));
        rest
    }

    fn span_at(&self, time: Seconds) -> &Span {
        &self.spans[self.spans.partition_point(|span| span.start <= time).saturating_sub(1)]
    }

    pub(super) fn tick(&self, time: Seconds) -> u64 {
        let span = self.span_at(time);
        span.tick + ((time - span.start).0 / span.seconds_per_tick()).round() as u64
    }
}

impl Beat for TempoMap {
    fn quarters_at(&self, time: Seconds) -> f64 {
        let span = self.span_at(time);
        (span.tick as f64 + (time - span.start).0 / span.seconds_per_tick()) / f64::from(TICKS_PER_QUARTER)
    }

    fn time_at(&self, quarters: f64) -> Seconds {
        let tick = quarters * f64::from(TICKS_PER_QUARTER);
        let span = &self.spans[self.spans.partition_point(|span| span.tick as f64 <= tick).saturating_sub(1)];
        span.start + Seconds((tick - span.tick as f64) * span.seconds_per_tick())
    }
}

impl Default for TempoMap {
    fn default() -> Self {
        Self::steady(120.0)
    }
}

fn microseconds(quarters_per_minute: f64) -> u32 {
    // Unlike `clamp`, this takes a tempo that is no number.
    let at_least = quarters_per_minute.max(TempoMap::RANGE.least);
    (60e6 / at_least.min(TempoMap::RANGE.most)).round() as u32
}
