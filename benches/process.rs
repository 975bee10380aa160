//! The plugin's `process`, called by a CLAP host. Each iteration is one second of singing, so 10 ms is 1 % of a core.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/plugin/rig/mod.rs"]
mod rig;

use divan::Bencher;
use perde_engine::{Engine, Settings};
use perde_tuning::Hz;
use rig::host::Host;
use rig::signal::{phrase, silence};

const RATE: f64 = 48_000.0;

fn main() {
    divan::main();
}

fn singing() -> Vec<f32> {
    phrase(RATE)[24_000..72_000].to_vec()
}

fn play(bencher: Bencher, settings: &[(&str, &str)], samples: &[f32], block: usize) {
    let mut host = Host::linked();
    settings.iter().for_each(|(name, text)| host.set(name, text));
    host.activate(RATE);
    bencher.bench_local(|| {
        samples.chunks(block).for_each(|block| host.process(block, block));
        host.wire.sent.clear();
    });
}

/// What the plugin adds is the difference between this and `defaults`.
#[divan::bench]
fn engine_alone(bencher: Bencher) {
    let (mut engine, samples) = (Engine::new(Hz(RATE)), singing());
    bencher.bench_local(|| {
        samples.chunks(256).for_each(|block| {
            engine.process(block, &Settings::default(), &mut |_, event| _ = std::hint::black_box(event))
        })
    });
}

#[divan::bench(args = [32, 256, 2048])]
fn defaults(bencher: Bencher, block: usize) {
    play(bencher, &[], &singing(), block);
}

#[divan::bench]
fn in_silence(bencher: Bencher) {
    play(bencher, &[], &silence(RATE, 1.0), 256);
}

#[divan::bench]
fn with_lookahead_expression_and_monitor(bencher: Bencher) {
    play(bencher, &[("Lookahead", "200"), ("Expression", "100"), ("Monitor", "100")], &singing(), 256);
}
