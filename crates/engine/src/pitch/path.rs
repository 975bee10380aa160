//! Stage 5: which candidate continues the likeliest path. This is where octave errors are ruled out.
//!
//! A Viterbi step joins the candidates' scores to the paths so far, and leaves pointers by which lookahead can revise
//! the choice.

use perde_dsp::curves::log2;
use perde_tuning::Hz;

use super::candidates::{CANDIDATES, Candidate};
use super::scorer::{CandidateScorer, Scores};

/// The score lost for each octave moved without a jump: 1 for 40 cents. The trainer uses the same.
const GLIDE_COST: f32 = 30.0;

/// The scorer is trained on all paths together. The single best one needs dearer jumps, or it flits between octaves;
/// dearer still, and it follows a leap late.
const JUMP_CAUTION: f32 = 1.8;

/// The score lost for each octave below a period of two to the `DEEP` samples, 88 Hz, up to one. With less, a soft voice and the
/// mains hum under it are heard as one low note; with more, a low note is heard an octave up.
const DEPTH_COST: f32 = 1.0;
const DEEP: f32 = 7.5;

/// The score lost below the source's range. A pitch there is not played, so it must win only when nothing else could.
const TOO_LOW_COST: f32 = 2.5;

#[derive(Clone, Copy)]
pub struct PathStep {
    pub best: usize,
    /// For each candidate, the one before it on its likeliest path.
    pub previous: [u8; CANDIDATES],
    /// The best candidate's own score, and the cost of a jump to it.
    pub score: f32,
    pub jump_cost: f32,
    /// How far the best path leads the next.
    pub lead: f32,
}

pub struct PathSearch {
    scorer: &'static CandidateScorer,
    /// Each path's last period, as a base-2 logarithm, and its score against the best.
    paths: [(f32, f32); CANDIDATES],
}

impl PathSearch {
    const DEAD: (f32, f32) = (0.0, -1e6);

    pub fn new() -> Self {
        Self { scorer: CandidateScorer::built_in(), paths: [Self::DEAD; CANDIDATES] }
    }

    pub fn reset(&mut self) {
        self.paths = [Self::DEAD; CANDIDATES];
        self.paths[0].1 = 0.0;
    }

    /// For a hop in which each of the last candidates only went on.
    pub fn go_on(&mut self, candidates: &[Candidate], last: PathStep) -> PathStep {
        self.paths.iter_mut().zip(candidates).for_each(|(path, candidate)| path.0 = log2(candidate.period));
        PathStep { previous: std::array::from_fn(|index| index as u8), ..last }
    }

    pub fn choose(&mut self, candidates: &[Candidate], lowest: Hz) -> PathStep {
        let Scores { score: scores, jump_cost: jump_costs } = self.scorer.score(candidates);
        let mut paths = [Self::DEAD; CANDIDATES];
        let mut step = PathStep { best: 0, previous: [0; CANDIDATES], score: 0.0, jump_cost: 0.0, lead: 0.0 };
        for (index, candidate) in candidates.iter().enumerate() {
            let (octaves, jump_cost) = (log2(candidate.period), JUMP_CAUTION * jump_costs[index].abs());
            let too_low = f32::from(candidate.pitch() < lowest);
            let score = scores[index] - DEPTH_COST * (octaves - DEEP).clamp(0.0, 1.0) - TOO_LOW_COST * too_low;
            let arrivals = self.paths.map(|(from, sum)| sum - (GLIDE_COST * (octaves - from).abs()).min(jump_cost));
            let previous = index_of_largest(&arrivals);
            step.previous[index] = previous as u8;
            paths[index] = (octaves, arrivals[previous] + score);
            if index == 0 || paths[index].1 > paths[step.best].1 {
                (step.best, step.score, step.jump_cost) = (index, score, jump_cost);
            }
        }
        let top = paths[step.best].1;
        self.paths = paths.map(|(octaves, sum)| (octaves, sum - top));
        let rivals = self.paths.iter().enumerate().filter(|&(index, _)| index != step.best);
        step.lead = rivals.map(|(_, path)| -path.1).fold(30.0, f32::min);
        step
    }
}

/// The first, on a tie.
pub fn index_of_largest(values: &[f32]) -> usize {
    (1..values.len()).fold(0, |best, index| if values[index] > values[best] { index } else { best })
}
