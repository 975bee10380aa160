//! The two kinds of layer that the trained stages are made of.

use super::curves::{sigmoid, tanh};
use super::kernels::{Term, add_rows, weigh_by_eight};
use super::simd::{Eight, Simd, vectorised};

const CACHE_LINE: usize = 64;
/// The sums that stay in registers. A wider layer is kept as strips this wide, so that each is read from end to end.
const STRIP: usize = 64;

/// Reads layers, in order, from a file of little-endian floats.
pub struct Weights<'a>(pub &'a [u8]);

impl Weights<'_> {
    /// A row of `OUT` weights for each input, then `OUT` biases.
    pub fn dense<const OUT: usize>(&mut self, inputs: usize) -> Dense<OUT> {
        let length = (inputs + 1) * OUT;
        let (bytes, rest) = self.0.split_at((4 * length).min(self.0.len()));
        self.0 = rest;
        let (stored, _) = bytes.as_chunks();
        let read = |row: usize, column: usize| stored.get(row * OUT + column).map_or(0.0, |&x| f32::from_le_bytes(x));
        let width = Dense::<OUT>::WIDTH;
        let mut floats: Vec<f32> = Vec::with_capacity(inputs * OUT + CACHE_LINE / 4);
        let start = floats.as_ptr().addr().wrapping_neg() % CACHE_LINE / 4;
        floats.resize(start, 0.0);
        for first in (0..OUT).step_by(width) {
            for row in 0..inputs {
                floats.extend((first..first + width).map(|column| read(row, column)));
            }
        }
        Dense { floats, start, inputs, bias: std::array::from_fn(|column| read(inputs, column)) }
    }
}

pub struct Dense<const OUT: usize> {
    /// The strips begin at `start`, on a cache line, where they load twice as fast.
    floats: Vec<f32>,
    start: usize,
    inputs: usize,
    bias: [f32; OUT],
}

impl<const OUT: usize> Dense<OUT> {
    const WIDTH: usize = {
        assert!(OUT < STRIP || OUT.is_multiple_of(STRIP));
        if OUT < STRIP { OUT } else { STRIP }
    };

    /// The input is `parts`, end to end. Inputs left off its end count as 0.
    pub fn linear(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let (mut sums, mut first) = (self.bias, 0);
        for part in parts {
            self.add(&mut sums, first, part);
            first += part.len();
        }
        sums
    }

    /// Adds the share of the inputs from number `first` on. Many rectified inputs are 0, and those cost nothing.
    pub fn add(&self, sums: &mut [f32; OUT], first: usize, inputs: &[f32]) {
        for (inputs, first) in inputs.chunks(STRIP).zip((first..).step_by(STRIP)) {
            let (mut terms, mut count): ([Term; STRIP], _) = ([(0, 0.0); STRIP], 0);
            // Gathered without a branch, since zeros cannot be predicted. The remainder only spares a bounds check.
            for (row, &input) in (first..).zip(inputs) {
                terms[count % STRIP] = ((row * Self::WIDTH) as u32, input);
                count += usize::from(input != 0.0);
            }
            vectorised!(|simd| {
                for (strip, sums) in sums.chunks_exact_mut(Self::WIDTH).enumerate() {
                    add_rows(
                        simd,
                        sums,
                        &terms[..count],
                        &self.floats[self.start + strip * Self::WIDTH * self.inputs..],
                    );
                }
            });
        }
    }

    /// The first outputs, for eight inputs at once, one in each lane.
    #[inline(always)]
    pub fn linear_by_eight(&self, simd: impl Simd, inputs: &[Eight], outputs: &mut [Eight]) {
        const { assert!(OUT <= STRIP) };
        weigh_by_eight(simd, outputs, &self.bias, inputs, &self.floats[self.start..]);
    }

    pub fn rectified(&self, parts: &[&[f32]]) -> [f32; OUT] {
        let mut sums = self.linear(parts);
        rectify(&mut sums);
        sums
    }
}

#[inline(always)]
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
