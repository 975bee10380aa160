//! The one-voice engine's cost at each sample rate and lookahead, and its slowest block.
//!
//! It times every 64-sample block of a sung phrase several times over and keeps each block's least time, which leaves
//! out the operating system's interruptions and nothing else.

use std::f64::consts::TAU;
use std::time::Instant;

use perde_engine::{Engine, Settings};
use perde_tuning::{Hz, Seconds};

const BLOCK: usize = 64;
const SECONDS: f64 = 8.0;
const ROUNDS: usize = 7;

/// Four long notes with vibrato, breath and rests.
fn phrase(rate: f64) -> Vec<f32> {
    let (mut phase, mut noise) = (0.0, perde_dsp::Random::new(1));
    let sample = |n: usize| {
        let time = n as f64 / rate;
        phase += TAU * 196.0 * ((time / 2.0).floor() / 6.0 + 0.03 * (TAU * 5.5 * time).sin()).exp2() / rate;
        let tone: f64 = (1..9).map(f64::from).map(|k| (k * phase).sin() / k).sum();
        (0.1 * tone * f64::from(time % 2.0 < 1.8) + 0.003 * f64::from(noise.uniform())) as f32
    };
    (0..(SECONDS * rate) as usize).map(sample).collect()
}

fn measure(input: &str, rate: f64, lookahead_ms: f64, samples: &[f32]) {
    let mut engine = Engine::new(Hz(rate));
    let mut least = vec![f64::MAX; samples.len() / BLOCK];
    for _ in 0..ROUNDS {
        engine.set_lookahead(Seconds(lookahead_ms / 1000.0));
        for (block, least) in samples.chunks_exact(BLOCK).zip(&mut least) {
            let start = Instant::now();
            engine.process(block, &Settings::default(), &mut |_, event| _ = std::hint::black_box(event));
            *least = least.min(start.elapsed().as_secs_f64());
        }
    }
    let core = 100.0 * least.iter().sum::<f64>() / SECONDS;
    let slowest = 100.0 * least.iter().copied().fold(0.0, f64::max) * rate / BLOCK as f64;
    println!("| {input} | {} kHz | {lookahead_ms} ms | {core:.2} % | {slowest:.1} % |", rate / 1000.0);
}

fn main() {
    println!("| Input | Rate | Lookahead | Of a core | Slowest block, of its time |");
    for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        measure("Singing", rate, 0.0, &phrase(rate));
    }
    for lookahead_ms in [40.0, 200.0] {
        measure("Singing", 48_000.0, lookahead_ms, &phrase(48_000.0));
    }
    for (input, sample) in [("Silence", 0.0), ("Denormals", 1e-40)] {
        measure(input, 48_000.0, 0.0, &vec![sample; (SECONDS * 48_000.0) as usize]);
    }
}
