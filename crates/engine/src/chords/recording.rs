//! The chords of audio that has already ended.

use perde_tuning::{Hz, Seconds};

use super::paper::PaperTracker;
use super::{Chord, ChordModel, ChordTracker};
use crate::notes::{Foresight, TimedEvent, Voicer};
use crate::pitch::{Frame, HOP, Source};
use crate::{Lookahead, Settings};

enum Method<'a> {
    Streaming(ChordTracker),
    Paper(Box<PaperTracker<'a>>),
}

/// Makes a [`TimedChords`] from streamed samples, without keeping them.
pub struct ChordRecorder<'a> {
    method: Method<'a>,
    rate: Hz,
    lookahead: Lookahead,
    settings: Settings<'static>,
    clock: u64,
    chords: Vec<(Seconds, Chord)>,
}

impl<'a> ChordRecorder<'a> {
    /// Of the `settings`, only the gate, the sensitivity and what they have it hear are used. The paper's method ignores the lookahead.
    pub fn new(rate: Hz, model: &'a ChordModel, lookahead: Lookahead, settings: &Settings) -> Self {
        let method = match model {
            ChordModel::Catalogue(catalogue) => Method::Paper(Box::new(PaperTracker::new(rate, catalogue))),
            ChordModel::Dictionary(dictionary) => {
                let mut tracker = ChordTracker::new(rate, dictionary.clone());
                tracker.reset(reach(lookahead), settings.hearing());
                Method::Streaming(tracker)
            }
        };
        let settings = settings.with_tuning(Default::default());
        Self { method, rate, lookahead, settings, clock: 0, chords: Vec::new() }
    }

    /// Takes mono samples, in blocks of any size.
    pub fn push(&mut self, mut samples: &[f32]) {
        let tracker = match &mut self.method {
            Method::Paper(tracker) => {
                self.clock += samples.len() as u64;
                return tracker.push(samples);
            }
            Method::Streaming(tracker) => tracker,
        };
        let reach = reach(self.lookahead);
        while !samples.is_empty() {
            let (taken, chords) = tracker.feed(samples, &self.settings);
            (samples, self.clock) = (&samples[taken..], self.clock + taken as u64);
            if let Some(chord) = chords.map(|chords| chords.prompt) {
                let due = self.clock + chord.wait(reach, self.rate);
                self.chords.push((Seconds(due as f64 / self.rate.0) - reach, chord));
            }
        }
    }

    pub fn finish(mut self) -> TimedChords {
        let end = Seconds(self.clock as f64 / self.rate.0);
        if let Method::Paper(tracker) = self.method {
            return TimedChords { chords: tracker.finish(&self.settings), end, foresees: true };
        }
        self.push(&vec![0.0; (ChordTracker::LONGEST_LAG.0 * self.rate.0) as usize]);
        TimedChords { chords: self.chords, end, foresees: self.lookahead == Lookahead::Whole }
    }
}

/// More than the longest lookahead would tell the tracker nothing new about when notes start and end.
fn reach(lookahead: Lookahead) -> Seconds {
    match lookahead {
        Lookahead::Limited(time) => Seconds(time.0.clamp(0.0, Lookahead::LONGEST.0)),
        Lookahead::Whole => Lookahead::LONGEST,
    }
}

/// Every chord of a piece of audio, ready to be put on any grid.
pub struct TimedChords {
    /// Each with the time at which it sounded.
    chords: Vec<(Seconds, Chord)>,
    end: Seconds,
    /// Whether a note starts on the centre that it will settle on.
    foresees: bool,
}

impl TimedChords {
    /// Takes what an [`EventSink`](crate::EventSink) was given, each chord with the time at which it came.
    /// Where chords are missing, the notes end.
    pub fn new(given: impl IntoIterator<Item = (Seconds, Chord)>) -> Self {
        let (mut chords, mut end) = (Vec::new(), Seconds(0.0));
        for (time, chord) in given {
            if time - chord.lag > end + Chord::HOP * 2.0 {
                chords.push((end, Chord { is_melody: chord.is_melody, ..Chord::SILENT }));
            }
            chords.push((time - chord.lag, chord));
            end = time - chord.lag + Chord::HOP;
        }
        Self { chords, end, foresees: true }
    }

    /// If these are a melody, gives its pitches to frames that stand a [`HOP`] apart from time 0.
    pub fn lend_pitches(&self, frames: &mut [Frame], source: Source) {
        let mut chords = self.chords.iter().peekable();
        let mut chord = Chord { is_melody: chords.peek().is_some_and(|(_, first)| first.is_melody), ..Chord::SILENT };
        for (frame, hop) in frames.iter_mut().zip(0_u32..) {
            while let Some((_, next)) = chords.next_if(|(time, _)| *time <= HOP * f64::from(hop)) {
                chord = *next;
            }
            chord.lend_pitch(frame, source);
        }
    }

    /// The notes of every voice, in order of time. Every note that starts, ends.
    pub fn events(&self, settings: &Settings) -> Vec<TimedEvent> {
        let (mut voicer, mut events, mut time) = (Voicer::default(), Vec::new(), Seconds(0.0));
        let mut foresight: Foresight = [None; _];
        let chords = &self.chords[..self.chords.iter().take_while(|(time, _)| *time < self.end).count()];
        for (index, (sounded, chord)) in chords.iter().enumerate() {
            for (voice, tone) in chord.tones.iter().enumerate().filter(|_| self.foresees) {
                let later =
                    chords[index + 1..].iter().map_while(|(_, chord)| chord.tones[voice].filter(|tone| !tone.struck));
                let known = foresight[voice];
                foresight[voice] = tone.map(|tone| {
                    known.filter(|_| !tone.struck).unwrap_or_else(|| later.last().unwrap_or(tone).centre())
                });
            }
            time = Seconds(sounded.0.max(time.0));
            voicer.step(chord, &foresight, settings, &mut |event| events.push(TimedEvent { time, event }));
        }
        voicer.release(&mut |event| events.push(TimedEvent { time: Seconds(self.end.0.max(time.0)), event }));
        events
    }
}
