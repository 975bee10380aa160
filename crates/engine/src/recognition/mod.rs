//! Pitch frames to tonic, makam and the tuning as performed.
//!
//! A [`Melody`] is smoothed into a `Line`, and summed into a `Profile`: histograms of what is held, what opens and
//! closes, what rises and what falls. Each peak of the profile is a candidate for the karar, and the `Model` weighs
//! every candidate with every makam, and then looks the likeliest up in its `Repertoire`.
//! [`HeldNote`] stands apart: it serves the audio thread.

mod held;
pub mod identify;
pub mod line;
pub mod matrix;
pub mod melody;
pub mod model;
mod performed;
pub mod profile;
pub mod register;
pub mod repertoire;
mod scales;
#[cfg(test)]
mod tests;

pub use held::HeldNote;
pub use identify::{Basis, CannotTell, Given, Guess, Identity, identify, percent};
pub use melody::Melody;
pub use performed::{Degree, perde_for};

/// Inside this module a pitch is a bare `f32` of cents, so that it vectorises.
pub const OCTAVE: f32 = 1200.0;
pub const COMMA: f32 = OCTAVE / 53.0;

/// The shortest way from one pitch class to another, from −600 to 600 cents.
fn fold(cents: f32) -> f32 {
    (cents + OCTAVE / 2.0).rem_euclid(OCTAVE) - OCTAVE / 2.0
}

/// Turns scores into the logarithms of probabilities that sum to 1, and returns the logarithm of their former sum.
pub fn normalise(scores: &mut [f32]) -> f32 {
    let highest = scores.iter().copied().fold(f32::MIN, f32::max);
    let total = highest + scores.iter().map(|score| (score - highest).exp()).sum::<f32>().ln();
    scores.iter_mut().for_each(|score| *score -= total);
    total
}

/// The index of the highest score, the first on a tie.
fn best(scores: impl IntoIterator<Item = f32>) -> usize {
    scores.into_iter().enumerate().min_by(|a, b| b.1.total_cmp(&a.1)).map_or(0, |(index, _)| index)
}
