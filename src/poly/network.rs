//! The learned stage: from a frame's features, and what it remembers, to which notes begin and which sound.
//!
//! Every semitone runs the same weights. It looks at the bins around itself, then at the places of its harmonics,
//! remembers, looks at the notes that could be mistaken for it, and remembers again. `xtask/poly/network.py` is the
//! same network for training, and `assets/poly/network.f32` holds its layers in the order that `new` reads them.

use pulp::Arch;

use super::features::{CHANNELS, Features};
use super::kernels::{self, ROW, Row};
use super::spectrum::{BINS, BINS_PER_SEMITONE};

const WEIGHTS: &[u8] = include_bytes!("../../assets/poly/network.f32");

/// Bins that a semitone sees of each channel.
const SPAN: usize = 7;
/// The features and the note weights once more if they were taught; how each has changed; the register; whether taught.
const INPUTS: usize = 2 * (CHANNELS + 1) * SPAN + 2;
const LOCAL: usize = 20;
const WIDE: usize = 40;
const STATE: usize = 32;
const SHARED: usize = 12;
const MEMO: usize = 16;
const HEAD: usize = 24;
/// Semitones to the notes that this one is a harmonic of, and to its own harmonics.
const HARMONICS: [isize; 11] = [-24, -19, -12, 0, 12, 19, 24, 28, 31, 34, 36];
/// Semitones to the notes that share partials with this one, or blur into it.
const RIVALS: [isize; 13] = [-28, -24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19, 24];
/// Frames of memos kept.
const MEMOS: usize = 12;

/// How long the network waits before it judges a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// It answers at once; its onsets mean "has just begun".
    None,
    /// It waits 160 ms. A wait of 48 ms is no surer than none, which speaks only once it is sure.
    Long,
}

impl Patience {
    /// Frames from the one judged to the present.
    pub fn frames(self) -> usize {
        [0, 10][self as usize]
    }

    /// The frames ago whose memos it reads.
    fn taps(self) -> &'static [usize] {
        [&[0, 1, 2][..], &[0, 3, 6, 7, 8, 9, 11]][self as usize]
    }
}

/// What the network says of each semitone, from A0 up.
#[derive(Clone, Copy)]
pub struct Verdict {
    /// The chance that a note begins here.
    pub onset: Row,
    /// The chance that a note sounds here.
    pub sounding: Row,
    /// How many semitones above this one that note lies.
    pub offset: Row,
}

impl Verdict {
    pub const SILENT: Self = Self { onset: [0.0; ROW], sounding: [0.0; ROW], offset: [0.0; ROW] };
}

struct Layer {
    arch: Arch,
    weights: Vec<f32>,
    bias: Vec<f32>,
    floor: f32,
    outputs: Vec<Row>,
}

impl Layer {
    const RECTIFIED: f32 = 0.0;
    const LINEAR: f32 = f32::MIN;

    fn new(values: &mut impl Iterator<Item = f32>, inputs: usize, outputs: usize, floor: f32) -> Self {
        let (weights, bias) = (values.take(inputs * outputs).collect(), values.take(outputs).collect());
        Self { arch: Arch::new(), weights, bias, floor, outputs: vec![[0.0; ROW]; outputs] }
    }

    fn run(&mut self, inputs: &[Row]) -> &[Row] {
        kernels::dense(self.arch, &self.weights, &self.bias, self.floor, inputs, &mut self.outputs);
        &self.outputs
    }
}

/// A long short-term memory.
struct Memory {
    gates: Layer,
    cells: Vec<Row>,
    outputs: Vec<Row>,
}

impl Memory {
    fn new(values: &mut impl Iterator<Item = f32>, inputs: usize) -> Self {
        let state = vec![[0.0; ROW]; STATE];
        Self {
            gates: Layer::new(values, inputs + STATE, 4 * STATE, Layer::LINEAR),
            cells: state.clone(),
            outputs: state,
        }
    }

    fn run(&mut self, inputs: &[Row], stack: &mut Vec<Row>) -> &[Row] {
        let arch = self.gates.arch;
        let gates = self.gates.run(stacked(stack, [inputs, &self.outputs])).as_flattened();
        let (cells, outputs) = (self.cells.as_flattened_mut(), self.outputs.as_flattened_mut());
        arch.dispatch(
            #[inline(always)]
            || {
                const COUNT: usize = STATE * ROW;
                let [admit, keep, news, show] = [0, 1, 2, 3].map(|gate| &gates[gate * COUNT..][..COUNT]);
                let (cells, outputs) = (&mut cells[..COUNT], &mut outputs[..COUNT]);
                for i in 0..COUNT {
                    // The speck keeps a cell that only forgets from turning denormal.
                    cells[i] = sigmoid(keep[i]) * cells[i] + sigmoid(admit[i]) * tanh(news[i]) + 1e-12;
                    outputs[i] = sigmoid(show[i]) * tanh(cells[i]);
                }
            },
        );
        &self.outputs
    }
}

/// Lambert's continued fraction, within 1e-4. Unlike the library's, it vectorises.
#[inline(always)]
fn tanh(x: f32) -> f32 {
    let x = x.clamp(-4.97, 4.97);
    let square = x * x;
    x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)))
        / (135_135.0 + square * (62_370.0 + square * (3150.0 + square * 28.0)))
}

#[inline(always)]
fn sigmoid(x: f32) -> f32 {
    0.5 + 0.5 * tanh(0.5 * x)
}

fn stacked<'a, 'b>(stack: &'a mut Vec<Row>, parts: impl IntoIterator<Item = &'b [Row]>) -> &'a [Row] {
    stack.clear();
    parts.into_iter().for_each(|part| stack.extend_from_slice(part));
    stack
}

/// Gives each semitone the channels found at each of `offsets` from it.
fn stack_shifted(stack: &mut Vec<Row>, channels: &[Row], offsets: &[isize]) {
    stack.clear();
    for &offset in offsets {
        let (from, to, length) = (offset.max(0) as usize, (-offset).max(0) as usize, ROW - offset.unsigned_abs());
        for channel in channels {
            stack.push_mut([0.0; ROW])[to..to + length].copy_from_slice(&channel[from..from + length]);
        }
    }
}

/// `new` allocates; nothing else does.
pub struct Network {
    local: Layer,
    harmonic: Layer,
    first: Memory,
    shared: Layer,
    rival: Layer,
    second: Memory,
    memo: Layer,
    heads: [(Layer, Layer); 2],
    previous: Box<Features>,
    /// A ring of what the last frames left for the heads.
    memos: Vec<[Row; MEMO]>,
    newest: usize,
    /// The next layer's inputs. It has room for the widest.
    stack: Vec<Row>,
}

impl Network {
    pub fn new() -> Self {
        Self::reading(&mut WEIGHTS.as_chunks().0.iter().copied().map(f32::from_le_bytes))
    }

    fn reading(values: &mut impl Iterator<Item = f32>) -> Self {
        Self {
            local: Layer::new(values, INPUTS, LOCAL, Layer::RECTIFIED),
            harmonic: Layer::new(values, HARMONICS.len() * LOCAL, WIDE, Layer::RECTIFIED),
            first: Memory::new(values, WIDE),
            shared: Layer::new(values, STATE, SHARED, Layer::RECTIFIED),
            rival: Layer::new(values, (RIVALS.len() + 1) * SHARED + STATE, STATE, Layer::RECTIFIED),
            second: Memory::new(values, STATE),
            memo: Layer::new(values, 2 * STATE + WIDE, MEMO, Layer::LINEAR),
            heads: [Patience::None, Patience::Long].map(|patience| {
                let hidden = Layer::new(values, patience.taps().len() * MEMO, HEAD, Layer::RECTIFIED);
                (hidden, Layer::new(values, HEAD, kernels::OUTPUT_GROUP, Layer::LINEAR))
            }),
            previous: Box::new([[0.0; BINS]; CHANNELS]),
            memos: vec![[[0.0; ROW]; MEMO]; MEMOS],
            newest: 0,
            stack: vec![[0.0; ROW]; HARMONICS.len() * LOCAL],
        }
    }

    pub fn reset(&mut self) {
        for memory in [&mut self.first, &mut self.second] {
            memory.cells.fill([0.0; ROW]);
            memory.outputs.fill([0.0; ROW]);
        }
        self.previous.as_flattened_mut().fill(0.0);
        self.memos.as_flattened_mut().fill([0.0; ROW]);
    }

    /// Takes the next frame. `taught` says that the dictionary was learned from the instrument being played.
    pub fn step(&mut self, features: &Features, taught: bool) {
        self.stack_inputs(features, f32::from(taught));
        let stack = &mut self.stack;
        let local = self.local.run(stack);
        stack_shifted(stack, local, &HARMONICS);
        let wide = self.harmonic.run(stack);
        let first = self.first.run(wide, stack);
        let shared = self.shared.run(first);
        stack_shifted(stack, shared, &RIVALS);
        stack.extend(shared.iter().map(|channel| [4.0 * channel.iter().sum::<f32>() / ROW as f32; ROW]));
        stack.extend_from_slice(first);
        let rival = self.rival.run(stack);
        let second = self.second.run(rival, stack);
        self.newest = (self.newest + 1) % MEMOS;
        self.memos[self.newest].copy_from_slice(self.memo.run(stacked(stack, [first, second, wide])));
    }

    fn stack_inputs(&mut self, features: &Features, taught: f32) {
        self.stack.clear();
        for (now, before) in [(1.0, 0.0), (3.0, -3.0)] {
            for (channel, gain) in (0..CHANNELS).map(|channel| (channel, 1.0)).chain([(CHANNELS - 1, taught)]) {
                let mut padded = [0.0; BINS + SPAN];
                for ((out, new), old) in padded[2..].iter_mut().zip(&features[channel]).zip(&self.previous[channel]) {
                    *out = gain * (now * new + before * old);
                }
                self.stack.extend(
                    (0..SPAN).map(|bin| -> Row { std::array::from_fn(|at| padded[at * BINS_PER_SEMITONE + bin]) }),
                );
            }
        }
        self.stack.extend([std::array::from_fn(|at| 2.0 * at as f32 / (ROW - 1) as f32 - 1.0), [taught; ROW]]);
        *self.previous = *features;
    }

    /// Judges the frame [`Patience::frames`] ago.
    pub fn verdict(&mut self, patience: Patience) -> Verdict {
        let memos = patience.taps().iter().map(|ago| &self.memos[(self.newest + MEMOS - ago) % MEMOS][..]);
        let (hidden, last) = &mut self.heads[patience as usize];
        let outputs = last.run(hidden.run(stacked(&mut self.stack, memos)));
        Verdict {
            onset: outputs[0].map(sigmoid),
            sounding: outputs[1].map(sigmoid),
            offset: outputs[2].map(|offset| offset.clamp(-0.7, 0.7)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_fill_the_layers_exactly() {
        let mut taken = 0;
        Network::reading(&mut std::iter::repeat(0.0).inspect(|_| taken += 1));
        assert_eq!(4 * taken, WEIGHTS.len());
    }

    #[test]
    fn the_fast_tanh_matches_the_librarys() {
        assert!(
            (-900..900).map(|i| i as f32 / 100.0).all(|x| (tanh(x) - x.tanh()).abs() < 1.1e-4 && tanh(x).abs() <= 1.0)
        );
    }
}
