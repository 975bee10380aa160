//! The trained network that hears voicing, note onsets and the true pitch in a run of observations.
//!
//! One memory runs forwards in time, and is all that live playing uses. With lookahead a second runs backwards from
//! the newest hop, so each hop is estimated from both its past and as much of its future as there is.

use std::sync::OnceLock;

use perde_dsp::curves::sigmoid;
use perde_dsp::{Dense, Lstm, Weights, WeightsError, rectify};

use super::features::{FRAME_FEATURES, FrameFeatures};
use super::frame::ONSET_SPANS;

/// A frame's pitch is a weighted mean of the path's pitches at this many hops, which undoes the tracker's delay and
/// smooths as much as the noise calls for.
pub const TAPS: usize = 16;
/// How many of the taps lie before the frame's own hop.
pub const PAST_TAPS: usize = 7;

const WIDTH: usize = 48;
const FORWARD: usize = 64;
const OUTPUTS: usize = 48;

pub type Forward = Lstm<FORWARD>;
pub type Backward = Lstm<WIDTH>;

pub struct FrameNetwork {
    embed: Dense,
    forward: Dense,
    summarise: Dense,
    live: Dense,
    backward: Dense,
    review: Dense,
    ahead: Dense,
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

pub struct Estimates([f32; OUTPUTS]);

impl Estimates {
    /// How likely it is that something pitched sounds.
    pub fn voiced(&self) -> f32 {
        sigmoid(self.0[0])
    }

    /// How likely it is that the pitch has reached its note.
    pub fn arrived(&self) -> f32 {
        sigmoid(self.0[1])
    }

    /// How likely it is that the note began within each of the spans.
    pub fn onset_within(&self) -> [f32; ONSET_SPANS.len()] {
        std::array::from_fn(|span| sigmoid(self.0[2 + span]))
    }

    /// The logarithm of each tap's weight, up to a constant.
    pub fn tap_logits(&self) -> &[f32] {
        &self.0[OUTPUTS - 2 * TAPS..][..TAPS]
    }

    /// Added to the weights, less its mean. Unlike them it can be negative, to lead or sharpen a glide.
    pub fn correction(&self) -> &[f32] {
        &self.0[OUTPUTS - TAPS..]
    }
}

static IN_USE: OnceLock<FrameNetwork> = OnceLock::new();

impl FrameNetwork {
    pub fn in_use() -> &'static Self {
        let built_in = include_bytes!("../../../../assets/tracker/frames.safetensors");
        IN_USE.get_or_init(|| Self::read(built_in).expect("a test opens the built-in weights"))
    }

    /// For cross-validation: puts other weights in place of the built-in ones. It must come before any decoding.
    pub fn use_weights(bytes: &[u8]) -> Result<(), WeightsError> {
        Self::read(bytes).map(|network| _ = IN_USE.set(network))
    }

    fn read(bytes: &[u8]) -> Result<Self, WeightsError> {
        let weights = Weights::parse(bytes)?;
        Ok(Self {
            embed: weights.dense("embed", FRAME_FEATURES, WIDTH)?,
            forward: weights.dense("onward", WIDTH + FORWARD, 4 * FORWARD)?,
            summarise: weights.dense("summarise", WIDTH + FORWARD, FORWARD)?,
            live: weights.dense("live", FORWARD, OUTPUTS)?,
            backward: weights.dense("backward", FORWARD + WIDTH, 4 * WIDTH)?,
            review: weights.dense("review", FORWARD + WIDTH + TAPS, FORWARD)?,
            ahead: weights.dense("ahead", FORWARD, OUTPUTS)?,
        })
    }

    pub fn summarise(&self, features: &FrameFeatures, memory: &mut Forward) -> Summary {
        let embedded: [f32; WIDTH] = self.embed.rectified(&[&features.inputs()]);
        memory.update(&self.forward.linear::<{ 4 * FORWARD }>(&[&embedded, &memory.output]));
        Summary(self.summarise.rectified(&[&embedded, &memory.output]))
    }

    pub fn estimate_live(&self, summary: &Summary) -> Estimates {
        Estimates(self.live.linear(&[&summary.0]))
    }

    pub fn prepare(&self, summary: &Summary) -> Prepared {
        Prepared { gates: self.backward.linear(&[&summary.0]), review: self.review.linear(&[&summary.0]) }
    }

    /// Call it from the newest hop back. `steps` holds the size of the path's move to each tap from the one before.
    pub fn estimate_ahead(&self, hop: &Prepared, steps: &[f32; TAPS], memory: &mut Backward) -> Estimates {
        let Prepared { mut gates, mut review } = *hop;
        self.backward.add(&mut gates, FORWARD, &memory.output);
        memory.update(&gates);
        self.review.add(&mut review, FORWARD, &memory.output);
        self.review.add(&mut review, FORWARD + WIDTH, steps);
        rectify(&mut review);
        Estimates(self.ahead.linear(&[&review]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::Reference;

    #[test]
    fn it_gives_what_its_trainer_gave_live_and_with_lookahead() {
        const HOPS: usize = 32;
        let (reference, network, mut forward) = (Reference::of("frames"), FrameNetwork::in_use(), Forward::EMPTY);
        let bytes: Vec<i8> = reference.get("features", &[HOPS, FRAME_FEATURES]).iter().map(|&x| x as i8).collect();
        let summaries: Vec<Summary> =
            bytemuck::cast_slice(&bytes).iter().map(|features| network.summarise(features, &mut forward)).collect();
        let live: Vec<f32> = summaries.iter().flat_map(|summary| network.estimate_live(summary).0).collect();
        reference.assert_close("live", &[HOPS, OUTPUTS], &live, 0.01);

        let (steps, mut backward) = (reference.get("steps", &[HOPS, TAPS]), Backward::EMPTY);
        let estimate = |(summary, steps)| network.estimate_ahead(&network.prepare(summary), steps, &mut backward).0;
        let mut ahead: Vec<_> = summaries.iter().zip(steps.as_chunks().0).rev().map(estimate).collect();
        ahead.reverse();
        reference.assert_close("ahead", &[HOPS, OUTPUTS], ahead.as_flattened(), 0.01);
    }
}
