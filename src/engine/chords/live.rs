//! One voice or many, as the audio thread runs them. Only `new` allocates.

use std::collections::VecDeque;
use std::sync::Arc;

use super::voicer::Voicer;
use super::{hearing, wait};
use crate::engine::{Engine, Listener, Lookahead, Settings};
use crate::notes::NoteEvent;
use crate::pitch::{Frame, Observation};
use crate::poly::{Chord, ChordTracker, Dictionary};
use crate::tuning::{Hz, Seconds};

/// Room for the chords of the longest lookahead, with some to spare.
const MOST_WAITING: usize = 2 * (Lookahead::LONGEST.0 / Chord::HOP.0) as usize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Voices {
    #[default]
    Mono,
    Poly,
}

/// A [`Listener`] that may also keep the chords.
pub trait ChordListener: Listener {
    /// Comes once in each [`Chord::HOP`] while there are many voices. Whatever the lookahead, it is the chord that a
    /// whole file would give. Keep it with the time of `offset`, for a [`ChordRecording`](super::ChordRecording).
    fn chord(&mut self, _offset: usize, _chord: &Chord) {}
}

/// An [`Engine`] that can also hear chords. With one voice it is that engine and no more. With many, that engine's
/// observations and frames still come, but the notes are the chords'.
pub struct Ensemble {
    lead: Engine,
    voices: Voices,
    rate: Hz,
    lookahead: Seconds,
    tracker: ChordTracker,
    /// Samples since the tracker was reset.
    clock: u64,
    /// Chords, each with the clock at which it is due.
    waiting: VecDeque<(u64, Chord)>,
    voicer: Voicer,
}

impl Ensemble {
    /// Starts with the built-in dictionary.
    pub fn new(rate: Hz) -> Self {
        Self {
            lead: Engine::new(rate),
            voices: Voices::Mono,
            rate,
            lookahead: Seconds(0.0),
            tracker: ChordTracker::new(rate, Dictionary::built_in()),
            clock: 0,
            waiting: VecDeque::with_capacity(MOST_WAITING),
            voicer: Voicer::default(),
        }
    }

    /// Forgets the past, sounding notes included: whoever was sent their starts must end them.
    pub fn reset(&mut self) {
        self.lead.reset();
        // The chords are forgotten when they are next switched on.
        self.voices = Voices::Mono;
    }

    /// Sets the lookahead, and [resets](Self::reset).
    pub fn set_lookahead(&mut self, lookahead: Seconds) {
        self.lookahead = Seconds(lookahead.0.clamp(0.0, Lookahead::LONGEST.0));
        self.lead.set_lookahead(lookahead);
        self.reset();
    }

    /// The lookahead in samples: the latency to report, and to delay the audio by.
    pub fn latency(&self) -> usize {
        self.lead.latency()
    }

    /// Changes the dictionary, and gives back the old one, which must not be dropped on the audio thread.
    #[must_use]
    pub fn swap_dictionary(&mut self, dictionary: Arc<Dictionary>) -> Arc<Dictionary> {
        self.tracker.swap_dictionary(dictionary)
    }

    /// Takes mono samples, in blocks of any size. A change of `voices` ends the sounding notes.
    pub fn process(&mut self, samples: &[f32], voices: Voices, settings: &Settings, listener: &mut impl ChordListener) {
        if voices != self.voices {
            self.release(0, listener);
            self.voices = voices;
            self.tracker.reset(self.lookahead);
            self.clock = 0;
            self.waiting.clear();
            self.voicer = Voicer::default();
        }
        match voices {
            Voices::Mono => self.lead.process(samples, settings, listener),
            Voices::Poly => self.process_chords(samples, settings, listener),
        }
    }

    fn process_chords(&mut self, samples: &[f32], settings: &Settings, listener: &mut impl ChordListener) {
        let (hearing, mut done) = (hearing(settings), 0);
        for (offset, &sample) in samples.iter().enumerate() {
            // Offsets may never fall, so the lead is brought up to this sample before anything is said about it.
            let mut catch_up = |listener: &mut _| {
                self.lead.process(&samples[done..=offset], settings, &mut Noteless { listener, start: done });
                done = offset + 1;
            };
            self.tracker.push(sample, hearing, |heard| {
                catch_up(listener);
                listener.chord(offset, &heard.patient);
                if self.waiting.len() < MOST_WAITING {
                    self.waiting.push_back((self.clock + wait(&heard.prompt, self.lookahead, self.rate), heard.prompt));
                }
            });
            while let Some((_, chord)) = self.waiting.pop_front_if(|(due, _)| *due <= self.clock) {
                catch_up(listener);
                self.voicer.step(&chord, &[None; _], &settings.phrasing, &mut |event| listener.note(offset, event));
            }
            self.clock += 1;
        }
        self.lead.process(&samples[done..], settings, &mut Noteless { listener, start: done });
    }

    /// Ends the sounding notes at `offset`. A sound that goes on starts a new note.
    pub fn release(&mut self, offset: usize, listener: &mut impl Listener) {
        match self.voices {
            Voices::Mono => self.lead.release(offset, listener),
            Voices::Poly => {
                self.lead.release(offset, &mut Noteless { listener, start: 0 });
                self.voicer.release(&mut |event| listener.note(offset, event));
            }
        }
    }
}

/// Passes on all but the notes, for samples that begin at `start` in the block.
struct Noteless<'a, L> {
    listener: &'a mut L,
    start: usize,
}

impl<L: Listener> Listener for Noteless<'_, L> {
    fn observation(&mut self, offset: usize, observation: &Observation) {
        self.listener.observation(self.start + offset, observation);
    }

    fn frame(&mut self, offset: usize, frame: &Frame) {
        self.listener.frame(self.start + offset, frame);
    }

    fn note(&mut self, _offset: usize, _event: NoteEvent) {}
}
