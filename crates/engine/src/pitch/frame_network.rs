//! The network that hears voicing and the true pitch in a run of observations, and gives the note network its first idea
//! of the onsets.

use perde_dsp::WeightsError;
use perde_dsp::curves::sigmoid;

use super::features::FRAME_FEATURES;
use super::frame::ONSET_SPANS;
use super::two_way::TwoWay;

/// A frame's pitch is a weighted mean of the path's pitches at this many hops, which undoes the tracker's delay and
/// smooths as much as the noise calls for.
pub const TAPS: usize = 16;
/// How many of the taps lie before the frame's own hop.
pub const PAST_TAPS: usize = 7;

pub const FORWARD: usize = 64;
const OUTPUTS: usize = 48;

/// Its later inputs are the sizes of the path's moves to each tap from the one before.
pub type FrameNetwork = TwoWay<48, FORWARD, OUTPUTS>;

pub fn read(bytes: &[u8]) -> Result<FrameNetwork, WeightsError> {
    FrameNetwork::read(bytes, FRAME_FEATURES, TAPS)
}

pub struct Estimates(pub [f32; OUTPUTS]);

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
    pub fn tap_logits(&self) -> &[f32; TAPS] {
        &self.0.as_chunks().0[1]
    }

    /// Added to the weights, less its mean. Unlike them it can be negative, to lead or sharpen a glide.
    pub fn correction(&self) -> &[f32] {
        &self.0[2 * TAPS..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pitch::Networks;
    use crate::pitch::features::FrameFeatures;
    use crate::tests::Reference;

    #[test]
    fn it_gives_what_its_trainer_gave_live_and_with_lookahead() {
        let reference = Reference::of("frames");
        let bytes: Vec<i8> = reference.get("features", &[32, FRAME_FEATURES]).iter().map(|&x| x as i8).collect();
        let inputs: Vec<_> =
            bytemuck::cast_slice(&bytes).iter().map(|hop: &FrameFeatures| hop.inputs().into()).collect();
        let steps: Vec<_> = reference.get("steps", &[32, TAPS]).chunks(TAPS).map(Vec::from).collect();
        Networks::in_use().frames.assert_as_trained(&reference, &inputs, &steps);
    }
}
