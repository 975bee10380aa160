//! Finding the tonic by ear: *Set tonic* and *Listen*. Neither moves a parameter; the editor does, when asked.

use perde_engine::pitch::{Frame, HOP};
use perde_engine::recognition::{CannotTell, Given, HeldNote, Identity, Melody, identify};
use perde_tuning::Hz;

use super::Bridge;
use crate::params::Waker;
use crate::takes::MEMORY;

/// Waits for the karar to be held for a second.
#[derive(Default)]
pub struct SetTonic {
    waiting: Option<HeldNote>,
    caught: Option<Hz>,
}

impl SetTonic {
    pub fn start(&mut self) {
        *self = Self { waiting: Some(HeldNote::default()), caught: None };
    }

    pub fn cancel(&mut self) {
        *self = Self::default();
    }

    /// From 0 to 1 while it waits.
    pub fn progress(&self) -> Option<f32> {
        self.waiting.as_ref().map(HeldNote::progress)
    }

    /// The note that was held, once.
    pub fn take(&mut self) -> Option<Hz> {
        self.caught.take()
    }

    pub(super) fn hear(&mut self, frame: &Frame) {
        if let Some(pitch) = self.waiting.as_mut().and_then(|held| held.push(frame)) {
            *self = Self { waiting: None, caught: Some(pitch) };
        }
    }
}

/// A running estimate of tonic, makam and tuning, from everything heard since it was turned on.
#[derive(Default)]
pub struct Listen {
    /// Stored after it is turned off until the ending, which says most about the karar, has been judged too.
    melody: Option<Melody>,
    is_on: bool,
    /// Whether the melody has grown since the worker last judged it.
    has_news: bool,
    /// How often it has been turned on, so that a late answer about an earlier melody is not taken.
    round: u64,
    estimate: Option<Result<Identity, CannotTell>>,
    pub(super) waker: Waker,
}

impl Listen {
    /// Starts afresh.
    pub fn start(&mut self) {
        (self.melody, self.estimate) = (Some(Melody::default()), Some(Err(CannotTell::Silence)));
        (self.is_on, self.round) = (true, self.round + 1);
        self.waker.wake();
    }

    /// The estimate of all that was heard stays.
    pub fn stop(&mut self) {
        self.is_on = false;
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub(super) fn needs_estimate(&self) -> bool {
        self.melody.is_some()
    }

    /// `None` until it is first turned on.
    pub fn estimate(&self) -> Option<&Result<Identity, CannotTell>> {
        self.estimate.as_ref()
    }

    pub(super) fn hear(&mut self, frame: &Frame) {
        if let Some(melody) = self.melody.as_mut().filter(|_| self.is_on) {
            melody.push(frame.pitch, HOP);
            self.has_news |= frame.pitch.is_some();
        }
    }

    fn news(&mut self) -> Option<(u64, Melody)> {
        self.melody.as_mut()?.keep_last(MEMORY);
        let melody = if self.is_on { self.melody.clone() } else { self.melody.take() }?;
        std::mem::take(&mut self.has_news).then_some((self.round, melody))
    }
}

impl Bridge {
    /// Brings the estimate up to date, without holding the history while it thinks.
    pub(super) fn identify_melody(&self) {
        let Some((round, melody)) = self.history().listen.news() else { return };
        let estimate = identify(&melody, Given::default());
        let listen = &mut self.history().listen;
        if listen.round == round {
            listen.estimate = Some(estimate);
            self.repaint.request_repaint();
        }
    }
}
