//! The engine over audio that has already ended.

use super::{Lookahead, Settings};
use crate::notes::{Performance, Segmenter, TimedEvent};
use crate::pitch::{Decoder, Frame, HOP, Observation, Source, Tracker};
use crate::tuning::{Hz, Seconds};

/// Makes a [`Recording`] from streamed samples, without keeping them.
pub struct Recorder {
    tracker: Tracker,
    source: Source,
    observations: Vec<Observation>,
}

impl Recorder {
    pub fn new(rate: Hz, source: Source) -> Self {
        Self { tracker: Tracker::new(rate), source, observations: Vec::new() }
    }

    /// Takes mono samples, in blocks of any size.
    pub fn push(&mut self, samples: &[f32]) {
        self.tracker.process(samples, self.source, |_, observation| self.observations.push(*observation));
    }

    pub fn finish(self) -> Recording {
        Recording::new(self.observations)
    }
}

/// Everything that the tracker observed in a piece of audio.
pub struct Recording {
    observations: Vec<Observation>,
}

impl Recording {
    /// Takes consecutive observations. Time 0 is where the hop of the first begins.
    pub fn new(observations: Vec<Observation>) -> Self {
        Self { observations }
    }

    /// Takes a pitch track whose value `n` stands at `n` times `hop`. This is slow beside reading the track, so
    /// work that needs only the pitches should use them directly.
    pub fn from_pitch_track(hop: Seconds, pitches: &[Option<Hz>]) -> Self {
        const RATE: f64 = 16_000.0;
        let mut recorder = Recorder::new(Hz(RATE), Source::Any);
        let mut phase = 0.0;
        for n in 0..(pitches.len() as f64 * hop.0 * RATE) as usize {
            let pitch = pitches.get((n as f64 / RATE / hop.0).round() as usize).copied().flatten();
            phase += pitch.map_or(0.0, |hz| std::f64::consts::TAU * hz.0 / RATE);
            recorder.push(&[pitch.map_or(0.0, |_| 0.2 * phase.sin() as f32)]);
        }
        recorder.finish()
    }

    /// The pitch frames alone, which do not depend on the tuning. Frame `n` stands at `n` hops.
    pub fn frames(&self, _lookahead: Lookahead, settings: &Settings) -> Vec<Frame> {
        let frames = self.observations.iter().map(|observation| Decoder::frame(observation, settings.gate));
        std::iter::once(Frame::SILENT).chain(frames).collect()
    }

    pub fn perform(&self, lookahead: Lookahead, settings: &Settings) -> Performance {
        let frames = self.frames(lookahead, settings);
        let (mut segmenter, mut events) = (Segmenter::default(), Vec::new());
        for (n, frame) in frames.iter().chain([&Frame::SILENT]).enumerate() {
            let time = HOP * n as f64;
            segmenter.step(frame, &settings.phrasing, &mut |event| events.push(TimedEvent { time, event }));
        }
        Performance { frames, events }
    }
}
