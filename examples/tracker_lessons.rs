//! Runs the tracker over clips for its trainer, so that the features have one implementation.
//!
//! `tracker_lessons judge|listener SAMPLES` reads clips of that many 16 kHz floats from standard input. For each hop it
//! writes, to teach the judge, each candidate's period and traits as floats; or, to teach the listener, the live pitch
//! and the best path's pitch as floats and then the cues as bytes.

use std::io::{self, BufWriter, Read, Write};

use perde::lab::pitch::{Observation, Source, Tracker};
use perde::lab::tuning::Hz;

const HOP_SAMPLES: usize = 64;

fn main() -> io::Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let usage = || io::Error::other("usage: tracker_lessons judge|listener SAMPLES");
    let [pupil, length] = &args[..] else { return Err(usage()) };
    let mut bytes = vec![0; 4 * length.parse::<usize>().map_err(|_| usage())?];
    let (mut input, mut output) = (io::stdin().lock(), BufWriter::with_capacity(1 << 20, io::stdout().lock()));
    let mut tracker = Tracker::new(Hz(16_000.0));
    while input.read_exact(&mut bytes).is_ok() {
        let samples: Vec<f32> = bytes.as_chunks().0.iter().map(|&float| f32::from_le_bytes(float)).collect();
        let mut live = Vec::new();
        tracker.reset();
        for hop in samples.chunks(HOP_SAMPLES) {
            tracker.process(hop, Source::Any, |_, observation| live.push(*observation));
            for (period, traits) in tracker.lesson().filter(|_| pupil == "judge") {
                [period].iter().chain(traits).try_for_each(|float| output.write_all(&float.to_le_bytes()))?;
            }
        }
        for (live, settled) in live.iter().zip(Observation::best_path(&live)).filter(|_| pupil == "listener") {
            let (pitch, cues) = live.lesson();
            output.write_all([pitch, live.choosing(settled).lesson().0].map(f32::to_le_bytes).as_flattened())?;
            output.write_all(&cues.map(i8::cast_unsigned))?;
        }
    }
    output.flush()
}
