//! The three loops that nearly all the time goes into, vectorised for the processor found at run time.

use pulp::{Arch, Simd, WithSimd};

/// Values in a row of a layer: one for each semitone that the spectrum covers.
pub const ROW: usize = 96;
/// A layer's outputs are computed this many at a time, so their number must be a multiple of it.
pub const OUTPUT_GROUP: usize = 4;

/// One channel of a layer, across all semitones.
pub type Row = [f32; ROW];

/// `out = atoms · weights`, with the atoms laid end to end. Their length must be a multiple of [`ROW`].
pub fn mix(arch: Arch, atoms: &[f32], weights: &[f32], out: &mut [f32]) {
    struct Mix<'a>(&'a [f32], &'a [f32], &'a mut [f32]);
    impl WithSimd for Mix<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(atoms, weights, out) = self;
            let (atoms, out) = (S::as_simd_f32s(atoms).0, S::as_mut_simd_f32s(out).0);
            let length = out.len();
            for (block, out) in out.as_chunks_mut::<6>().0.iter_mut().enumerate() {
                let mut sums = [simd.splat_f32s(0.0); 6];
                for (atom, &weight) in atoms.chunks_exact(length).zip(weights) {
                    let weight = simd.splat_f32s(weight);
                    for (sum, &value) in sums.iter_mut().zip(&atom[6 * block..][..6]) {
                        *sum = simd.mul_add_e_f32s(weight, value, *sum);
                    }
                }
                *out = sums;
            }
        }
    }
    arch.dispatch(Mix(atoms, weights, out));
}

/// `weights ⊙= atomsᵀ · ratio`, with the atoms as for [`mix`].
pub fn reweigh(arch: Arch, atoms: &[f32], ratio: &[f32], weights: &mut [f32]) {
    struct Reweigh<'a>(&'a [f32], &'a [f32], &'a mut [f32]);
    impl WithSimd for Reweigh<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(atoms, ratio, weights) = self;
            let (atoms, ratio) = (S::as_simd_f32s(atoms).0, S::as_simd_f32s(ratio).0);
            for (atom, weight) in atoms.chunks_exact(ratio.len()).zip(weights) {
                let mut sums = [simd.splat_f32s(0.0); 3];
                for (a, r) in atom.as_chunks::<3>().0.iter().zip(ratio.as_chunks::<3>().0) {
                    for i in 0..3 {
                        sums[i] = simd.mul_add_e_f32s(a[i], r[i], sums[i]);
                    }
                }
                *weight *= simd.reduce_sum_f32s(simd.add_f32s(simd.add_f32s(sums[0], sums[1]), sums[2]));
            }
        }
    }
    arch.dispatch(Reweigh(atoms, ratio, weights));
}

/// `outputs = max(floor, bias + weights · inputs)` at every semitone. `weights` holds, for each
/// group of outputs and then each input, that input's weight in the outputs of the group.
pub fn dense(arch: Arch, weights: &[f32], bias: &[f32], floor: f32, inputs: &[Row], outputs: &mut [Row]) {
    struct Dense<'a>(&'a [f32], &'a [f32], f32, &'a [Row], &'a mut [Row]);
    impl WithSimd for Dense<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(weights, bias, floor, inputs, outputs) = self;
            let (floor, width) = (simd.splat_f32s(floor), 2 * S::F32_LANES);
            // Four outputs by two vectors of sums. With three, AVX2 runs out of registers and takes twice as long.
            for start in (0..ROW / width).map(|block| block * width) {
                let groups = weights.as_chunks::<OUTPUT_GROUP>().0.chunks_exact(inputs.len());
                let biases = bias.as_chunks::<OUTPUT_GROUP>().0;
                for ((weights, bias), outputs) in groups.zip(biases).zip(outputs.as_chunks_mut::<OUTPUT_GROUP>().0) {
                    let mut sums = [[floor; 2]; OUTPUT_GROUP];
                    for output in 0..OUTPUT_GROUP {
                        sums[output] = [simd.splat_f32s(bias[output]); 2];
                    }
                    for (weights, input) in weights.iter().zip(inputs) {
                        let input = S::as_simd_f32s(&input[start..start + width]).0;
                        for output in 0..OUTPUT_GROUP {
                            let weight = simd.splat_f32s(weights[output]);
                            for i in 0..2 {
                                sums[output][i] = simd.mul_add_e_f32s(weight, input[i], sums[output][i]);
                            }
                        }
                    }
                    for output in 0..OUTPUT_GROUP {
                        let row = S::as_mut_simd_f32s(&mut outputs[output][start..start + width]).0;
                        for i in 0..2 {
                            row[i] = simd.max_f32s(sums[output][i], floor);
                        }
                    }
                }
            }
        }
    }
    arch.dispatch(Dense(weights, bias, floor, inputs, outputs));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::random::Random;

    fn noise(count: usize, seed: u64) -> Vec<f32> {
        let mut random = Random::new(seed);
        (0..count).map(|_| random.normal()).collect()
    }

    #[test]
    fn the_dictionary_products_match_plain_loops_on_every_instruction_set() {
        let (atoms, weights, ratio) = (noise(7 * 288, 1), noise(7, 2), noise(288, 3));
        for arch in [Arch::new(), Arch::Scalar] {
            let (mut mixed, mut reweighed) = (vec![9.0; 288], weights.clone());
            mix(arch, &atoms, &weights, &mut mixed);
            reweigh(arch, &atoms, &ratio, &mut reweighed);
            for (bin, got) in mixed.iter().enumerate() {
                let plain: f32 = (0..7).map(|atom| atoms[atom * 288 + bin] * weights[atom]).sum();
                assert!((got - plain).abs() < 1e-4);
            }
            for (atom, got) in reweighed.iter().enumerate() {
                let plain: f32 = (0..288).map(|bin| atoms[atom * 288 + bin] * ratio[bin]).sum();
                assert!((got - plain * weights[atom]).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn a_layer_matches_plain_loops_on_every_instruction_set() {
        let (weights, bias, inputs) = (noise(8 * 5, 1), noise(8, 2), noise(5 * ROW, 3));
        let inputs = inputs.as_chunks::<ROW>().0;
        for arch in [Arch::new(), Arch::Scalar] {
            let mut outputs = [[9.0; ROW]; 8];
            dense(arch, &weights, &bias, 0.0, inputs, &mut outputs);
            for (o, row) in outputs.iter().enumerate() {
                for (at, got) in row.iter().enumerate() {
                    let sum: f32 = (0..5).map(|i| weights[o / 4 * 20 + i * 4 + o % 4] * inputs[i][at]).sum();
                    assert!((got - (sum + bias[o]).max(0.0)).abs() < 1e-4);
                }
            }
        }
    }
}
