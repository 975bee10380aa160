//! A fully connected layer in 16-bit integers: half the bytes of floats, twice the products to an instruction, and the
//! same sums on every processor.

use std::ops::Range;

use crate::Activation;
use crate::kernels::largest;
use crate::simd::{Pairs, Simd, Sixteen, Sums};
use crate::vectorised;

/// The inputs are scaled so that the largest is this. Each output's weights are then as large as its sum has room for.
const LARGEST_INPUT: f32 = 4096.0;
const MOST_WEIGHT: f32 = 500_000.0;
/// Adding this leaves a small float's nearest integer in its low bits.
const ROUNDER: f32 = (3 << 22) as f32;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Aligned(Pairs);

#[derive(Debug)]
pub struct Quantised {
    /// For each [`STRIP`](Self::STRIP) of outputs and each pair of inputs, the two weights of each output.
    weights: Vec<Aligned>,
    pairs: usize,
    /// What a step of each output's weights is worth. This and the bias are padded to whole strips.
    steps: Vec<f32>,
    bias: Vec<f32>,
}

impl Quantised {
    pub const MOST_INPUTS: usize = 224;
    const STRIP: usize = 16;

    /// `weights` has a row for each input, as long as `bias`. Only the `inputs` are taken, a multiple of two, and the
    /// bias only with the first.
    pub fn new(weights: &[f32], bias: &[f32], inputs: Range<usize>) -> Self {
        assert!(inputs.len().is_multiple_of(2) && inputs.len() <= Self::MOST_INPUTS);
        let (outputs, padded) = (bias.len(), bias.len().next_multiple_of(Self::STRIP));
        let at = |input: usize, output: usize| if output < outputs { weights[input * outputs + output] } else { 0.0 };
        let step = |output: usize| {
            let sizes = inputs.clone().map(|input| at(input, output).abs());
            let (largest, total) = (sizes.clone().fold(f32::MIN_POSITIVE, f32::max), sizes.sum::<f32>());
            (largest / f32::from(i16::MAX)).max(total / MOST_WEIGHT)
        };
        let (steps, mut laid_out) = (Vec::from_iter((0..padded).map(step)), Vec::new());
        for strip in (0..padded).step_by(Self::STRIP) {
            for input in inputs.clone().step_by(2) {
                laid_out.push(Aligned(std::array::from_fn(|lane| {
                    [input, input + 1].map(|input| (at(input, strip + lane) / steps[strip + lane]).round() as i16)
                })));
            }
        }
        let mut bias = if inputs.start == 0 { bias.to_vec() } else { Vec::new() };
        bias.resize(padded, 0.0);
        Self { weights: laid_out, pairs: inputs.len() / 2, steps, bias }
    }

    /// The input is `parts`, end to end, each a multiple of eight long. `OUT` is the outputs, a multiple of 16.
    #[inline(always)]
    pub fn linear<const OUT: usize>(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let mut sums = [0.0; OUT];
        self.add(parts, &mut sums);
        sums
    }

    #[inline(always)]
    pub fn rectified<const OUT: usize>(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let mut sums = self.linear(parts);
        crate::rectify(&mut sums);
        sums
    }

    /// Adds its outputs to `sums`.
    pub fn add(&self, parts: &[&[f32]], sums: &mut [f32]) {
        vectorised!(|simd| self.add_with(simd, parts, sums));
    }

    #[inline(always)]
    fn add_with<S: Simd>(&self, simd: S, parts: &[&[f32]], sums: &mut [f32]) {
        let mut most = 0.0_f32;
        for part in parts {
            most = most.max(largest(simd, part));
        }
        let (gain, step) = gain_and_step(most);
        let (mut inputs, mut filled) = ([0; Self::MOST_INPUTS], 0);
        for part in parts {
            for (stored, value) in inputs[filled..].as_chunks_mut::<8>().0.iter_mut().zip(part.as_chunks::<8>().0) {
                let rounded = simd.add_product([ROUNDER; 8], *value, [gain; 8]);
                (0..8).for_each(|lane| stored[lane] = rounded[lane].to_bits() as i16);
            }
            filled += part.len();
        }
        let (inputs, sums) = (&inputs.as_chunks().0[..self.pairs], sums.as_chunks_mut().0);
        let done = if S::IS_WIDE { self.add_strips::<8>(simd, inputs, step, sums, 0) } else { 0 };
        let done = self.add_strips::<4>(simd, inputs, step, sums, done);
        let done = self.add_strips::<3>(simd, inputs, step, sums, done);
        let done = self.add_strips::<2>(simd, inputs, step, sums, done);
        self.add_strips::<1>(simd, inputs, step, sums, done);
    }

    /// Takes `STRIPS` at a time from number `first` on, and says where it stopped.
    #[inline(always)]
    fn add_strips<const STRIPS: usize>(
        &self,
        simd: impl Simd,
        inputs: &[[i16; 2]],
        step: f32,
        outputs: &mut [Sixteen],
        mut first: usize,
    ) -> usize {
        let (steps, bias) = (self.steps.as_chunks().0, self.bias.as_chunks().0);
        for outputs in outputs[first..].as_chunks_mut::<STRIPS>().0 {
            let (mut strips, mut sums) = ([&self.weights[..0]; STRIPS], [[0; 16]; STRIPS]);
            for (strip, number) in strips.iter_mut().zip(first..) {
                *strip = &self.strip(number)[..inputs.len()];
            }
            for (pair, &input) in inputs.iter().enumerate() {
                let input = simd.repeated(input);
                for strip in 0..STRIPS {
                    sums[strip] = simd.add_pair_products(sums[strip], input, strips[strip][pair].0);
                }
            }
            for ((output, sums), strip) in outputs.iter_mut().zip(sums).zip(first..) {
                let scale = simd.wide_mul(steps[strip], [step; 16]);
                *output = simd.wide_add_product(simd.wide_add(*output, bias[strip]), floats(sums), scale);
            }
            first += STRIPS;
        }
        first
    }

    #[inline(always)]
    fn strip(&self, strip: usize) -> &[Aligned] {
        &self.weights[strip * self.pairs..][..self.pairs]
    }

    /// `N` input vectors at once, a multiple of 48, each down a column. The `outputs` are a multiple of four.
    pub fn by_many<const N: usize>(&self, inputs: &[[f32; N]], activation: Activation, outputs: &mut [[f32; N]]) {
        vectorised!(|simd| self.by_many_with(simd, inputs, activation, outputs));
    }

    #[inline(always)]
    fn by_many_with<S: Simd, const N: usize>(
        &self,
        simd: S,
        inputs: &[[f32; N]],
        activation: Activation,
        outputs: &mut [[f32; N]],
    ) {
        match S::IS_WIDE {
            true => self.by_blocks::<3, N>(simd, inputs, activation, outputs),
            false => self.by_blocks::<1, N>(simd, inputs, activation, outputs),
        }
    }

    /// Takes `BLOCKS` times sixteen columns at a time.
    #[inline(always)]
    fn by_blocks<const BLOCKS: usize, const N: usize>(
        &self,
        simd: impl Simd,
        inputs: &[[f32; N]],
        activation: Activation,
        outputs: &mut [[f32; N]],
    ) {
        let (gain, step) = gain_and_step(largest(simd, inputs.as_flattened()));
        let floor = [if activation == Activation::Rectified { 0.0 } else { f32::MIN }; 16];
        let mut packed = [[Aligned([[0; 2]; 16]); BLOCKS]; Self::MOST_INPUTS / 2];
        for first in (0..N / 16).step_by(BLOCKS) {
            for (packed, [even, odd]) in packed.iter_mut().zip(inputs.as_chunks().0) {
                for (packed, block) in packed.iter_mut().zip(first..) {
                    packed.0 = paired(simd, even.as_chunks().0[block], odd.as_chunks().0[block], gain);
                }
            }
            for (group, outputs) in outputs.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let mut sums = [[[0; 16]; BLOCKS]; 4];
                for (weights, input) in self.strip(group / 4).iter().zip(&packed) {
                    let weights = &weights.0.as_chunks::<4>().0[group % 4];
                    for output in 0..4 {
                        let weight = simd.repeated(weights[output]);
                        for block in 0..BLOCKS {
                            sums[output][block] = simd.add_pair_products(sums[output][block], weight, input[block].0);
                        }
                    }
                }
                for ((stored, sums), output) in outputs.iter_mut().zip(sums).zip(4 * group..) {
                    let (bias, scale) = ([self.bias[output]; 16], [self.steps[output] * step; 16]);
                    for (stored, sums) in stored.as_chunks_mut().0[first..].iter_mut().zip(sums) {
                        *stored = simd.wide_max(simd.wide_add_product(bias, floats(sums), scale), floor);
                    }
                }
            }
        }
    }
}

/// Put together in whole words, which takes no shuffling of lanes.
#[inline(always)]
fn paired(simd: impl Simd, even: Sixteen, odd: Sixteen, gain: f32) -> Pairs {
    let (low, high) =
        (simd.wide_add_product([ROUNDER; 16], even, [gain; 16]), simd.wide_add_product([ROUNDER; 16], odd, [gain; 16]));
    let mut words = [0_u32; 16];
    for lane in 0..16 {
        words[lane] = low[lane].to_bits() & 0xffff | high[lane].to_bits() << 16;
    }
    pulp::cast(words)
}

/// What the inputs are multiplied by, and its inverse.
#[inline(always)]
fn gain_and_step(largest: f32) -> (f32, f32) {
    (LARGEST_INPUT / largest.max(1e-6), largest.max(1e-6) / LARGEST_INPUT)
}

#[inline(always)]
fn floats(sums: Sums) -> Sixteen {
    let mut floats = [0.0; 16];
    (0..16).for_each(|lane| floats[lane] = sums[lane] as f32);
    floats
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::simd::with_each_simd;

    #[test]
    fn both_kernels_give_the_same_bits_everywhere_and_agree_with_the_plain_loop() {
        let mut random = Random::new(1);
        for (rows, columns) in [(8, 16), (56, 48), (144, 320), (224, 96)] {
            let (weights, bias) = (random.noise(rows * columns, 1.0), random.noise(columns, 1.0));
            let (layer, inputs) = (Quantised::new(&weights, &bias, 0..rows), random.noise(rows * 96, 1.0));
            let (inputs, mut many) = (inputs.as_chunks::<96>().0, vec![[9.0; 96]; columns]);
            layer.by_many(inputs, Activation::Rectified, &mut many);
            let all = with_each_simd!(|simd| {
                let mut outputs = vec![[9.0; 96]; columns];
                layer.by_many_with(simd, inputs, Activation::Rectified, &mut outputs);
                outputs
            });
            assert!(all.iter().all(|outputs| *outputs == many));
            for lane in (0..96).step_by(5) {
                let (input, mut one) = (Vec::from_iter(inputs.iter().map(|input| input[lane])), vec![1.0; columns]);
                layer.add(&[&input[..8], &input[8..]], &mut one);
                let all = with_each_simd!(|simd| {
                    let mut sums = vec![1.0; columns];
                    layer.add_with(simd, &[&input], &mut sums);
                    sums
                });
                assert!(all.iter().all(|sums| *sums == one));
                for column in 0..columns {
                    let plain = bias[column] + (0..rows).map(|n| input[n] * weights[n * columns + column]).sum::<f32>();
                    assert!((one[column] - 1.0 - plain).abs() < 0.01, "{} for {plain}", one[column] - 1.0);
                    assert!((many[column][lane] - plain.max(0.0)).abs() < 0.01);
                }
            }
        }
    }

    #[test]
    fn the_largest_sum_does_not_overflow() {
        let layer = Quantised::new(&[-3.0; 16 * 224], &[0.0; 16], 0..224);
        assert!(layer.linear::<16>(&[&[-500.0; 224]]).iter().all(|sum| (sum / 336_000.0 - 1.0).abs() < 1e-3));
    }

    #[test]
    fn a_layer_in_two_parts_counts_its_bias_once() {
        let [first, second] = [0..8, 8..16].map(|inputs| Quantised::new(&[0.5; 256], &[7.0; 16], inputs));
        let mut sums: [f32; 16] = first.linear(&[&[1.0; 8]]);
        second.add(&[&[2.0; 8]], &mut sums);
        assert!(sums.iter().all(|sum| (sum - 19.0).abs() < 1e-3));
    }
}
