//! Sounds for tests.

use std::f64::consts::TAU;

/// Steady tones together, each with up to eight partials that fall as 1/n.
pub fn chord(pitches: &[f32], seconds: f32, rate: u32) -> Vec<f32> {
    let partials =
        pitches.iter().flat_map(|&hz| (1..=8).map(move |n| (f64::from(n) * f64::from(hz), 0.1 / f64::from(n))));
    let partials: Vec<_> = partials.filter(|&(hz, _)| hz < 0.45 * f64::from(rate)).collect();
    let sample =
        |time: f64| partials.iter().map(|(hz, amplitude)| amplitude * (TAU * hz * time).sin()).sum::<f64>() as f32;
    (0..(seconds * rate as f32) as u32).map(|i| sample(f64::from(i) / f64::from(rate))).collect()
}

/// White noise of this RMS.
pub fn noise(length: usize, rms: f32) -> Vec<f32> {
    let mut random = perde_dsp::Random::new(1);
    (0..length).map(|_| rms * random.normal()).collect()
}
