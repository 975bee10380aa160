//! The synth's cost. Each iteration is one second at 48 kHz, so 5 ms is 0.5 % of a core.

use divan::{Bencher, black_box};
use perde_engine::notes::{NoteEvent, Sound, Voice};
use perde_engine::synth::{Monitor, Partials, Patch};
use perde_tuning::Hz;

const BLOCK: usize = 128;

fn main() {
    divan::main();
}

/// Every voice bends in every block.
fn play_a_second(bencher: Bencher, voices: u8, level: f32) {
    let mut monitor = Monitor::new(Hz(48_000.0), BLOCK);
    bencher.bench_local(|| {
        for block in 0..48_000 / BLOCK {
            monitor.begin(Patch { partials: Partials([0.5; Partials::COUNT]), level, ..Patch::default() });
            for voice in 0..voices {
                let pitch = Hz(110.0 + 50.0 * f64::from(voice) + (block % 7) as f64);
                let sound = Sound { pitch, centre: pitch, loudness: 0.7, brightness: 0.5 };
                monitor.note(40, NoteEvent::Change { voice: Voice(voice), sound });
            }
            black_box(monitor.finish(black_box(&[0.1; BLOCK])));
        }
    });
}

#[divan::bench(args = [1, 8, 16])]
fn voices(bencher: Bencher, voices: u8) {
    play_a_second(bencher, voices, 1.0);
}

#[divan::bench]
fn monitor_at_zero(bencher: Bencher) {
    play_a_second(bencher, 1, 0.0);
}
