//! Warnings of what in a recording may have cost it notes.

use std::path::Path;

use perde_engine::notes::Drift;
use perde_engine::pitch::{Frame, HOP, Outside, Source};
use perde_engine::settings::Named;
use perde_engine::{CLIPPING, Settings};

use super::console;

/// This many samples in a row at full scale are a flattened peak. One or two are a file that was normalised.
const FLAT_SAMPLES: usize = 3;
const FEWEST_FLAT_PEAKS: usize = 10;
/// A pitch outside the range counts once it has lasted for this many hops, as a note would.
const SHORTEST_HOPS: usize = 30;

#[derive(Default)]
pub struct Clipping {
    run: usize,
    flat_peaks: usize,
}

impl Clipping {
    pub fn hear(&mut self, samples: &[f32]) {
        // This loop is vectorised, and the next is not.
        if !samples.iter().fold(false, |clips, sample| clips | (sample.abs() >= CLIPPING)) {
            self.run = 0;
            return;
        }
        for sample in samples {
            self.run = if sample.abs() >= CLIPPING { self.run + 1 } else { 0 };
            self.flat_peaks += usize::from(self.run == FLAT_SAMPLES);
        }
    }

    pub fn warn(&self, path: &Path) {
        if self.flat_peaks >= FEWEST_FLAT_PEAKS {
            let (path, peaks) = (path.display(), self.flat_peaks);
            console::warn(format_args!("{path}: the audio is clipped, at {peaks} peaks; record it with less gain"));
        }
    }
}

pub fn warn_of_range(path: &Path, frames: &[Frame], source: Source) {
    for (side, words) in [(Outside::TooLow, "too low"), (Outside::TooHigh, "too high")] {
        let runs = frames.chunk_by(|a, b| a.outside == b.outside);
        let hops: usize =
            runs.filter(|run| run[0].outside == Some(side) && run.len() >= SHORTEST_HOPS).map(<[_]>::len).sum();
        if hops > 0 {
            let (path, seconds, (low, high)) = (path.display(), HOP.0 * hops as f64, source.range());
            console::warn(format_args!(
                "{path}: {seconds:.1} s of it is {words} for --source {}, which goes from {:.0} to {:.0} Hz",
                Source::TABLE[source.position() as usize].1,
                low.0,
                high.0
            ));
        }
    }
}

pub fn warn_of_drift(path: &Path, frames: &[Frame], settings: &Settings) {
    let drift = Drift::greatest(frames, settings).0;
    if drift.abs() > Drift::WORTH_A_WARNING.0 {
        let (path, cents, side) = (path.display(), drift.abs(), if drift < 0.0 { "below" } else { "above" });
        console::warn(format_args!(
            "{path}: the pitch drifts to {cents:.0} cents {side} the tonic, so perdes may be wrong; transcribe has --follow-tonic on"
        ));
    }
}
