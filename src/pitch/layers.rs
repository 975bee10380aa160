//! The two kinds of layer that the trained stages are made of.

use super::curves::{sigmoid, tanh};
use super::kernels::{add_rows, add_rows_by_eight};
use super::simd::{Eight, vectorised};

const CACHE_LINE: usize = 64;

/// Reads layers, in order, from a file of little-endian floats.
pub struct Weights<'a>(pub &'a [u8]);

impl Weights<'_> {
    /// A row of `OUT` weights for each input, then `OUT` biases.
    pub fn dense<const OUT: usize>(&mut self, inputs: usize) -> Dense<OUT> {
        let length = (inputs + 1) * OUT;
        let (bytes, rest) = self.0.split_at((4 * length).min(self.0.len()));
        self.0 = rest;
        let mut floats = vec![0.0; length + CACHE_LINE / 4];
        let start = floats.as_ptr().addr().wrapping_neg() % CACHE_LINE / 4;
        floats[start..]
            .iter_mut()
            .zip(bytes.as_chunks().0)
            .for_each(|(float, &bytes)| *float = f32::from_le_bytes(bytes));
        let bias = std::array::from_fn(|output| floats[start + inputs * OUT + output]);
        Dense { floats, start, bias }
    }
}

pub struct Dense<const OUT: usize> {
    /// The rows begin at `start`, on a cache line, where they load twice as fast.
    floats: Vec<f32>,
    start: usize,
    bias: [f32; OUT],
}

impl<const OUT: usize> Dense<OUT> {
    /// The input is `parts`, end to end. Inputs left off its end count as 0.
    pub fn linear(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let (mut sums, mut first) = (self.bias, 0);
        for part in parts {
            self.add(&mut sums, first, part);
            first += part.len();
        }
        sums
    }

    /// Adds the share of the inputs from number `first` on.
    pub fn add(&self, sums: &mut [f32; OUT], first: usize, inputs: &[f32]) {
        vectorised!(|simd| add_rows(simd, sums, inputs, &self.floats[self.start + first * OUT..], OUT));
    }

    /// For eight inputs at once, one in each lane.
    pub fn linear_by_eight(&self, inputs: &[Eight]) -> [Eight; OUT] {
        let mut sums = self.bias.map(|bias| [bias; 8]);
        vectorised!(|simd| add_rows_by_eight(simd, &mut sums, inputs, &self.floats[self.start..]));
        sums
    }

    pub fn rectified(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let mut sums = self.linear(parts);
        rectify(&mut sums);
        sums
    }
}

pub fn rectify(sums: &mut [f32]) {
    sums.iter_mut().for_each(|sum| *sum = if *sum > 0.0 { *sum } else { 0.0 });
}

/// The state of a long short-term memory.
#[derive(Clone, Copy)]
pub struct Memory<const SIZE: usize> {
    pub output: [f32; SIZE],
    cells: [f32; SIZE],
}

impl<const SIZE: usize> Memory<SIZE> {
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
