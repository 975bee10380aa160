//! What recognition costs once the pitches are read.

use divan::{Bencher, black_box};
use perde_engine::pitch::{Frame, HOP};
use perde_engine::recognition::{Given, HeldNote, Melody, identify};
use perde_tuning::{Commas, Hz};

fn main() {
    divan::main();
}

/// A wander through Hicaz with vibrato, three notes a second.
fn frames(seconds: usize) -> Vec<Frame> {
    const HICAZ: [f64; 8] = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0];
    let frame = |n: usize| {
        let time = n as f64 * HOP.0;
        let note = (3.0 * time).floor();
        let degree = 3.5 + 2.0 * (0.37 * note).sin() + 1.9 * (1.13 * note).sin();
        let commas = HICAZ[degree.round() as usize] + (35.0 * time).sin();
        Frame { pitch: Some(Hz(220.0).shifted(Commas(commas))), ..Frame::SILENT }
    };
    (0..(seconds as f64 / HOP.0) as usize).map(frame).collect()
}

#[divan::bench(args = [30, 300, 3000])]
fn identify_seconds(bencher: Bencher, seconds: usize) {
    let melody = Melody::from_frames(&frames(seconds));
    bencher.bench(|| identify(black_box(&melody), Given::default()));
}

/// 1 ms is 0.01 % of a core.
#[divan::bench]
fn wait_ten_seconds_for_a_held_note(bencher: Bencher) {
    let (frames, mut held) = (frames(10), HeldNote::default());
    bencher.bench_local(|| frames.iter().filter_map(|frame| held.push(black_box(frame))).count());
}
