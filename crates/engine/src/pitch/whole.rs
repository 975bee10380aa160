//! Decodes a whole recording's observations, a stretch at a time, while they are still being made.

use std::collections::VecDeque;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use super::decoder::Decoder;
use super::two_way::Backward;
use super::{Frame, Observation};

/// The hops that are decoded at a time, which bounds the memory.
const STRETCH_HOPS: usize = 2048;
/// How far past a stretch the decoder reads: a second, beyond which it remembers nothing that matters. The path is
/// chosen from as far again.
const OVERLAP_HOPS: usize = 256;

pub struct WholeDecoder {
    decoder: Decoder,
    waiting: usize,
    /// Those whose place on the path is still open.
    unsettled: VecDeque<Observation>,
    frames: Vec<Frame>,
}

impl WholeDecoder {
    pub fn new() -> Self {
        let decoder = Decoder::new(STRETCH_HOPS + OVERLAP_HOPS);
        Self { decoder, waiting: 0, unsettled: VecDeque::new(), frames: vec![Frame::SILENT] }
    }

    pub fn push(&mut self, observations: &[Observation]) {
        for &observation in observations {
            self.unsettled.push_back(observation);
            if self.unsettled.len() == 2 * OVERLAP_HOPS {
                self.settle(OVERLAP_HOPS);
            }
        }
    }

    /// Frame `n` stands at `n` hops. Its voicing is still to be decided.
    pub fn finish(mut self) -> Vec<Frame> {
        self.settle(self.unsettled.len());
        self.estimate(self.waiting);
        self.frames
    }

    fn settle(&mut self, count: usize) {
        for candidate in Observation::best_path(self.unsettled.make_contiguous()).into_iter().take(count) {
            let Some(observation) = self.unsettled.pop_front() else { return };
            self.waiting = self.decoder.push(&observation.choosing(candidate));
            if self.waiting == STRETCH_HOPS + OVERLAP_HOPS {
                self.estimate(STRETCH_HOPS);
            }
        }
    }

    fn estimate(&mut self, count: usize) {
        let (first, mut hindsight) = (self.frames.len(), [Backward::EMPTY; 2]);
        self.decoder.trace_path();
        self.frames.resize(first + self.waiting, Frame::SILENT);
        self.decoder.estimate(0, &mut self.frames[first..], &mut hindsight);
        self.frames.truncate(first + count);
        self.decoder.give_up(count);
        self.waiting -= count;
    }
}

/// A [`WholeDecoder`] on a thread of its own. The frames are the same.
pub struct BackgroundDecoder {
    sender: SyncSender<Vec<Observation>>,
    thread: JoinHandle<Vec<Frame>>,
}

impl BackgroundDecoder {
    /// The observations worth sending at a time, and how many such batches may be on their way.
    pub const BATCH: usize = 256;
    const BATCHES: usize = 32;

    /// `None` if the system has no thread to give.
    pub fn start() -> Option<Self> {
        let (mut decoder, (sender, batches)) = (WholeDecoder::new(), sync_channel::<Vec<_>>(Self::BATCHES));
        let work = move || {
            batches.into_iter().for_each(|batch| decoder.push(&batch));
            decoder.finish()
        };
        Some(Self { sender, thread: thread::Builder::new().name("perde-decoder".into()).spawn(work).ok()? })
    }

    pub fn push(&self, observations: Vec<Observation>) {
        // It fails only if the thread has panicked, which `finish` passes on.
        let _ = self.sender.send(observations);
    }

    pub fn finish(self) -> Vec<Frame> {
        drop(self.sender);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
