//! The engine over audio that has already ended.

use std::iter;

use perde_tuning::{Hz, Seconds, Tuning};

use crate::chords::{Chord, ChordModel, ChordRecorder, TimedChords};
use crate::notes::{Drift, Follower, Note, Performance, TimedEvent, whole};
use crate::pitch::{
    BackgroundDecoder, DelayedDecoder, Frame, HOP, Observation, Source, Tracker, WholeDecoder, apply_voicing,
};
use crate::settings::Hearing;
use crate::{Decoded, Lookahead, Melody, Settings, given_notes, stand_in};

/// Makes a [`Recording`] from streamed samples, without keeping them.
pub struct Recorder<'a> {
    rate: Hz,
    source: Source,
    tracker: Tracker,
    observations: Vec<Observation>,
    /// With one, the observations go there, and these many have.
    background: Option<BackgroundDecoder>,
    sent: usize,
    chords: Option<ChordRecorder<'a>>,
}

impl<'a> Recorder<'a> {
    /// The source, the voices and the strings are fixed from here on. For chords and strings so are the gate and the
    /// sensitivity, and their notes are always those of [`Lookahead::Whole`].
    pub fn new(rate: Hz, settings: &Settings) -> Self {
        Self::with(rate, ChordModel::built_in(), Lookahead::Whole, settings)
    }

    /// Hears any chords with this model, and chords or strings with this lookahead.
    #[doc(hidden)]
    pub fn with(rate: Hz, model: &'a ChordModel, lookahead: Lookahead, settings: &Settings) -> Self {
        let chords =
            (settings.hearing() != Hearing::Voice).then(|| ChordRecorder::new(rate, model, lookahead, settings));
        let (source, tracker) = (settings.source, Tracker::new(rate));
        Self { rate, source, tracker, observations: Vec::new(), background: None, sent: 0, chords }
    }

    /// For a recording that will be asked for nothing but `lookahead`. If that is the whole, it is decoded meanwhile on
    /// another core, and the observations are not kept.
    #[doc(hidden)]
    #[must_use]
    pub fn only_for(self, lookahead: Lookahead) -> Self {
        Self { background: (lookahead == Lookahead::Whole).then(BackgroundDecoder::start).flatten(), ..self }
    }

    /// Takes mono samples, in blocks of any size.
    pub fn push(&mut self, samples: &[f32]) {
        self.tracker.process(samples, self.source, |_, observation| self.observations.push(*observation));
        self.chords.iter_mut().for_each(|chords| chords.push(samples));
        if let Some(background) =
            self.background.as_ref().filter(|_| self.observations.len() >= BackgroundDecoder::BATCH)
        {
            self.sent += self.observations.len();
            background.push(std::mem::take(&mut self.observations));
        }
    }

    /// The audio is taken to be followed by silence, as it would be in a host.
    pub fn finish(mut self) -> Recording {
        let (hops, chords) = (self.sent + self.observations.len(), self.chords.take().map(ChordRecorder::finish));
        self.push(&vec![0.0; (2.0 * Lookahead::LONGEST.0 * self.rate.0) as usize]);
        let estimates = self.background.map(|background| {
            background.push(std::mem::take(&mut self.observations));
            background.finish()
        });
        Recording { observations: self.observations, estimates, hops, track: Vec::new(), chords, notes: Vec::new() }
    }
}

/// What was observed in a piece of audio, for one voice or for chords. It gives notes as often as the tuning changes.
pub struct Recording {
    observations: Vec<Observation>,
    /// What the networks made of them all, if that was kept in their place.
    estimates: Option<Vec<Frame>>,
    /// How many of them are of the audio itself, and not of the silence after it.
    hops: usize,
    /// For a pitch track, its own pitch at each frame, which is more exact than any measured.
    track: Vec<Option<Hz>>,
    /// Where there are chords, the notes are theirs.
    chords: Option<TimedChords>,
    /// For a table of notes, those. Nothing was observed.
    notes: Vec<Note>,
}

impl Recording {
    /// Takes what an [`EventSink`](crate::EventSink) was given: consecutive observations, and any chords, each with the
    /// time at which it came. Time 0 is where the hop of the first observation begins.
    #[doc(hidden)]
    pub fn new(observations: Vec<Observation>, chords: Vec<(Seconds, Chord)>) -> Self {
        let chords = (!chords.is_empty()).then(|| TimedChords::new(chords));
        Self { hops: observations.len(), observations, estimates: None, track: Vec::new(), chords, notes: Vec::new() }
    }

    /// Takes a pitch track whose value `n` stands at `n` times `hop`. This is slow beside reading the track, so
    /// work that needs only the pitches should use them directly.
    #[doc(hidden)]
    pub fn from_pitch_track(hop: Seconds, pitches: &[Option<Hz>]) -> Self {
        let mut recorder = Recorder::new(stand_in::RATE, &Settings::default());
        let track = stand_in::at_frames(hop, pitches);
        stand_in::play(&track, |samples| recorder.push(samples));
        Self { track, ..recorder.finish() }
    }

    /// Takes notes in order of onset. They stay as they are but for the grid.
    #[doc(hidden)]
    pub fn from_notes(notes: Vec<Note>) -> Self {
        Self { notes, ..Self::new(Vec::new(), Vec::new()) }
    }

    /// Does the slow part of [`perform`](Self::perform) once and for all, for a recording of audio.
    #[doc(hidden)]
    pub fn decode(self) -> Decoded {
        let mut frames = self.estimate_whole();
        frames.truncate(self.hops + 1);
        Decoded::new(&frames, self.chords.as_ref())
    }

    /// The leading line, for [`identify`](crate::identify).
    pub fn melody(&self, settings: &Settings) -> Melody {
        Melody::from_frames(&self.frames(Lookahead::Whole, settings))
    }

    /// The pitch frames alone, which do not depend on the tuning. Frame `n` stands at `n` hops.
    #[doc(hidden)]
    pub fn frames(&self, lookahead: Lookahead, settings: &Settings) -> Vec<Frame> {
        if !self.notes.is_empty() {
            return given_notes::frames(&self.notes);
        }
        let frames = match lookahead {
            Lookahead::Whole => self.voiced(self.estimate_whole(), settings),
            Lookahead::Limited(time) => self.follow(time, settings, |_, _| {}),
        };
        self.finished(frames, settings)
    }

    /// The notes, at the recording's own times.
    pub fn perform(&self, lookahead: Lookahead, settings: &Settings) -> Performance {
        let (Lookahead::Limited(time), None, []) = (lookahead, &self.chords, &self.notes[..]) else {
            return self.perform_decoded(self.frames(lookahead, settings), settings);
        };
        let (mut follower, mut events) = (Follower::default(), Vec::new());
        let mut frames = self.follow(time, settings, |time, frames| {
            follower.step(frames, settings, &mut |event| events.push(TimedEvent { time, event }));
        });
        follower.segmenter.release(&mut |event| events.push(TimedEvent { time: HOP * frames.len() as f64, event }));
        frames.truncate(self.hops + 1);
        if settings.follow_tonic {
            Drift::follow(&mut frames, &settings.tuning);
        }
        Performance::new(frames, events)
    }

    /// As [`perform`](Self::perform), in a tuning that `tune` chooses from the whole recording's frames. It decodes
    /// them only once, and frees the observations, most of a long recording's memory, as soon as it can.
    #[doc(hidden)]
    pub fn perform_in<'a>(
        mut self,
        lookahead: Lookahead,
        settings: &Settings,
        tune: impl FnOnce(&[Frame]) -> Tuning<'a>,
    ) -> (Performance, Tuning<'a>) {
        if lookahead != Lookahead::Whole {
            let tuning = tune(&self.frames(Lookahead::Whole, settings));
            return (self.perform(lookahead, &settings.with_tuning(tuning)), tuning);
        }
        let frames = self.take_frames(settings);
        let tuning = tune(&frames);
        (self.perform_decoded(frames, &settings.with_tuning(tuning)), tuning)
    }

    fn perform_decoded(&self, mut frames: Vec<Frame>, settings: &Settings) -> Performance {
        if settings.follow_tonic && self.chords.is_none() && self.notes.is_empty() {
            Drift::follow(&mut frames, &settings.tuning);
        }
        let events = match &self.chords {
            Some(chords) => chords.events(settings),
            None if self.notes.is_empty() => whole::events(&frames, settings),
            None => given_notes::events(&self.notes, &settings.tuning),
        };
        Performance::new(frames, events)
    }

    /// Decodes as the live engine would. Calls `step` with each frame's time, and that frame with those seen after it.
    fn follow(&self, lookahead: Seconds, settings: &Settings, mut step: impl FnMut(Seconds, &[Frame])) -> Vec<Frame> {
        let (mut decoder, mut frames, mut seen) = (DelayedDecoder::new(), vec![Frame::SILENT], Vec::new());
        decoder.reset(lookahead);
        for observation in
            self.observations.iter().chain(iter::repeat_n(&Observation::SILENT, Lookahead::hops(lookahead)))
        {
            decoder.push(observation, settings).clone_into(&mut seen);
            self.restore_track(frames.len(), &mut seen);
            if let Some(&frame) = seen.first() {
                step(HOP * frames.len() as f64, &seen);
                frames.push(frame);
            }
        }
        frames
    }

    fn estimate_whole(&self) -> Vec<Frame> {
        self.estimates.clone().unwrap_or_else(|| {
            let mut decoder = WholeDecoder::new();
            decoder.push(&self.observations);
            decoder.finish()
        })
    }

    /// As [`frames`](Self::frames) with [`Lookahead::Whole`], when it is needed for nothing else.
    #[doc(hidden)]
    pub fn take_frames(&mut self, settings: &Settings) -> Vec<Frame> {
        let frames = match self.estimates.take() {
            Some(estimates) => self.finished(self.voiced(estimates, settings), settings),
            None => self.frames(Lookahead::Whole, settings),
        };
        self.observations = Vec::new();
        frames
    }

    fn voiced(&self, mut estimates: Vec<Frame>, settings: &Settings) -> Vec<Frame> {
        apply_voicing(&mut estimates, false, settings);
        self.restore_track(0, &mut estimates);
        estimates
    }

    fn finished(&self, mut frames: Vec<Frame>, settings: &Settings) -> Vec<Frame> {
        frames.truncate(self.hops + 1);
        self.chords.iter().for_each(|chords| chords.lend_pitches(&mut frames, settings));
        frames
    }

    /// Gives frames, from number `first` on, the pitches of the pitch track, if this is one.
    fn restore_track(&self, first: usize, frames: &mut [Frame]) {
        for (frame, &pitch) in frames.iter_mut().zip(self.track.iter().skip(first)) {
            frame.pitch = pitch;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::signals::{RATE, REED, framed, tone};

    #[test]
    fn a_second_core_and_the_size_of_the_blocks_change_nothing() {
        let settings = Settings::default();
        let phrase = framed(&tone(196.0, REED, 3.0, |time| 200.0 * (2.0 * time).floor())).repeat(4);
        let perform = |mut recorder: Recorder, block: usize| {
            phrase.chunks(block).for_each(|samples| recorder.push(samples));
            recorder.finish().perform(Lookahead::Whole, &settings)
        };
        let alone = perform(Recorder::new(Hz(RATE), &settings), usize::MAX);
        assert_eq!(alone.notes().len(), 24);
        for block in [61, 100_000] {
            let helped = perform(Recorder::new(Hz(RATE), &settings).only_for(Lookahead::Whole), block);
            assert!(helped.frames == alone.frames && helped.notes() == alone.notes());
        }
    }
}
