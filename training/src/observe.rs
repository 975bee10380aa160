//! Runs the tracker over clips for its trainer, so that the features have one implementation.
//!
//! Standard input is clips of 16 kHz floats. For each hop it writes either each candidate's period and features as floats,
//! the live pitch and the best path's pitch as floats and then the frame's features as bytes, or the note network's past
//! pitches and features as floats.

use std::io::{self, BufWriter, Read, Write};

use anyhow::Result;
use perde_engine::pitch::{ForwardPass, Networks, Observation, Source, Tracker};
use perde_tuning::Hz;

const HOP_SAMPLES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Network {
    Candidates,
    Frames,
    Notes,
}

pub fn run(network: Network, clip_samples: usize) -> Result<()> {
    let (mut input, mut output) = (io::stdin().lock(), BufWriter::with_capacity(1 << 20, io::stdout().lock()));
    let (tracker, mut bytes) = (Tracker::new(Hz(16_000.0)), vec![0; 4 * clip_samples]);
    let mut tracker = if network == Network::Candidates { tracker.always_searching() } else { tracker };
    while input.read_exact(&mut bytes).is_ok() {
        let samples: Vec<f32> = bytes.as_chunks().0.iter().map(|&float| f32::from_le_bytes(float)).collect();
        let mut live = Vec::new();
        tracker.reset();
        for hop in samples.chunks(HOP_SAMPLES) {
            tracker.process(hop, Source::Any, |_, observation| live.push(*observation));
            for candidate in tracker.candidates().iter().filter(|_| network == Network::Candidates) {
                let floats = [candidate.period].into_iter().chain(*candidate.features.as_array());
                floats.into_iter().try_for_each(|float| output.write_all(&float.to_le_bytes()))?;
            }
        }
        for (live, settled) in live.iter().zip(Observation::best_path(&live)).filter(|_| network == Network::Frames) {
            let pitches = [live.best_cents(), live.choosing(settled).best_cents()];
            output.write_all(pitches.map(f32::to_le_bytes).as_flattened())?;
            output.write_all(&live.features.as_bytes().map(i8::cast_unsigned))?;
        }
        let (mut pass, networks) = (ForwardPass::FRESH, Networks::in_use());
        for observation in live.iter().filter(|_| network == Network::Notes) {
            let hop = pass.step_frames(networks, observation).map(|hop| pass.step_notes(networks, observation, &hop));
            let inputs = hop.map(|hop| (hop.past, hop.features));
            let (past, features) = inputs.unwrap_or_else(|| (bytemuck::zeroed(), bytemuck::zeroed()));
            output.write_all(&[bytemuck::bytes_of(&past), bytemuck::bytes_of(&features)].concat())?;
        }
    }
    Ok(output.flush()?)
}
