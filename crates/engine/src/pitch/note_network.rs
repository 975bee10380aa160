//! The network that hears notes: where each begins and ends, and what its centre is or will be.

use bytemuck::{Pod, Zeroable};
use perde_dsp::WeightsError;
use perde_dsp::curves::{each, exp, sigmoid, squash};

use super::features::FRAME_FEATURES;
use super::frame::{NoteEstimate, ONSET_SPANS, Share};
use super::frame_network::Estimates;
use super::observation::{Observation, Pitch};
use super::two_way::TwoWay;

pub const FORWARD: usize = 80;
const INPUTS: usize = size_of::<NoteFeatures>() / size_of::<f32>();
const OUTPUTS: usize = 32;

/// The pitch is averaged over stretches of the past, which end these many hops ago. Together they span two cycles of vibrato.
const STRETCH_ENDS: [usize; 11] = [2, 4, 7, 11, 16, 22, 30, 40, 52, 68, 92];
const REMEMBERED_HOPS: usize = STRETCH_ENDS[STRETCH_ENDS.len() - 1];
/// Where voicing is less likely than this the last pitch is remembered, so that it can be compared across a consonant.
const VOICED: f32 = 0.3;
/// A stretch further than this from the pitch, in cents, is of another note, and counts as no further.
const FURTHEST_MEAN: f32 = 600.0;

pub type NoteNetwork = TwoWay<64, FORWARD, OUTPUTS>;

pub fn read(bytes: &[u8]) -> Result<NoteNetwork, WeightsError> {
    NoteNetwork::read(bytes, INPUTS, 0)
}

/// Each is of about unit size. The trained weights depend on their order and scale.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct NoteFeatures {
    frame: [f32; FRAME_FEATURES],
    /// What the frame network makes of the hop, live.
    voiced: f32,
    arrived: f32,
    onset_within: [f32; ONSET_SPANS.len()],
    /// Each stretch's mean pitch against the pitch now.
    stretches: [f32; STRETCH_ENDS.len()],
    /// The level's rise over 120 and 280 ms.
    level_moves: [f32; 2],
    /// How far the pitch is from the earliest stretch, whatever the octave.
    class_distance: f32,
}

impl NoteFeatures {
    pub fn as_array(&self) -> &[f32; INPUTS] {
        bytemuck::cast_ref(self)
    }
}

/// What a centre is estimated from: the network weighs these pitches, and adds a step for where a scoop is heading.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PastPitches {
    /// In cents above the bottom.
    now: f32,
    /// Against that: itself, and then each stretch's mean.
    means: [f32; 1 + STRETCH_ENDS.len()],
}

impl PastPitches {
    pub const NONE: Self = bytemuck::zeroed();

    /// Reads the network's outputs. `arrived` is the frame network's.
    pub fn estimate(&self, outputs: &[f32; OUTPUTS], arrived: Share) -> NoteEstimate {
        let [inside, sure, near, step, ..] = *outputs;
        let logits: [f32; 1 + STRETCH_ENDS.len()] = std::array::from_fn(|mean| outputs[16 + mean]);
        let top = logits.iter().copied().fold(f32::MIN, f32::max);
        let (mut total, mut weighted) = (0.0, 0.0);
        for (weight, mean) in each(logits, |logit| exp(logit - top)).into_iter().zip(self.means) {
            (total, weighted) = (total + weight, weighted + weight * mean);
        }
        let [inside, sure, near] = each([inside, sure, near], sigmoid).map(Share::new);
        NoteEstimate {
            onset_within: each(std::array::from_fn(|span| outputs[4 + span]), sigmoid).map(Share::new),
            inside,
            centre: Pitch::from_cents(self.now + weighted / total + 100.0 * step),
            sure,
            near,
            arrived,
        }
    }
}

/// What is remembered of the last hops, newest first.
#[derive(Clone, Copy)]
pub struct NoteHistory {
    pitches: [f32; REMEMBERED_HOPS],
    levels: [f32; REMEMBERED_HOPS],
}

impl NoteHistory {
    pub const FRESH: Self = Self { pitches: [0.0; REMEMBERED_HOPS], levels: [-90.0; REMEMBERED_HOPS] };

    pub fn push(&mut self, observation: &Observation, live: &Estimates) -> (NoteFeatures, PastPitches) {
        let (now, level, voiced) = (observation.best_cents(), observation.level().0.max(-90.0), live.voiced());
        let pitch = if voiced > VOICED { now } else { self.pitches[0] };
        for (history, newest) in [(&mut self.pitches, pitch), (&mut self.levels, level)] {
            history.copy_within(..REMEMBERED_HOPS - 1, 1);
            history[0] = newest;
        }
        let (mut stretches, mut start) = ([0.0; STRETCH_ENDS.len()], 0);
        for (mean, end) in stretches.iter_mut().zip(STRETCH_ENDS) {
            *mean = self.pitches[start..end].iter().sum::<f32>() / (end - start) as f32 - now;
            start = end;
        }
        let mut past = PastPitches { now, ..PastPitches::NONE };
        past.means[1..].copy_from_slice(&each(stretches, |mean| mean.clamp(-FURTHEST_MEAN, FURTHEST_MEAN)));
        let octaves = stretches[stretches.len() - 1] / 1200.0;
        let features = NoteFeatures {
            frame: observation.features.inputs(),
            voiced: 2.0 * voiced - 1.0,
            arrived: 2.0 * live.arrived() - 1.0,
            onset_within: live.onset_within().map(|chance| 2.0 * chance),
            stretches: each(stretches, |mean| 0.7 * squash(mean / 40.0)),
            level_moves: [30, 70].map(|hops| squash((level - self.levels[hops]) / 6.0)),
            class_distance: squash(20.0 * (octaves - octaves.round()).abs()) - 1.0,
        };
        (features, past)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pitch::Networks;
    use crate::tests::Reference;

    #[test]
    fn it_gives_what_its_trainer_gave_live_and_with_lookahead() {
        let reference = Reference::of("notes");
        let inputs: Vec<_> = reference.get("features", &[32, INPUTS]).chunks(INPUTS).map(Vec::from).collect();
        Networks::in_use().notes.assert_as_trained(&reference, &inputs, &vec![Vec::new(); 32]);
    }
}
