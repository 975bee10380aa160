//! The cost of hearing chords. Each iteration is one second of audio, so 10 ms is 1 % of a core.

use divan::Bencher;
use perde_engine::{Engine, Settings, Voices};
use perde_tuning::Hz;

fn main() {
    divan::main();
}

fn play_a_second(bencher: Bencher, rate: u32, hear: fn(&mut Settings), level: f32) {
    let saws = |time: f32| [110.0, 220.0, 271.2, 330.0].iter().map(|hz| (hz * time).fract() - 0.5).sum::<f32>();
    let samples: Vec<f32> = (0..rate).map(|i| level * saws(i as f32 / rate as f32)).collect();
    let (mut engine, mut settings) = (Engine::new(Hz(rate.into())), Settings::default());
    hear(&mut settings);
    bencher.bench_local(|| {
        samples
            .chunks(128)
            .for_each(|block| engine.process(block, &settings, &mut |_, event| _ = std::hint::black_box(event)));
    });
}

#[divan::bench(args = [48_000, 192_000])]
fn chord(bencher: Bencher, rate: u32) {
    play_a_second(bencher, rate, |it| it.voices = Voices::Poly, 0.1);
}

#[divan::bench]
fn silence(bencher: Bencher) {
    play_a_second(bencher, 48_000, |it| it.voices = Voices::Poly, 0.0);
}

#[divan::bench]
fn one_voice(bencher: Bencher) {
    play_a_second(bencher, 48_000, |_| (), 0.1);
}

#[divan::bench]
fn strings(bencher: Bencher) {
    play_a_second(bencher, 48_000, |it| it.strings = true, 0.1);
}
