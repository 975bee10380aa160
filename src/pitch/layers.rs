//! The two kinds of layer that the trained stages are made of.

use super::kernels::{add_rows, sigmoid, tanh, vectorised};

/// Reads layers, in order, from a file of little-endian floats.
pub struct Weights<'a>(pub &'a [u8]);

impl Weights<'_> {
    /// A row of `OUT` weights for each input, then `OUT` biases.
    pub fn dense<const OUT: usize>(&mut self, inputs: usize) -> Dense<OUT> {
        let length = (inputs + 1) * OUT;
        let (bytes, rest) = self.0.split_at((4 * length).min(self.0.len()));
        self.0 = rest;
        let mut rows: Vec<f32> = bytes.as_chunks().0.iter().map(|&float| f32::from_le_bytes(float)).collect();
        rows.resize(length, 0.0);
        let bias = std::array::from_fn(|output| rows[inputs * OUT + output]);
        Dense { rows, bias }
    }
}

pub struct Dense<const OUT: usize> {
    rows: Vec<f32>,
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
        add_rows(sums, inputs, &self.rows[first * OUT..], OUT);
    }

    pub fn rectified(&self, parts: &[&[f32]]) -> [f32; OUT] {
        self.linear(parts).map(|sum| sum.max(0.0))
    }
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
        vectorised(
            #[inline(always)]
            || {
                for n in 0..SIZE {
                    let cell = sigmoid(forget[n]) * self.cells[n] + sigmoid(input[n]) * tanh(candidate[n]);
                    // A cell that is only forgotten would decay into denormals.
                    self.cells[n] = if cell.abs() > 1e-9 { cell } else { 0.0 };
                    self.output[n] = sigmoid(output[n]) * tanh(self.cells[n]);
                }
            },
        );
    }
}
