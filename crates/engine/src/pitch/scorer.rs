//! Stage 4: the network that scores each candidate period, and prices a jump to it: cheap at an attack, dear in mid-note.

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use perde_dsp::{Activation, Dense, Weights, WeightsError};

use super::candidates::{CANDIDATES, Candidate};

const INPUTS: usize = size_of::<CandidateFeatures>() / size_of::<f32>();
const HIDDEN: [usize; 2] = [48, 16];

/// What the network is told of a candidate, each of about unit size. The trained weights depend on their order and scale.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CandidateFeatures {
    /// Summed over both bands: quick, then steady.
    pub correlation: [f32; 2],
    /// How far the quick correlation is above the best shorter period's and the best longer one's; then the steady.
    pub leads: [f32; 4],
    /// The correlation with its values near 1 spread out, in the low band and the high.
    pub quick_purity: [f32; 2],
    pub steady_purity: [f32; 2],
    /// The correlation over the last 130 ms, and a hop ago.
    pub lasting: f32,
    pub hop_ago: f32,
    /// The power against the power a period earlier.
    pub swell: f32,
    /// How far the first five harmonics stand above their recent past.
    pub harmonic_rise: f32,
    /// The level of the first.
    pub fundamental: f32,
    /// The correlation at a half and a third of the period, and at twice and three times it.
    pub at_fractions: [f32; 4],
    pub at_multiples: [f32; 3],
    /// The level at a half, one and a half, twice and three times the pitch.
    pub partials: [f32; 4],
    /// The logarithm of the period.
    pub depth: f32,
    /// The mean and the least of the correlation at shorter lags.
    pub shorter_lags: [f32; 2],
    /// The power against the steady power.
    pub attack: f32,
    /// The low band's correlation less the high band's, and the high band's power against the low band's.
    pub band_lead: f32,
    pub band_balance: f32,
    /// The interval from where the line just was, and from where it has been over a phrase, each with its size.
    pub from_recent: [f32; 2],
    pub from_usual: [f32; 2],
}

impl CandidateFeatures {
    pub const ZERO: Self = bytemuck::zeroed();

    pub fn as_array(&self) -> &[f32; INPUTS] {
        bytemuck::cast_ref(self)
    }
}

pub struct CandidateScorer {
    first: Dense,
    second: Dense,
    output: Dense,
}

pub struct Scores {
    pub score: [f32; CANDIDATES],
    /// But for its sign.
    pub jump_cost: [f32; CANDIDATES],
}

impl CandidateScorer {
    pub fn built_in() -> &'static Self {
        static SCORER: LazyLock<CandidateScorer> = LazyLock::new(|| {
            let bytes = include_bytes!("../../../../assets/tracker/candidates.safetensors");
            CandidateScorer::read(bytes).expect("a test opens the built-in weights")
        });
        &SCORER
    }

    fn read(bytes: &[u8]) -> Result<Self, WeightsError> {
        let weights = Weights::parse(bytes)?;
        Ok(Self {
            first: weights.dense("0", INPUTS, HIDDEN[0])?,
            second: weights.dense("2", HIDDEN[0], HIDDEN[1])?,
            output: weights.dense("4", HIDDEN[1], 2)?,
        })
    }

    pub fn score(&self, candidates: &[Candidate]) -> Scores {
        let mut inputs = [[0.0; CANDIDATES]; INPUTS];
        for (lane, candidate) in candidates.iter().enumerate() {
            inputs.iter_mut().zip(candidate.features.as_array()).for_each(|(lanes, &value)| lanes[lane] = value);
        }
        let (mut first, mut second, mut output) = ([[0.0; 8]; HIDDEN[0]], [[0.0; 8]; HIDDEN[1]], [[0.0; 8]; 8]);
        self.first.by_eight(&inputs, Activation::Rectified, &mut first);
        self.second.by_eight(&first, Activation::Rectified, &mut second);
        self.output.by_eight(&second, Activation::Linear, &mut output);
        Scores { score: output[0], jump_cost: output[1] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::Reference;

    #[test]
    fn it_gives_what_its_trainer_gave() {
        let reference = Reference::of("candidates");
        let inputs = reference.get("features", &[CANDIDATES, INPUTS]);
        let candidate = |&features| Candidate { features, ..Candidate::NONE };
        let candidates: Vec<_> = bytemuck::cast_slice(&inputs).iter().map(candidate).collect();
        let Scores { score, jump_cost } = CandidateScorer::built_in().score(&candidates);
        reference.assert_close("output", &[2, CANDIDATES], &[score, jump_cost].concat(), 1e-4);
    }
}
