//! The chords of audio that has already ended.

use perde_tuning::{Hz, Seconds};

use super::chord::Tone;
use super::paper::PaperTracker;
use super::sieve::Sieve;
use super::{Chord, ChordModel, ChordTracker};
use crate::notes::{Foresight, TimedEvent, Voicer};
use crate::pitch::{Frame, HOP};
use crate::{Lookahead, Settings};

/// The unit of a packed time.
const TICK: Seconds = Seconds(1e-4);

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

    pub fn is_melody(&self) -> bool {
        self.chords.first().is_some_and(|(_, first)| first.is_melody)
    }

    fn sifted(&self, settings: &Settings) -> impl Iterator<Item = (Seconds, Chord)> {
        let mut sieve = Sieve::default();
        self.chords.iter().map(move |(time, chord)| (*time, sieve.pass(chord, settings)))
    }

    /// `docs/stored-formats.md` has the layout.
    pub fn pack(&self, bytes: &mut Vec<u8>) {
        let ticks = |time: Seconds| ((time.0 / TICK.0).round() as u32).to_le_bytes();
        bytes.push(self.is_melody().into());
        bytes.extend(ticks(self.end));
        for (time, chord) in &self.chords {
            let voices: u16 = (0..).zip(chord.tones).map(|(voice, tone)| u16::from(tone.is_some()) << voice).sum();
            bytes.extend(ticks(*time).into_iter().chain(voices.to_le_bytes()));
            bytes.extend(chord.tones.into_iter().flatten().flat_map(Tone::to_bytes));
        }
    }

    /// `None` if they are damaged, or go on for longer than `longest`.
    pub fn unpack(mut bytes: &[u8], longest: Seconds) -> Option<Self> {
        fn next<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
            bytes.split_off(..N)?.try_into().ok()
        }
        let time = |bytes: &mut &[u8]| {
            Some(TICK * f64::from(u32::from_le_bytes(next(bytes)?))).filter(|time| *time <= longest)
        };
        let ([is_melody], end, mut chords) = (next(&mut bytes)?, time(&mut bytes)?, Vec::new());
        while !bytes.is_empty() {
            (Chord::HOP * (chords.len() as f64) < longest).then_some(())?;
            let (time, voices) = (time(&mut bytes)?, u16::from_le_bytes(next(&mut bytes)?));
            let mut chord = Chord { is_melody: is_melody != 0, ..Chord::SILENT };
            for (_, tone) in (0..).zip(&mut chord.tones).filter(|(voice, _)| voices >> voice & 1 != 0) {
                *tone = Some(Tone::from_bytes(next(&mut bytes)?));
            }
            chords.push((time, chord));
        }
        Some(Self { chords, end, foresees: true })
    }

    /// If these are a melody, gives its pitches to frames that stand a [`HOP`] apart from time 0.
    pub fn lend_pitches(&self, frames: &mut [Frame], settings: &Settings) {
        let mut chords = self.sifted(settings).peekable();
        let mut chord = Chord { is_melody: self.is_melody(), ..Chord::SILENT };
        for (frame, hop) in frames.iter_mut().zip(0_u32..) {
            while let Some((_, next)) = chords.next_if(|(time, _)| *time <= HOP * f64::from(hop)) {
                chord = next;
            }
            chord.lend_pitch(frame, settings.source);
        }
    }

    /// The notes of every voice, in order of time. Every note that starts, ends.
    pub fn events(&self, settings: &Settings) -> Vec<TimedEvent> {
        let (mut voicer, mut events, mut time) = (Voicer::default(), Vec::new(), Seconds(0.0));
        let mut foresight: Foresight = [None; _];
        let chords: Vec<_> = self.sifted(settings).take_while(|(time, _)| *time < self.end).collect();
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
