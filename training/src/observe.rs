//! Runs the tracker over clips for its trainer, so that the features have one implementation.
//!
//! Standard input is clips of 16 kHz floats. For each hop it writes either each candidate's period and features as floats,
//! or the live pitch and the best path's pitch as floats and then the frame's features as bytes.

use std::io::{self, BufWriter, Read, Write};

use anyhow::Result;
use perde_engine::pitch::{Observation, Source, Tracker};
use perde_tuning::Hz;

const HOP_SAMPLES: usize = 64;

pub fn run(of_candidates: bool, clip_samples: usize) -> Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), BufWriter::with_capacity(1 << 20, io::stdout().lock()));
    let (mut tracker, mut bytes) = (Tracker::new(Hz(16_000.0)), vec![0; 4 * clip_samples]);
    while input.read_exact(&mut bytes).is_ok() {
        let samples: Vec<f32> = bytes.as_chunks().0.iter().map(|&float| f32::from_le_bytes(float)).collect();
        let mut live = Vec::new();
        tracker.reset();
        for hop in samples.chunks(HOP_SAMPLES) {
            tracker.process(hop, Source::Any, |_, observation| live.push(*observation));
            for candidate in tracker.candidates().iter().filter(|_| of_candidates) {
                let floats = [candidate.period].into_iter().chain(*candidate.features.as_array());
                floats.into_iter().try_for_each(|float| output.write_all(&float.to_le_bytes()))?;
            }
        }
        for (live, settled) in live.iter().zip(Observation::best_path(&live)).filter(|_| !of_candidates) {
            let pitches = [live.best_cents(), live.choosing(settled).best_cents()];
            output.write_all(pitches.map(f32::to_le_bytes).as_flattened())?;
            output.write_all(&live.features.as_bytes().map(i8::cast_unsigned))?;
        }
    }
    Ok(output.flush()?)
}
