//! Goes through a [`Playback`] on the audio thread.

use std::sync::Arc;

use perde_engine::{Hz, NoteEvent, Seconds};

use crate::bridge::{Outlet, Playback};

#[derive(Default)]
pub(super) struct Player {
    /// It is held after its end too, since this thread must not free it.
    playback: Option<Arc<Playback>>,
    is_playing: bool,
    samples: u64,
    events_given: usize,
}

impl Player {
    /// Gives back the last, to be freed elsewhere.
    pub fn swap(&mut self, playback: Option<Arc<Playback>>) -> Option<Arc<Playback>> {
        std::mem::replace(self, Self { is_playing: playback.is_some(), playback, samples: 0, events_given: 0 }).playback
    }

    pub fn stop(&mut self) {
        self.is_playing = false;
    }

    fn playing(&self) -> Option<&Playback> {
        self.playback.as_deref().filter(|_| self.is_playing)
    }

    pub fn outlet(&self) -> Option<Outlet> {
        self.playing().map(|playback| playback.outlet)
    }

    /// Where it is in a take.
    pub fn playhead(&self, rate: Hz) -> Option<Seconds> {
        Some(self.playing()?.from? + Seconds(self.samples as f64 / rate.0))
    }

    /// Gives the events of the next `length` samples, each with its offset.
    pub fn step(&mut self, length: usize, rate: Hz, mut play: impl FnMut(usize, NoteEvent)) {
        let Some(playback) = self.playback.as_deref().filter(|_| self.is_playing) else { return };
        let (start, sample_of) = (self.samples, |time: Seconds| (time.0 * rate.0) as u64);
        self.samples += length as u64;
        for timed in
            playback.events[self.events_given..].iter().take_while(|timed| sample_of(timed.time) < self.samples)
        {
            play(sample_of(timed.time).saturating_sub(start) as usize, timed.event);
            self.events_given += 1;
        }
        self.is_playing = self.samples < sample_of(playback.length);
    }
}
