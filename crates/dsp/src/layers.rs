//! The two kinds of layer that every network is made of.

use crate::curves::{sigmoid, tanh};
use crate::kernels::{LANES, Term, add_rows};
use crate::simd::{Eight, Simd};
use crate::vectorised;

const CACHE_LINE: usize = 64;
/// The sums that stay in registers. A wider layer is kept as strips this wide, so that each is read from end to end.
const STRIP: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activation {
    Linear,
    Rectified,
}

/// A fully connected layer.
///
/// It has a kernel for one input vector, which skips the zeros, and one for many, which loads each weight once.
#[derive(Debug)]
pub struct Dense {
    /// The strips begin at `start`, on a cache line, where they load twice as fast.
    floats: Vec<f32>,
    start: usize,
    inputs: usize,
    outputs: usize,
    /// Padded with zeros to a multiple of [`LANES`].
    bias: Vec<f32>,
}

impl Dense {
    /// `weights` has a row for each input, as long as `bias`.
    pub fn new(weights: &[f32], bias: &[f32]) -> Self {
        let (outputs, padded) = (bias.len().max(1), bias.len().max(1).next_multiple_of(LANES));
        let (inputs, width) = (weights.len() / outputs, padded.min(STRIP));
        let mut floats: Vec<f32> = Vec::with_capacity(inputs * padded.next_multiple_of(width) + CACHE_LINE / 4);
        let start = floats.as_ptr().addr().wrapping_neg() % CACHE_LINE / 4;
        floats.resize(start, 0.0);
        let at = |row: &[f32], column: usize| row.get(column).copied().unwrap_or(0.0);
        for first in (0..padded).step_by(width) {
            for row in weights.chunks_exact(outputs) {
                floats.extend((first..first + width).map(|column| at(row, column)));
            }
        }
        Self { floats, start, inputs, outputs, bias: (0..padded).map(|column| at(bias, column)).collect() }
    }

    fn width(&self) -> usize {
        self.bias.len().min(STRIP)
    }

    /// The weights of the strip that holds an output.
    #[inline(always)]
    fn strip(&self, output: usize) -> &[f32] {
        &self.floats[self.start + output / STRIP * STRIP * self.inputs..][..self.width() * self.inputs]
    }

    /// The input is `parts`, end to end; inputs left off its end count as 0. `OUT` is the outputs, padded to [`LANES`].
    pub fn linear<const OUT: usize>(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let mut sums = [0.0; OUT];
        self.linear_into(parts, &mut sums);
        sums
    }

    pub fn linear_into(&self, parts: &[&[f32]], sums: &mut [f32]) {
        sums.copy_from_slice(&self.bias);
        let mut first = 0;
        for part in parts {
            self.add(sums, first, part);
            first += part.len();
        }
    }

    pub fn rectified<const OUT: usize>(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let mut sums = self.linear(parts);
        rectify(&mut sums);
        sums
    }

    /// As [`linear`](Self::linear), for a layer whose size only its file knows.
    pub fn to_vec(&self, inputs: &[f32]) -> Vec<f32> {
        let mut sums = self.bias.clone();
        self.add(&mut sums, 0, inputs);
        sums.truncate(self.outputs);
        sums
    }

    /// Adds the share of the inputs from number `first` on. Many rectified inputs are 0, and those cost nothing.
    pub fn add(&self, sums: &mut [f32], first: usize, inputs: &[f32]) {
        let width = self.width();
        for (inputs, first) in inputs.chunks(STRIP).zip((first..).step_by(STRIP)) {
            let (mut terms, mut count): ([Term; STRIP], _) = ([(0, 0.0); STRIP], 0);
            // Gathered without a branch, since zeros cannot be predicted. The remainder only spares a bounds check.
            for (row, &input) in (first..).zip(inputs) {
                terms[count % STRIP] = ((row * width) as u32, input);
                count += usize::from(input != 0.0);
            }
            vectorised!(|simd| {
                for (strip, sums) in sums.chunks_mut(STRIP).enumerate() {
                    add_rows(simd, sums, &terms[..count], self.strip(strip * STRIP));
                }
            });
        }
    }

    /// Eight input vectors at once, one in each lane. It gives the first `outputs`, a multiple of eight.
    pub fn by_eight(&self, inputs: &[Eight], activation: Activation, outputs: &mut [Eight]) {
        vectorised!(|simd| self.batch::<8, 8, 1, false>(simd, inputs, activation, outputs));
    }

    /// `N` input vectors at once, a multiple of 16, with fused multiply-adds. The `outputs` are a multiple of four.
    pub fn by_many<const N: usize>(&self, inputs: &[[f32; N]], activation: Activation, outputs: &mut [[f32; N]]) {
        // With three vectors, AVX2 runs out of registers and takes twice as long.
        vectorised!(|simd| self.batch::<N, 4, 2, true>(simd, inputs, activation, outputs));
    }

    /// Keeps `GROUP` outputs by `VECTORS` vectors of sums in registers.
    #[inline(always)]
    fn batch<const N: usize, const GROUP: usize, const VECTORS: usize, const FUSED: bool>(
        &self,
        simd: impl Simd,
        inputs: &[[f32; N]],
        activation: Activation,
        outputs: &mut [[f32; N]],
    ) {
        let floor = if activation == Activation::Rectified { 0.0 } else { f32::MIN };
        for block in 0..N / 8 / VECTORS {
            for (group, outputs) in outputs.as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
                let (first, mut sums) = (group * GROUP, [[[0.0; 8]; VECTORS]; GROUP]);
                for (sums, &bias) in sums.iter_mut().zip(&self.bias[first..][..GROUP]) {
                    *sums = [[bias; 8]; VECTORS];
                }
                for (row, input) in self.strip(first).chunks_exact(self.width()).zip(inputs) {
                    let input = &input.as_chunks::<8>().0.as_chunks::<VECTORS>().0[block];
                    let weights = &row[first % STRIP..][..GROUP];
                    for output in 0..GROUP {
                        for vector in 0..VECTORS {
                            let (sum, weight) = (sums[output][vector], [weights[output]; 8]);
                            sums[output][vector] = match FUSED {
                                true => simd.fused_add_product(sum, weight, input[vector]),
                                false => simd.add_product(sum, weight, input[vector]),
                            };
                        }
                    }
                }
                for output in 0..GROUP {
                    let stored = &mut outputs[output].as_chunks_mut::<8>().0.as_chunks_mut::<VECTORS>().0[block];
                    for vector in 0..VECTORS {
                        stored[vector] = simd.max(sums[output][vector], [floor; 8]);
                    }
                }
            }
        }
    }
}

#[inline(always)]
pub fn rectify(sums: &mut [f32]) {
    sums.iter_mut().for_each(|sum| *sum = if *sum > 0.0 { *sum } else { 0.0 });
}

/// The state of a long short-term memory. Its gates come from a [`Dense`].
#[derive(Clone, Copy)]
pub struct Lstm<const SIZE: usize> {
    pub output: [f32; SIZE],
    cells: [f32; SIZE],
}

impl<const SIZE: usize> Lstm<SIZE> {
    pub const EMPTY: Self = Self { output: [0.0; SIZE], cells: [0.0; SIZE] };

    /// `gates` holds `SIZE` sums each for input, forget, candidate and output.
    pub fn update(&mut self, gates: &[f32]) {
        let [input, forget, candidate, output] = gates.as_chunks::<SIZE>().0 else { return };
        vectorised!(|_| {
            for n in 0..SIZE {
                let cell = sigmoid(forget[n]) * self.cells[n] + sigmoid(input[n]) * tanh(candidate[n]);
                // A cell that is only forgotten would decay into denormals.
                self.cells[n] = if cell.abs() > 1e-9 { cell } else { 0.0 };
                self.output[n] = sigmoid(output[n]) * tanh(self.cells[n]);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::simd::Baseline;

    #[test]
    fn every_kernel_agrees_with_the_plain_loop_at_any_width() {
        let mut random = Random::new(1);
        for (rows, columns) in [(5, 8), (70, 40), (9, 152)] {
            let (weights, bias) = (random.noise(rows * columns, 1.0), random.noise(columns, 1.0));
            let (layer, inputs) = (Dense::new(&weights, &bias), random.noise(rows * 32, 1.0));
            let inputs = inputs.as_chunks::<32>().0;
            let eights: Vec<Eight> = inputs.iter().map(|input| input.as_chunks().0[0]).collect();
            let (mut many, mut by_eight) = (vec![[9.0; 32]; columns], vec![[9.0; 8]; columns]);
            let (mut baseline_many, mut baseline_eight) = (many.clone(), by_eight.clone());
            layer.by_many(inputs, Activation::Rectified, &mut many);
            layer.by_eight(&eights, Activation::Linear, &mut by_eight);
            layer.batch::<32, 4, 2, true>(Baseline, inputs, Activation::Rectified, &mut baseline_many);
            layer.batch::<8, 8, 1, false>(Baseline, &eights, Activation::Linear, &mut baseline_eight);
            assert_eq!(by_eight, baseline_eight);
            for lane in 0..32 {
                let input: Vec<f32> = inputs.iter().map(|input| input[lane]).collect();
                for (column, one) in layer.to_vec(&input).into_iter().enumerate() {
                    let plain = bias[column] + (0..rows).map(|n| input[n] * weights[n * columns + column]).sum::<f32>();
                    let rectified = [many[column][lane], baseline_many[column][lane]];
                    assert!((one - plain).abs() < 1e-4 && rectified.iter().all(|x| (x - plain.max(0.0)).abs() < 1e-4));
                    assert!(by_eight[column].get(lane).is_none_or(|x| (x - plain).abs() < 1e-4));
                }
            }
        }
    }
}
