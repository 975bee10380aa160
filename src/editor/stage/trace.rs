//! The history as the stage draws it: pitches as MIDI keys, on a clock that stops in silence.
//!
//! A long pause is cut short, so the last phrase stays in view while the singer thinks, and nothing is repainted.

use std::collections::VecDeque;
use std::ops::Range;

use perde_engine::editing::Found;
use perde_engine::pitch::{Frame, HOP};

use crate::bridge::{History, PlayedNote};
use crate::takes::MEMORY_HOPS;

/// Shorter hides the rests within a phrase; longer scrolls the phrase away.
const LONGEST_PAUSE_HOPS: u64 = (1.2 / HOP.0) as u64;

/// A third of a comma, near enough.
pub const BINS_PER_KEY: f32 = 14.0;
const BINS: usize = 128 * BINS_PER_KEY as usize;

pub struct Trace {
    /// Not a number where nothing was sung. The last is at `end - 1` on the stage's clock.
    keys: VecDeque<f32>,
    end: u64,
    /// Where the clock went on after a cut: the history's time, and the stage's.
    cuts: VecDeque<(u64, u64)>,
    /// The history's time up to which it has been read, and the start of the oldest note then sounding.
    read: u64,
    open_since: u64,
    pause: u64,
    /// The hops spent on each pitch in the take that began at `counted_from`.
    histogram: Vec<f32>,
    counted_from: u64,
}

impl Default for Trace {
    fn default() -> Self {
        let (keys, cuts, histogram) = (VecDeque::new(), VecDeque::new(), vec![0.0; BINS]);
        Self { keys, end: 0, cuts, read: 0, open_since: 0, pause: LONGEST_PAUSE_HOPS + 1, histogram, counted_from: 0 }
    }
}

impl Trace {
    /// A whole take, on its own clock.
    pub fn of_take(found: &Found) -> Self {
        let key =
            |frame: &Frame| frame.pitch.filter(|_| !found.has_chords).map_or(f32::NAN, |pitch| pitch.midi_key() as f32);
        let keys: Vec<f32> = found.frames.iter().map(key).collect();
        let mut trace = Self { end: keys.len() as u64, ..Self::default() };
        keys.iter().filter(|key| !key.is_nan()).for_each(|&key| trace.count(key, 1.0));
        for note in found.notes.iter().filter(|_| found.has_chords) {
            trace.count(note.sung.midi_key() as f32, (note.span.length().0 / HOP.0) as f32);
        }
        Self { keys: keys.into(), ..trace }
    }

    /// Reads what is new. In `chords` the single pitch means nothing, and the notes are counted in its place.
    pub fn catch_up(&mut self, history: &History, take_start: u64, chords: bool) {
        let notes = history.notes();
        let mut coming = notes.range(notes.partition_point(|note| note.start < self.open_since)..).peekable();
        let mut sounding: Vec<&PlayedNote> = Vec::new();
        for (time, frame) in history.frames_between(self.read, history.now()) {
            sounding.extend(std::iter::from_fn(|| coming.next_if(|note| note.start <= time)));
            sounding.retain(|note| note.end.is_none_or(|end| end > time));
            let key = frame.pitch.filter(|_| !chords).map(|pitch| pitch.midi_key() as f32);
            if key.is_some() || !sounding.is_empty() {
                if self.pause > LONGEST_PAUSE_HOPS {
                    self.cuts.push_back((time, self.end));
                }
                self.pause = 0;
                if time >= take_start && self.counted_from < take_start {
                    self.histogram.fill(0.0);
                    self.counted_from = time;
                }
                let centres = sounding.iter().filter(|_| chords).map(|note| note.centre.midi_key() as f32);
                key.into_iter().chain(centres).for_each(|key| self.count(key, 1.0));
            } else {
                self.pause += 1;
            }
            if self.pause <= LONGEST_PAUSE_HOPS {
                self.push(key.unwrap_or(f32::NAN));
            }
        }
        self.read = history.now();
        self.open_since = history.sounding().map(|note| note.start).fold(self.read, u64::min);
        while self.cuts.get(1).is_some_and(|cut| cut.1 < self.span().start) {
            self.cuts.pop_front();
        }
    }

    fn push(&mut self, key: f32) {
        if self.keys.len() == MEMORY_HOPS {
            self.keys.pop_front();
        }
        self.keys.push_back(key);
        self.end += 1;
    }

    fn count(&mut self, key: f32, hops: f32) {
        if let Some(bin) = self.histogram.get_mut((key * BINS_PER_KEY).round() as usize) {
            *bin += hops;
        }
    }

    /// Whether the clock is running.
    pub fn is_moving(&self) -> bool {
        self.pause <= LONGEST_PAUSE_HOPS
    }

    /// The times that are kept.
    pub fn span(&self) -> Range<u64> {
        self.end - self.keys.len() as u64..self.end
    }

    /// The pitches at those of these times that are kept.
    pub fn keys(&self, times: Range<u64>) -> impl DoubleEndedIterator<Item = f32> {
        let kept = self.span();
        let index = |time: u64| (time.clamp(kept.start, kept.end) - kept.start) as usize;
        self.keys.range(index(times.start.min(times.end))..index(times.end)).copied()
    }

    /// The stage's time for one of the history's.
    pub fn time_of(&self, time: u64) -> u64 {
        let next = self.cuts.partition_point(|cut| cut.0 <= time);
        let limit = self.cuts.get(next).map_or(self.end, |cut| cut.1);
        next.checked_sub(1).map_or(0, |last| self.cuts[last].1 + (time - self.cuts[last].0)).min(limit)
    }

    /// The stage's times at which a pause was cut short.
    pub fn cuts(&self) -> impl Iterator<Item = u64> {
        self.cuts.iter().skip(1).map(|cut| cut.1)
    }

    /// The histogram at a bin, smoothed over about a comma.
    pub fn dwelling(&self, bin: usize) -> f32 {
        let near = |step: usize| (bin + step).checked_sub(2).and_then(|bin| self.histogram.get(bin)).unwrap_or(&0.0);
        [1.0, 3.0, 4.0, 3.0, 1.0].into_iter().enumerate().map(|(step, weight)| weight * near(step)).sum()
    }
}
