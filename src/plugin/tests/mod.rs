//! What only the editor can ask for or see, from the audio thread through the bridge to the worker.

mod files;
mod history;
mod synth_test;
mod takes;

use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nice_plug::prelude::Param;
use perde_engine::midi::Message;
use perde_formats::files::FileError;
use perde_tuning::Hz;

use super::Processor;
use super::transport::Position;
use crate::bridge::{Bridge, Job, Notice, Worker};

const RATE: f64 = 16_000.0;
const BLOCK: usize = 160;

struct Stand {
    bridge: Arc<Bridge>,
    processor: Processor,
    sent: Vec<Message>,
    host_takes_events: bool,
    _worker: Worker,
}

impl Stand {
    fn new() -> Self {
        Self::on(Bridge::new(Arc::default()))
    }

    fn on(bridge: Arc<Bridge>) -> Self {
        let (processor, _worker) = (Processor::new(&bridge, Hz(RATE)), Worker::start(bridge.clone()).unwrap());
        Self { bridge, processor, sent: Vec::new(), host_takes_events: true, _worker }
    }

    /// With the transport stopped.
    fn play(&mut self, samples: &[f32]) -> Vec<f32> {
        self.play_at(samples, |_| None)
    }

    /// `position` is given the seconds since the first sample.
    fn play_at(&mut self, samples: &[f32], position: impl Fn(f64) -> Option<Position>) -> Vec<f32> {
        if self.processor.has_stale_lookahead() {
            self.processor.take_lookahead();
        }
        let mut samples = samples.to_vec();
        for (index, block) in samples.chunks_mut(BLOCK).enumerate() {
            self.processor.process(&mut [block], position((index * BLOCK) as f64 / RATE), &mut |_, message| {
                self.sent.extend(self.host_takes_events.then_some(message));
                self.host_takes_events
            });
        }
        samples
    }

    fn run(&self, job: Job) -> Result<(), FileError> {
        self.bridge.request(job.clone());
        eventually(|| !self.bridge.is_busy());
        match self.bridge.take_notice() {
            Some(Notice::Done(done)) if done == job => Ok(()),
            Some(Notice::Loaded(path, None)) if Job::LoadScala(path.clone()) == job => Ok(()),
            Some(Notice::Failed(failed, error)) if failed == job => Err(error),
            other => panic!("{job:?} gave {other:?}"),
        }
    }
}

fn set(param: &impl Param, text: &str) {
    // SAFETY: the parameter outlives the call, and the test stands in for the host.
    unsafe { param.as_ptr()._internal_set_normalized_value(param.string_to_normalized_value(text).unwrap()) };
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn rest(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * RATE).round() as usize]
}

fn tone(hz: f64, seconds: f64) -> Vec<f32> {
    let sample = |time: f64| {
        let wave: f64 = [1.0, 2.0, 3.0, 4.0].iter().map(|n| (TAU * n * hz * time).sin() / n).sum();
        (0.15 * wave * (time.min(seconds - time) / 0.005).min(1.0)) as f32
    };
    (0..rest(seconds).len()).map(|n| sample(n as f64 / RATE)).collect()
}

fn above(tonic: f64, commas: f64) -> f64 {
    tonic * (commas / 53.0).exp2()
}

fn cents(pitch: f64, from: f64) -> f64 {
    Hz(pitch).above(Hz(from)).0
}
