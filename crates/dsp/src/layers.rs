//! The layers that the networks are made of, in floats.

use crate::curves::{sigmoid, tanh};
use crate::kernels::{LANES, Term, add_rows};
use crate::simd::{Eight, Simd};
use crate::vectorised;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activation {
    Linear,
    Rectified,
}

/// A fully connected layer, for where [`Quantised`](crate::Quantised) would be no quicker, or time does not matter.
#[derive(Debug)]
pub struct Dense {
    /// A row for each input. The rows and the bias are padded with zeros to a multiple of [`LANES`].
    weights: Vec<f32>,
    bias: Vec<f32>,
    outputs: usize,
}

impl Dense {
    /// `weights` has a row for each input, as long as `bias`.
    pub fn new(weights: &[f32], bias: &[f32]) -> Self {
        let outputs = bias.len().max(1);
        let padded = |row: &[f32]| {
            let mut row = row.to_vec();
            row.resize(outputs.next_multiple_of(LANES), 0.0);
            row
        };
        Self { weights: weights.chunks_exact(outputs).flat_map(padded).collect(), bias: padded(bias), outputs }
    }

    /// Inputs left off the end count as 0.
    pub fn to_vec(&self, inputs: &[f32]) -> Vec<f32> {
        let mut sums = self.bias.clone();
        let terms: Vec<Term> = (0..).step_by(sums.len()).zip(inputs.iter().copied()).collect();
        vectorised!(|simd| add_rows(simd, &mut sums, &terms, &self.weights));
        sums.truncate(self.outputs);
        sums
    }

    /// Eight input vectors at once, one in each lane. It gives the first `outputs`, a multiple of eight.
    pub fn by_eight(&self, inputs: &[Eight], activation: Activation, outputs: &mut [Eight]) {
        vectorised!(|simd| self.by_eight_with(simd, inputs, activation, outputs));
    }

    #[inline(always)]
    fn by_eight_with(&self, simd: impl Simd, inputs: &[Eight], activation: Activation, outputs: &mut [Eight]) {
        let floor = [if activation == Activation::Rectified { 0.0 } else { f32::MIN }; 8];
        let (rows, bias) = (self.weights.as_chunks::<8>().0, self.bias.as_chunks::<8>().0);
        for (group, outputs) in outputs.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut sums: [Eight; 8] = std::array::from_fn(|output| [bias[group][output]; 8]);
            for (row, &input) in rows.chunks_exact(bias.len()).zip(inputs) {
                for (sum, &weight) in sums.iter_mut().zip(&row[group]) {
                    *sum = simd.add_product(*sum, [weight; 8], input);
                }
            }
            for (output, sum) in outputs.iter_mut().zip(sums) {
                *output = simd.max(sum, floor);
            }
        }
    }
}

#[inline(always)]
pub fn rectify(sums: &mut [f32]) {
    sums.iter_mut().for_each(|sum| *sum = if *sum > 0.0 { *sum } else { 0.0 });
}

/// The state of a long short-term memory. Its gates come from a fully connected layer.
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
    use crate::simd::with_each_simd;

    #[test]
    fn both_kernels_agree_with_the_plain_loop_at_any_width() {
        let mut random = Random::new(1);
        for (rows, columns) in [(5, 8), (70, 40), (9, 152)] {
            let (weights, bias) = (random.noise(rows * columns, 1.0), random.noise(columns, 1.0));
            let (layer, inputs) = (Dense::new(&weights, &bias), random.noise(rows * 8, 1.0));
            let (inputs, mut best) = (inputs.as_chunks().0, vec![[9.0; 8]; columns]);
            layer.by_eight(inputs, Activation::Rectified, &mut best);
            let all = with_each_simd!(|simd| {
                let mut outputs = vec![[0.0; 8]; columns];
                layer.by_eight_with(simd, inputs, Activation::Rectified, &mut outputs);
                outputs
            });
            assert!(all.iter().all(|outputs| *outputs == best));
            for lane in 0..8 {
                let input: Vec<f32> = inputs.iter().map(|input| input[lane]).collect();
                for (column, one) in layer.to_vec(&input).into_iter().enumerate() {
                    let plain = bias[column] + (0..rows).map(|n| input[n] * weights[n * columns + column]).sum::<f32>();
                    assert!((one - plain).abs() < 1e-4 && (best[column][lane] - plain.max(0.0)).abs() < 1e-4);
                }
            }
        }
    }

    #[test]
    fn the_memory_agrees_with_its_equations() {
        let (gates, mut memory) = (Random::new(1).noise(64, 3.0), Lstm::<16>::EMPTY);
        (0..2).for_each(|_| memory.update(&gates));
        let open = |at: usize| 1.0 / (1.0 + (-gates[at]).exp());
        for n in 0..16 {
            let cell = (1.0 + open(16 + n)) * open(n) * gates[32 + n].tanh();
            assert!((memory.output[n] - open(48 + n) * cell.tanh()).abs() < 5e-4);
        }
    }
}
