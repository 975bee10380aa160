//! An audio file as the engine takes it: one channel, at a rate that it works at.

use std::ops::RangeInclusive;
use std::path::Path;

use perde_dsp::Resampler;
use perde_engine::Downmix;
use perde_tuning::{Hz, Seconds};

use crate::files::{AudioReader, FileError};

/// Audio at another rate is brought into this range by a whole factor.
const ENGINE_RATES_HZ: RangeInclusive<f64> = 8_000.0..=192_000.0;
/// A rate below this cannot hold even the lowest pitch that is tracked.
const LOWEST_USEFUL_RATE_HZ: f64 = 100.0;

pub struct MonoAudio {
    reader: AudioReader,
    /// Each sample becomes this many.
    stretch: u32,
    /// This many samples become one.
    squeeze: u32,
}

impl MonoAudio {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let reader = AudioReader::open(path)?;
        let stretch = (ENGINE_RATES_HZ.start() / reader.sample_rate()).ceil() as u32;
        let squeeze = (reader.sample_rate() / ENGINE_RATES_HZ.end()).ceil() as u32;
        Ok(Self { reader, stretch, squeeze })
    }

    pub fn rate(&self) -> Hz {
        Hz(self.reader.sample_rate() * f64::from(self.stretch) / f64::from(self.squeeze))
    }

    /// If the file states it.
    pub fn length(&self) -> Option<Seconds> {
        self.reader.length().map(Seconds)
    }

    /// Gives `take` all the samples, a block at a time, and returns the warnings of any damage to the file.
    pub fn stream(self, mut take: impl FnMut(&[f32])) -> Result<Vec<String>, FileError> {
        self.stream_while(|samples| {
            take(samples);
            true
        })
    }

    /// As [`stream`](Self::stream), for as long as `take` asks for more.
    pub fn stream_while(mut self, mut take: impl FnMut(&[f32]) -> bool) -> Result<Vec<String>, FileError> {
        let (channels, rate) = (self.reader.channels(), self.reader.sample_rate());
        if rate < LOWEST_USEFUL_RATE_HZ {
            return Ok(self.reader.warnings());
        }
        let mut downmix = Downmix::new(rate as f32);
        let mut resampler = (self.stretch != self.squeeze).then(|| Resampler::aligned(self.squeeze, self.stretch));
        let (mut mono, mut resampled) = (Vec::new(), Vec::new());
        while let Some(block) = self.reader.next_block()? {
            mono.resize(block.len() / channels, 0.0);
            downmix.process_interleaved(block, channels, &mut mono);
            match &mut resampler {
                Some(resampler) => resampler.extend(&mono, &mut resampled),
                None => std::mem::swap(&mut mono, &mut resampled),
            }
            if !take(&resampled) {
                return Ok(self.reader.warnings());
            }
            resampled.clear();
        }
        if let Some(resampler) = &mut resampler {
            resampler.flush(&mut resampled);
            take(&resampled);
        }
        Ok(self.reader.warnings())
    }
}
