//! An audio file as the engine takes it: one channel, at a rate that it works at.

use std::ops::RangeInclusive;
use std::path::Path;

use super::console;
use crate::engine::Downmix;
use crate::files::{AudioReader, FileError};
use crate::tuning::Hz;

/// Audio at another rate is brought into this range by a whole factor.
const ENGINE_RATES_HZ: RangeInclusive<f64> = 8_000.0..=192_000.0;
/// A rate below this cannot hold even the lowest pitch that is tracked.
const LOWEST_USEFUL_RATE_HZ: f64 = 100.0;

pub struct MonoAudio {
    reader: AudioReader,
    /// Each sample becomes this many.
    stretch: usize,
    /// This many samples become one.
    squeeze: usize,
}

impl MonoAudio {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let reader = AudioReader::open(path)?;
        let stretch = (ENGINE_RATES_HZ.start() / reader.sample_rate()).ceil() as usize;
        let squeeze = (reader.sample_rate() / ENGINE_RATES_HZ.end()).ceil() as usize;
        Ok(Self { reader, stretch, squeeze })
    }

    pub fn rate(&self) -> Hz {
        Hz(self.reader.sample_rate() * self.stretch as f64 / self.squeeze as f64)
    }

    /// Gives `take` all the samples, a block at a time, and then warns of any damage to the file.
    pub fn stream(mut self, mut take: impl FnMut(&[f32])) -> Result<(), FileError> {
        let (channels, rate) = (self.reader.channels(), self.reader.sample_rate());
        let mut downmix = Downmix::new(rate as f32);
        let (mut mono, mut resampled, mut previous) = (Vec::new(), Vec::new(), 0.0);
        while rate >= LOWEST_USEFUL_RATE_HZ
            && let Some(block) = self.reader.next_block()?
        {
            // What a squeeze left over stays at the front.
            let kept = mono.len();
            mono.resize(kept + block.len() / channels, 0.0);
            downmix.process_interleaved(block, channels, &mut mono[kept..]);
            resampled.clear();
            if self.squeeze > 1 {
                resampled.extend(mono.chunks_exact(self.squeeze).map(|run| run.iter().sum::<f32>() / run.len() as f32));
                mono.drain(..resampled.len() * self.squeeze);
            } else if self.stretch > 1 {
                for sample in mono.drain(..) {
                    let step = (sample - previous) / self.stretch as f32;
                    resampled.extend((1..=self.stretch).map(|steps| previous + step * steps as f32));
                    previous = sample;
                }
            } else {
                std::mem::swap(&mut mono, &mut resampled);
            }
            take(&resampled);
        }
        self.reader.warnings().iter().for_each(console::warn);
        Ok(())
    }
}
