//! The engine as the audio thread runs it.

use std::collections::VecDeque;
use std::sync::Arc;

use perde_tuning::{Hz, Seconds};

use crate::chords::{Chord, ChordTracker, Dictionary};
use crate::notes::{Drift, Follower, NoteEvent, Voicer};
use crate::pitch::{DelayedDecoder, Frame, Observation, Tracker};
use crate::settings::Hearing;
use crate::{Lookahead, Settings};

/// Room for the chords of the longest lookahead, with some to spare.
const MOST_WAITING: usize = 2 * (Lookahead::LONGEST.0 / Chord::HOP.0) as usize;

/// Receives what an [`Engine`] finds. A closure that takes an offset and an event is one.
///
/// Each `offset` is an index into the samples being processed, and never falls.
pub trait EventSink {
    /// An event one lookahead before `offset`.
    fn note(&mut self, offset: usize, event: NoteEvent);

    /// The evidence of the hop that ends at `offset`. It is never delayed by the lookahead.
    #[doc(hidden)]
    fn observation(&mut self, _offset: usize, _observation: &Observation) {}

    /// The decision about the instant one lookahead before `offset`.
    #[doc(hidden)]
    fn frame(&mut self, _offset: usize, _frame: &Frame) {}

    /// Comes once in each [`Chord::HOP`] while there are many voices, or strings. Whatever the lookahead, it is the chord that a
    /// whole file would give at full sensitivity.
    #[doc(hidden)]
    fn chord(&mut self, _offset: usize, _chord: &Chord) {}
}

impl<F: FnMut(usize, NoteEvent)> EventSink for F {
    fn note(&mut self, offset: usize, event: NoteEvent) {
        self(offset, event);
    }
}

/// Turns streaming audio into notes. Only [`new`](Self::new) allocates, and nothing locks.
///
/// ```
/// use perde_engine::{Engine, Hz, NoteEvent, Settings};
///
/// let (mut engine, settings, mut heard) = (Engine::new(Hz(48_000.0)), Settings::default(), Vec::new());
/// let samples: Vec<f32> = (0..24_000).map(|n| 0.2 * (n as f32 * 220.0 / 48_000.0).fract() - 0.1).collect();
/// for block in samples.chunks(128) {
///     engine.process(block, &settings, &mut |_offset, event| {
///         if let NoteEvent::Change { sound, .. } = event {
///             heard.push(settings.tuning.perde(sound.centre));
///         }
///     });
/// }
/// assert_eq!(heard.last().unwrap().name(), "dügâh");
/// ```
pub struct Engine {
    rate: Hz,
    lookahead: Seconds,
    hearing: Hearing,
    /// The leading line is always followed, since it shows the level and the tonic. Only for a voice does it play.
    tracker: Tracker,
    decoder: DelayedDecoder,
    follower: Follower,
    chords: ChordTracker,
    /// Samples since the chords were switched on.
    clock: u64,
    /// Chords, each with the clock at which it is due.
    waiting: VecDeque<(u64, Chord)>,
    last_chord: Chord,
    voicer: Voicer,
}

impl Engine {
    /// Starts with no lookahead, for a sample rate from 1 kHz to 1.5 MHz.
    pub fn new(rate: Hz) -> Self {
        Self {
            rate,
            lookahead: Seconds(0.0),
            hearing: Hearing::Voice,
            tracker: Tracker::new(rate),
            decoder: DelayedDecoder::new(),
            follower: Follower::default(),
            chords: ChordTracker::new(rate, Dictionary::built_in()).for_takes(),
            clock: 0,
            waiting: VecDeque::with_capacity(MOST_WAITING),
            last_chord: Chord::SILENT,
            voicer: Voicer::default(),
        }
    }

    /// Forgets the past, sounding notes included: whoever was sent their starts must end them.
    pub fn reset(&mut self) {
        self.tracker.reset();
        self.follower.drift = Drift::default();
        self.decoder.reset(self.lookahead);
        self.release(0, &mut |_, _| {});
        // The chords are forgotten when they are next switched on.
        (self.hearing, self.last_chord) = (Hearing::Voice, Chord::SILENT);
    }

    /// Sets the lookahead, up to [`Lookahead::LONGEST`], and [resets](Self::reset).
    pub fn set_lookahead(&mut self, lookahead: Seconds) {
        self.lookahead = Seconds(lookahead.0.clamp(0.0, Lookahead::LONGEST.0));
        self.reset();
    }

    /// The lookahead in samples: the latency to report, and to delay the audio by.
    pub fn latency(&self) -> usize {
        (self.lookahead.0 * self.rate.0).round() as usize
    }

    /// How far one voice has drifted from the tonic.
    #[doc(hidden)]
    pub fn drift(&self) -> &Drift {
        &self.follower.drift
    }

    /// Changes the dictionary, and gives back the old one, which must not be dropped on the audio thread.
    #[doc(hidden)]
    #[must_use]
    pub fn swap_dictionary(&mut self, dictionary: Arc<Dictionary>) -> Arc<Dictionary> {
        self.chords.swap_dictionary(dictionary)
    }

    /// Takes mono samples, in blocks of any size. A change of [`Settings::voices`], or to or from strings,
    /// ends the sounding notes.
    pub fn process(&mut self, samples: &[f32], settings: &Settings, sink: &mut impl EventSink) {
        self.process_dyn(samples, settings, sink);
    }

    /// Not generic, so that it is compiled once, with this crate's optimisation.
    fn process_dyn(&mut self, samples: &[f32], settings: &Settings, sink: &mut dyn EventSink) {
        if settings.hearing() != self.hearing {
            self.release(0, &mut |offset, event| sink.note(offset, event));
            (self.hearing, self.clock, self.follower.drift) = (settings.hearing(), 0, Drift::default());
            self.last_chord = Chord { is_melody: self.hearing == Hearing::Strings, ..Chord::SILENT };
            self.chords.reset(self.lookahead, self.hearing);
            self.waiting.clear();
        }
        if self.hearing == Hearing::Voice {
            return self.follow_lead(samples, 0, settings, sink);
        }
        let mut done = 0;
        while done < samples.len() {
            let until_due = self.waiting.front().map_or(samples.len(), |(due, _)| (due - self.clock) as usize);
            let (taken, chords) = self.chords.feed(&samples[done..samples.len().min(done + until_due)], settings);
            self.follow_lead(&samples[done..done + taken], done, settings, sink);
            (done, self.clock) = (done + taken, self.clock + taken as u64);
            if let Some(chords) = chords {
                chords.keen.iter().for_each(|keen| sink.chord(done - 1, keen));
                if self.waiting.len() < MOST_WAITING {
                    self.waiting.push_back((self.clock + chords.prompt.wait(self.lookahead, self.rate), chords.prompt));
                }
            }
            while let Some((_, chord)) = self.waiting.pop_front_if(|(due, _)| *due <= self.clock) {
                self.last_chord = chord;
                self.voicer.step(&chord, &[None; _], settings, &mut |event| sink.note(done - 1, event));
            }
        }
    }

    /// Takes samples that begin at `start` in the block.
    fn follow_lead(&mut self, samples: &[f32], start: usize, settings: &Settings, sink: &mut dyn EventSink) {
        self.tracker.process(samples, settings.source, |offset, observation| {
            sink.observation(start + offset, observation);
            if let frames @ [frame, ..] = self.decoder.push(observation, settings) {
                let mut frame = *frame;
                self.last_chord.lend_pitch(&mut frame, settings.source);
                sink.frame(start + offset, &frame);
                if self.hearing == Hearing::Voice {
                    self.follower.step(frames, settings, &mut |event| sink.note(start + offset, event));
                }
            }
        });
    }

    /// Ends the sounding notes at `offset`. A sound that goes on starts a new note.
    pub fn release(&mut self, offset: usize, sink: &mut impl EventSink) {
        self.follower.segmenter.release(&mut |event| sink.note(offset, event));
        self.voicer.release(&mut |event| sink.note(offset, event));
    }
}
