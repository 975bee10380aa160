//! The model stage: from a frame's features, and what it remembers, to which notes begin and which sound.
//!
//! Every semitone runs the same weights. It looks at the bins around itself, then at the places of its harmonics,
//! remembers, looks at the notes that could be mistaken for it, and remembers again. `training/chords/network.py` is the
//! same network for training.

use perde_dsp::Activation::{self, Linear, Rectified};
use perde_dsp::curves::{each, sigmoid};
use perde_dsp::kernels::sum;
use perde_dsp::{Lstm, Quantised, Weights, WeightsError};

use super::features::{CHANNELS, Features};
use super::spectrum::{BINS, BINS_PER_SEMITONE, LOWEST_KEY, ROW, Row};

/// The weights that hear every note, and those that hear the melody among ringing strings.
pub const FOR_CHORDS: &[u8] = include_bytes!("../../../../assets/poly/network.safetensors");
pub const FOR_STRINGS: &[u8] = include_bytes!("../../../../assets/strings/network.safetensors");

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
/// Onset, sounding, offset, and one to fill a group.
const OUTPUTS: usize = 4;
/// Semitones to the notes that this one is a harmonic of, and to its own harmonics.
const HARMONICS: [isize; 11] = [-24, -19, -12, 0, 12, 19, 24, 28, 31, 34, 36];
/// Semitones to the notes that share partials with this one, or blur into it.
const RIVALS: [isize; 13] = [-28, -24, -19, -12, -7, -2, -1, 1, 2, 7, 12, 19, 24];
/// Frames of memos kept.
const MEMOS: usize = 12;

/// One of the network's two outputs, which differ in how long they wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// It answers at once; its onsets mean "has just begun".
    Live,
    /// It waits 160 ms. A wait of 48 ms is no surer than none, which speaks only once it is sure.
    Delayed,
}

impl Head {
    /// Frames from the one described to the present.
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
pub struct KeyActivations {
    /// The chance that a note begins here.
    pub onset: Row,
    /// The chance that a note sounds here.
    pub sounding: Row,
    /// How many semitones above this one that note lies.
    pub offset: Row,
}

impl KeyActivations {
    pub const SILENT: Self = Self { onset: [0.0; ROW], sounding: [0.0; ROW], offset: [0.0; ROW] };

    /// The fractional MIDI key of the note at a semitone.
    pub fn key_at(&self, index: usize) -> f32 {
        LOWEST_KEY + index as f32 + self.offset[index]
    }
}

struct Layer {
    dense: Quantised,
    activation: Activation,
    outputs: Vec<Row>,
}

impl Layer {
    fn run(&mut self, inputs: &[Row]) -> &[Row] {
        self.dense.by_many(inputs, self.activation, &mut self.outputs);
        &self.outputs
    }
}

struct Recurrent {
    gates: Layer,
    state: Box<Lstm<{ STATE * ROW }>>,
}

impl Recurrent {
    fn run(&mut self, inputs: &[Row], stack: &mut Vec<Row>) -> &[Row] {
        let gates = self.gates.run(stacked(stack, [inputs, self.state.output.as_chunks().0]));
        self.state.update(gates.as_flattened());
        self.state.output.as_chunks().0
    }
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
pub struct ChordNetwork {
    local: Layer,
    harmonic: Layer,
    first: Recurrent,
    shared: Layer,
    rival: Layer,
    second: Recurrent,
    memo: Layer,
    heads: [(Layer, Layer); 2],
    previous: Box<Features>,
    /// A ring of what the last frames left for the heads.
    memos: Vec<[Row; MEMO]>,
    newest: usize,
    /// The next layer's inputs. It has room for the widest.
    stack: Vec<Row>,
}

impl ChordNetwork {
    pub fn new(built_in: &[u8]) -> Self {
        Self::read(built_in).expect("a test opens the built-in weights")
    }

    fn read(bytes: &[u8]) -> Result<Self, WeightsError> {
        let weights = Weights::parse(bytes)?;
        let layer = |name: &str, inputs: usize, outputs: usize, activation| {
            let outputs_of = |dense| Layer { dense, activation, outputs: vec![[0.0; ROW]; outputs] };
            weights.quantised(name, [inputs, outputs], 0..inputs).map(outputs_of)
        };
        let recurrent = |name, inputs: usize| {
            layer(name, inputs + STATE, 4 * STATE, Linear)
                .map(|gates| Recurrent { gates, state: Box::new(Lstm::EMPTY) })
        };
        let head = |head: Head| {
            let hidden = layer(&format!("heads.{}.0", head as usize), head.taps().len() * MEMO, HEAD, Rectified)?;
            Ok((hidden, layer(&format!("heads.{}.2", head as usize), HEAD, OUTPUTS, Linear)?))
        };
        Ok(Self {
            local: layer("local", INPUTS, LOCAL, Rectified)?,
            harmonic: layer("harmonic", HARMONICS.len() * LOCAL, WIDE, Rectified)?,
            first: recurrent("first", WIDE)?,
            shared: layer("shared", STATE, SHARED, Rectified)?,
            rival: layer("rival", (RIVALS.len() + 1) * SHARED + STATE, STATE, Rectified)?,
            second: recurrent("second", STATE)?,
            memo: layer("memo", 2 * STATE + WIDE, MEMO, Linear)?,
            heads: [head(Head::Live)?, head(Head::Delayed)?],
            previous: Box::new([[0.0; BINS]; CHANNELS]),
            memos: vec![[[0.0; ROW]; MEMO]; MEMOS],
            newest: 0,
            stack: vec![[0.0; ROW]; HARMONICS.len() * LOCAL],
        })
    }

    pub fn reset(&mut self) {
        (*self.first.state, *self.second.state) = (Lstm::EMPTY, Lstm::EMPTY);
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
        stack.extend(shared.iter().map(|channel| [4.0 * sum(channel) / ROW as f32; ROW]));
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

    /// Describes the frame [`Head::frames`] ago.
    pub fn activations(&mut self, head: Head) -> KeyActivations {
        let memos = head.taps().iter().map(|ago| &self.memos[(self.newest + MEMOS - ago) % MEMOS][..]);
        let (hidden, last) = &mut self.heads[head as usize];
        let outputs = last.run(hidden.run(stacked(&mut self.stack, memos)));
        KeyActivations {
            onset: each(outputs[0], sigmoid),
            sounding: each(outputs[1], sigmoid),
            offset: outputs[2].map(|offset| offset.clamp(-0.7, 0.7)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chords::spectrum::KEYS;
    use crate::tests::Reference;

    #[test]
    fn both_heads_give_what_the_trainer_gave() {
        check("chords", FOR_CHORDS);
        check("strings", FOR_STRINGS);
    }

    fn check(name: &str, weights: &[u8]) {
        const FRAMES: usize = 14;
        let (reference, mut network) = (Reference::of(name), ChordNetwork::new(weights));
        let features = reference.get("features", &[FRAMES, CHANNELS, BINS]);
        features.as_chunks().0.as_chunks().0.iter().for_each(|frame| network.step(frame, true));
        for (name, head) in [("live", Head::Live), ("delayed", Head::Delayed)] {
            let KeyActivations { onset, sounding, offset } = network.activations(head);
            let last = [&onset[..KEYS], &sounding[..KEYS], &offset[..KEYS]].concat();
            reference.assert_close(name, &[3, KEYS], &last, 0.002);
        }
    }
}
