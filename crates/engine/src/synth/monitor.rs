//! The synth as the audio thread runs it. Only `new` allocates.

use perde_tuning::{Decibels, Hz};

use super::Patch;
use super::leak::LeakGuard;
use super::voices::Synth;
use crate::notes::NoteEvent;

/// For each block: [`begin`](Self::begin), then [`note`](Self::note) for each event, then [`finish`](Self::finish).
pub struct Monitor {
    rate: Hz,
    synth: Synth,
    guard: LeakGuard,
    patch: Patch,
    /// Whether this block is played at all. While it is not, notes are only remembered.
    playing: bool,
    block: Box<[f32]>,
    rendered: usize,
}

impl Monitor {
    pub fn new(rate: Hz, longest_block: usize) -> Self {
        let (synth, guard, block) = (Synth::new(rate), LeakGuard::new(rate), vec![0.0; longest_block].into());
        Self { rate, synth, guard, patch: Patch::default(), playing: false, block, rendered: 0 }
    }

    /// Falls silent at once.
    pub fn reset(&mut self) {
        (self.synth, self.guard, self.rendered) = (Synth::new(self.rate), LeakGuard::new(self.rate), 0);
    }

    /// Lets every note fade, for a panic.
    pub fn release_all(&mut self) {
        self.synth.release_all();
    }

    /// The gate to give the engine in place of the user's, so that the synth's leak is not taken for a note.
    pub fn gate(&self, chosen: Decibels) -> Decibels {
        if self.playing { Decibels(chosen.0.max(self.guard.floor().0)) } else { chosen }
    }

    pub fn begin(&mut self, patch: Patch) {
        let playing = patch.level > 0.0 || (self.playing && !self.synth.is_silent());
        if self.playing && !playing {
            self.guard.rest();
        }
        (self.patch, self.playing, self.rendered) = (patch, playing, 0);
    }

    /// An event `offset` samples into the block. One that comes out of order sounds with the event before it.
    pub fn note(&mut self, offset: usize, event: NoteEvent) {
        self.render_to(offset);
        self.synth.note(event);
    }

    /// Takes the block's mono input, and gives the sound to add to each output channel. `None` leaves them untouched.
    pub fn finish(&mut self, input: &[f32]) -> Option<&[f32]> {
        if !self.playing {
            return None;
        }
        self.render_to(input.len());
        let sound = &self.block[..self.rendered.min(input.len())];
        self.guard.observe(input, sound);
        Some(sound)
    }

    fn render_to(&mut self, offset: usize) {
        let end = offset.min(self.block.len());
        if self.playing && end > self.rendered {
            self.synth.render(&self.patch, &mut self.block[self.rendered..end]);
            self.rendered = end;
        }
    }
}
