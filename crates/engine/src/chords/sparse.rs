//! The paper's sparse updates, a frame at a time: which atoms, mixed, explain this spectrum?

use perde_dsp::kernels::{fused_dot, mix_rows};
use perde_dsp::vectorised;

use super::spectrum::BINS;

/// Updates a frame. Fewer leave a new note's weight a frame behind; more only cost time, as each frame starts from the last.
const ITERATIONS: usize = 4;
/// The paper's λ. At 0 a note is shared among its neighbours; much higher, soft notes vanish beside loud ones.
const SPARSITY: f32 = 0.03;
/// Share of the weight spread evenly before each frame. At 0 a silent atom could never return; near 1 the warm start is lost.
const RESTART: f32 = 0.2;
/// Least value of the model and of a weight: keeps division safe and denormals away.
pub const TINY: f32 = 1e-9;
/// Bins between the centres of the broad atoms that take up noise and thumps, which no note should answer for.
const NOISE_SPACING: usize = 24;
const NOISE_ATOMS: usize = BINS / NOISE_SPACING + 1;

/// The paper's equations 5 and 6: `w ← w + λ w² / ‖w‖₂²`, then `w ← w / ‖w‖₁`.
pub fn sharpen(weights: &mut [f32], sparsity: f32) {
    let (mut sums, mut squares) = ([0.0; 8], [0.0; 8]);
    for chunk in weights.chunks(8) {
        for ((sum, square), weight) in sums.iter_mut().zip(&mut squares).zip(chunk) {
            *sum += weight;
            *square += weight * weight;
        }
    }
    let boost = sparsity / squares.iter().sum::<f32>().max(TINY * TINY);
    let scale = 1.0 / (sums.iter().sum::<f32>() + sparsity).max(TINY);
    for weight in weights {
        *weight = ((*weight + boost * *weight * *weight) * scale).max(TINY);
    }
}

/// Keeps each atom's weight from frame to frame. `new` allocates; nothing else does.
pub struct Decomposer {
    noise: Vec<f32>,
    /// The noise atoms' weights, then the dictionary's.
    weights: Vec<f32>,
}

impl Decomposer {
    pub fn new(most_atoms: usize) -> Self {
        let band = |atom: usize| {
            let shape = move |bin: usize| NOISE_SPACING.saturating_sub(bin.abs_diff(atom * NOISE_SPACING)) as f32;
            let sum: f32 = (0..BINS).map(shape).sum();
            (0..BINS).map(move |bin| shape(bin) / sum)
        };
        Self { noise: (0..NOISE_ATOMS).flat_map(band).collect(), weights: vec![0.0; NOISE_ATOMS + most_atoms] }
    }

    pub fn reset(&mut self) {
        self.weights.fill(0.0);
    }

    /// Each atom's share of `spectrum`. The spectrum and every atom sum to 1.
    pub fn explain(&mut self, atoms: &[f32], spectrum: &[f32; BINS]) -> &[f32] {
        let weights = &mut self.weights[..NOISE_ATOMS + atoms.len() / BINS];
        let even = RESTART / weights.len() as f32;
        weights.iter_mut().for_each(|weight| *weight = *weight * (1.0 - RESTART) + even);
        let (mut ratio, mut noise) = ([0.0; BINS], [0.0; BINS]);
        for _ in 0..ITERATIONS {
            let (noise_weights, note_weights) = weights.split_at_mut(NOISE_ATOMS);
            vectorised!(|simd| {
                mix_rows(simd, atoms, note_weights, &mut ratio);
                mix_rows(simd, &self.noise, noise_weights, &mut noise);
                for bin in 0..BINS {
                    ratio[bin] = spectrum[bin] / (ratio[bin] + noise[bin]).max(TINY);
                }
                for (atoms, weights) in [(atoms, note_weights), (&self.noise, noise_weights)] {
                    for (atom, weight) in atoms.as_chunks::<BINS>().0.iter().zip(weights) {
                        *weight *= fused_dot(simd, atom, &ratio);
                    }
                }
            });
            sharpen(weights, SPARSITY);
        }
        &weights[NOISE_ATOMS..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sharpening_follows_the_papers_equations() {
        // ‖w‖² = 0.625, so λ = 0.5 adds 0.45 and 0.05, and the sum becomes 1.5.
        let mut weights = [0.75, 0.25];
        sharpen(&mut weights, 0.5);
        assert!((weights[0] - 0.8).abs() < 1e-6 && (weights[1] - 0.2).abs() < 1e-6);
    }

    #[test]
    fn a_mix_of_two_atoms_is_taken_apart_though_they_and_a_third_share_a_partial() {
        let mut atoms = vec![0.0; 3 * BINS];
        for (atom, bins) in [[50, 86], [86, 140], [86, 122]].iter().enumerate() {
            bins.iter().for_each(|bin| atoms[atom * BINS + bin] = 0.5);
        }
        let spectrum = std::array::from_fn(|bin| 0.6 * atoms[bin] + 0.4 * atoms[2 * BINS + bin]);
        let mut decomposer = Decomposer::new(3);
        decomposer.explain(&atoms, &spectrum);
        let weights = decomposer.explain(&atoms, &spectrum);
        assert!((weights[0] - 0.6).abs() < 0.02 && weights[1] < 0.02 && (weights[2] - 0.4).abs() < 0.02, "{weights:?}");
    }
}
