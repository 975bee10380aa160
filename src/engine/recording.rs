//! The engine over audio that has already ended.

use std::iter;

use super::follower::Follower;
use super::{Lookahead, Settings, stand_in};
use crate::notes::{Performance, Segmenter, TimedEvent};
use crate::pitch::{Decoder, Frame, HOP, Observation, Source, Tracker};
use crate::tuning::{Hz, Seconds};

/// A whole recording is decoded this many hops at a time, to bound the memory.
const STRETCH_HOPS: usize = 2048;
/// How far past a stretch the decoder reads: a second, beyond which it remembers nothing that matters.
const OVERLAP_HOPS: usize = 256;

/// Makes a [`Recording`] from streamed samples, without keeping them.
pub struct Recorder {
    rate: Hz,
    tracker: Tracker,
    source: Source,
    observations: Vec<Observation>,
}

impl Recorder {
    pub fn new(rate: Hz, source: Source) -> Self {
        Self { rate, tracker: Tracker::new(rate), source, observations: Vec::new() }
    }

    /// Takes mono samples, in blocks of any size.
    pub fn push(&mut self, samples: &[f32]) {
        self.tracker.process(samples, self.source, |_, observation| self.observations.push(*observation));
    }

    /// The audio is taken to be followed by silence, as it would be in a host.
    pub fn finish(mut self) -> Recording {
        let hops = self.observations.len();
        self.push(&vec![0.0; (2.0 * Lookahead::LONGEST.0 * self.rate.0) as usize]);
        Recording { hops, ..Recording::new(self.observations) }
    }
}

/// Everything that the tracker observed in a piece of audio.
pub struct Recording {
    observations: Vec<Observation>,
    /// How many of them are of the audio itself, and not of the silence after it.
    hops: usize,
    /// For a pitch track, its own pitch at each frame, which is more exact than any measured.
    track: Vec<Option<Hz>>,
}

impl Recording {
    /// Takes consecutive observations. Time 0 is where the hop of the first begins.
    pub fn new(observations: Vec<Observation>) -> Self {
        Self { hops: observations.len(), observations, track: Vec::new() }
    }

    /// Takes a pitch track whose value `n` stands at `n` times `hop`. This is slow beside reading the track, so
    /// work that needs only the pitches should use them directly.
    pub fn from_pitch_track(hop: Seconds, pitches: &[Option<Hz>]) -> Self {
        let mut recorder = Recorder::new(stand_in::RATE, Source::Any);
        let track = stand_in::at_frames(hop, pitches);
        stand_in::play(&track, |samples| recorder.push(samples));
        Self { track, ..recorder.finish() }
    }

    /// The pitch frames alone, which do not depend on the tuning. Frame `n` stands at `n` hops.
    pub fn frames(&self, lookahead: Lookahead, settings: &Settings) -> Vec<Frame> {
        let mut frames = match lookahead {
            Lookahead::Whole => self.decode_whole(settings),
            Lookahead::Limited(time) => self.follow(time, settings, |_, _| {}),
        };
        frames.truncate(self.hops + 1);
        frames
    }

    pub fn perform(&self, lookahead: Lookahead, settings: &Settings) -> Performance {
        let Lookahead::Limited(time) = lookahead else {
            return Performance::of_whole(self.frames(lookahead, settings), &settings.phrasing);
        };
        let (mut segmenter, mut events) = (Segmenter::default(), Vec::new());
        let mut frames = self.follow(time, settings, |time, frames| {
            segmenter.step(frames, &settings.phrasing, &mut |event| events.push(TimedEvent { time, event }));
        });
        segmenter.release(&mut |event| events.push(TimedEvent { time: HOP * frames.len() as f64, event }));
        frames.truncate(self.hops + 1);
        Performance { frames, events }
    }

    /// Decodes as the live engine would. Calls `step` with each frame's time, and that frame with those seen after it.
    fn follow(&self, lookahead: Seconds, settings: &Settings, mut step: impl FnMut(Seconds, &[Frame])) -> Vec<Frame> {
        let (mut follower, mut frames, mut seen) = (Follower::new(), vec![Frame::SILENT], Vec::new());
        follower.reset(lookahead);
        for observation in
            self.observations.iter().chain(iter::repeat_n(&Observation::SILENT, Lookahead::hops(lookahead)))
        {
            follower.push(observation, settings.limits()).clone_into(&mut seen);
            self.restore_track(frames.len(), &mut seen);
            if let Some(&frame) = seen.first() {
                step(HOP * frames.len() as f64, &seen);
                frames.push(frame);
            }
        }
        frames
    }

    fn decode_whole(&self, settings: &Settings) -> Vec<Frame> {
        let (mut decoder, mut frames) = (Decoder::new(STRETCH_HOPS + OVERLAP_HOPS), vec![Frame::SILENT]);
        frames.reserve_exact(self.observations.len());
        for (observation, candidate) in self.observations.iter().zip(Observation::best_path(&self.observations)) {
            if decoder.push(&observation.choosing(candidate)) == STRETCH_HOPS + OVERLAP_HOPS {
                frames.extend(&decoder.decode(STRETCH_HOPS, settings.limits())[..STRETCH_HOPS]);
            }
        }
        frames.extend(decoder.decode(usize::MAX, settings.limits()));
        self.restore_track(0, &mut frames);
        frames
    }

    /// Gives frames, from number `first` on, the pitches of the pitch track, if this is one.
    fn restore_track(&self, first: usize, frames: &mut [Frame]) {
        for (frame, &pitch) in frames.iter_mut().zip(self.track.iter().skip(first)) {
            frame.pitch = pitch;
        }
    }
}
