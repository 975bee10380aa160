//! The trained network that hears voicing, note onsets and the true pitch in a run of observations.
//!
//! One memory runs forwards in time, and is all that live playing uses. With lookahead a second runs backwards from
//! the newest hop, so each hop is judged on both its past and as much of its future as there is.

use std::borrow::Cow;
use std::sync::LazyLock;

use super::curves::sigmoid;
use super::frame::YOUTH_SPANS;
use super::layers::{Dense, Memory, Weights, rectify};
use super::observation::{CUE_SCALE, CUES};

/// A frame's pitch is a weighted mean of the path's pitches at this many hops, which undoes the tracker's delay and
/// smooths as much as the noise calls for.
pub const TAPS: usize = 16;
/// How many of the taps lie before the frame's own hop.
pub const PAST_TAPS: usize = 7;

const WIDTH: usize = 48;
const FORWARD: usize = 64;
const OUTPUTS: usize = 48;

pub type Forward = Memory<FORWARD>;
pub type Backward = Memory<WIDTH>;

pub struct Network {
    embed: Dense<WIDTH>,
    forward: Dense<{ 4 * FORWARD }>,
    summarise: Dense<FORWARD>,
    live: Dense<OUTPUTS>,
    backward: Dense<{ 4 * WIDTH }>,
    review: Dense<FORWARD>,
    ahead: Dense<OUTPUTS>,
}

/// What the forward memory made of one hop.
#[derive(Clone, Copy)]
pub struct Summary([f32; FORWARD]);

/// A summary's share of the sums of the backward layers, which stays the same however often they are run.
#[derive(Clone, Copy)]
pub struct Prepared {
    gates: [f32; 4 * WIDTH],
    review: [f32; FORWARD],
}

impl Prepared {
    pub const SILENT: Self = Self { gates: [0.0; 4 * WIDTH], review: [0.0; FORWARD] };
}

pub struct Opinion([f32; OUTPUTS]);

impl Opinion {
    /// How likely it is that something pitched sounds.
    pub fn voiced(&self) -> f32 {
        sigmoid(self.0[0])
    }

    /// How likely it is that the pitch has reached its note.
    pub fn arrived(&self) -> f32 {
        sigmoid(self.0[1])
    }

    /// How likely it is that the note began within each of the spans.
    pub fn youth(&self) -> [f32; YOUTH_SPANS.len()] {
        std::array::from_fn(|span| sigmoid(self.0[2 + span]))
    }

    /// The logarithm of each tap's weight, up to a constant.
    pub fn trust(&self) -> &[f32] {
        &self.0[OUTPUTS - 2 * TAPS..][..TAPS]
    }

    /// Added to the weights, less its mean. Unlike them it can be negative, to lead or sharpen a glide.
    pub fn correction(&self) -> &[f32] {
        &self.0[OUTPUTS - TAPS..]
    }
}

impl Network {
    pub fn get() -> &'static Self {
        static NETWORK: LazyLock<Network> = LazyLock::new(|| Network::read(&mut Weights(&weights())));
        &NETWORK
    }

    fn read(weights: &mut Weights) -> Self {
        Self {
            embed: weights.dense(CUES),
            forward: weights.dense(WIDTH + FORWARD),
            summarise: weights.dense(WIDTH + FORWARD),
            live: weights.dense(FORWARD),
            backward: weights.dense(FORWARD + WIDTH),
            review: weights.dense(FORWARD + WIDTH + TAPS),
            ahead: weights.dense(FORWARD),
        }
    }

    pub fn hear(&self, cues: &[i8; CUES], memory: &mut Forward) -> Summary {
        let embedded = self.embed.rectified(&[&cues.map(|cue| f32::from(cue) / CUE_SCALE)]);
        memory.update(&self.forward.linear(&[&embedded, &memory.output]));
        Summary(self.summarise.rectified(&[&embedded, &memory.output]))
    }

    pub fn judge_live(&self, summary: &Summary) -> Opinion {
        Opinion(self.live.linear(&[&summary.0]))
    }

    pub fn prepare(&self, summary: &Summary) -> Prepared {
        Prepared { gates: self.backward.linear(&[&summary.0]), review: self.review.linear(&[&summary.0]) }
    }

    /// Call it from the newest hop back. `steps` holds the size of the path's move to each tap from the one before.
    pub fn judge_ahead(&self, hop: &Prepared, steps: &[f32; TAPS], memory: &mut Backward) -> Opinion {
        let Prepared { mut gates, mut review } = *hop;
        self.backward.add(&mut gates, FORWARD, &memory.output);
        memory.update(&gates);
        self.review.add(&mut review, FORWARD, &memory.output);
        self.review.add(&mut review, FORWARD + WIDTH, steps);
        rectify(&mut review);
        Opinion(self.ahead.linear(&[&review]))
    }
}

fn weights() -> Cow<'static, [u8]> {
    // Cross-validation swaps in weights that were trained without the recordings being scored.
    #[cfg(feature = "lab")]
    if let Some(path) = std::env::var_os("PERDE_LISTENER") {
        return std::fs::read(path).expect("PERDE_LISTENER names a readable file").into();
    }
    include_bytes!("../../assets/tracker/listener.bin").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_file_is_exactly_as_long_as_the_layers() {
        let file = [&weights()[..], &[7]].concat();
        let mut weights = Weights(&file);
        Network::read(&mut weights);
        assert_eq!(weights.0, [7]);
    }
}
