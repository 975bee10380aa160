//! Multiplies each recording and score into many examples: whole, excerpted, retuned and cut.

use perde_dsp::Random;
use perde_engine::recognition::OCTAVE;
use perde_engine::recognition::line::Line;
use perde_engine::recognition::melody::{STEP, to_cents};
use perde_engine::recognition::profile::Profile;
use perde_tuning::Makam;

use super::performer::{exercise, perform};
use super::trainer::{Recorded, Written};

/// How many examples of each kind a recording gives. Fewer are learned by heart; more only cost time.
const VARIATIONS: usize = 6;
const EXCERPTS: usize = 12;

/// How often a score is performed, and how often when its makam has fewer than `FEW_SCORES`.
const PERFORMANCES: usize = 2;
const RARE_PERFORMANCES: usize = 5;
const FEW_SCORES: usize = 5;

/// An excerpt lasts between these many seconds.
const EXCERPT_SECONDS: (f32, f32) = (6.0, 200.0);

/// An index into the trainer's recordings or scores.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Recording(usize),
    Score(usize),
}

pub struct Example {
    pub origin: Origin,
    pub profile: Profile,
    pub makam: Makam,
    pub tonic: f32,
    /// How often it is drawn, against the others.
    pub weight: f32,
}

impl Example {
    pub fn is_recorded(&self) -> bool {
        matches!(self.origin, Origin::Recording(_))
    }
}

pub fn make(recordings: &[Recorded], scores: &[Written]) -> Vec<Example> {
    let mut examples = Vec::new();
    let mut add = |origin: Origin, makam: Makam, tonic: f32, steps: &[f32], weight: f32| {
        let profile = Profile::new(&Line::new(steps));
        if profile.seconds > 2.0 {
            examples.push(Example { origin, profile, makam, tonic, weight });
        }
    };
    let random = &mut Random::new(0);
    for (index, recording) in recordings.iter().enumerate() {
        let (steps, tonic) = (&recording.melody.steps, to_cents(recording.tonic));
        let mut add = |steps: &[f32], weight| add(Origin::Recording(index), recording.makam, tonic, steps, weight);
        add(steps, 2.0);
        for _ in 0..VARIATIONS {
            let varied = variation(steps, tonic, random);
            add(&varied, 2.0);
            for _ in 0..EXCERPTS / VARIATIONS / 2 {
                add(excerpt(steps, random), 1.0);
                add(excerpt(&varied, random), 1.0);
            }
        }
    }
    for (index, score) in scores.iter().enumerate() {
        let siblings = scores.iter().filter(|other| other.makam == score.makam).count();
        let performances = if siblings < FEW_SCORES { RARE_PERFORMANCES } else { PERFORMANCES };
        // A rare makam is drawn more often than its share of the corpus, but still less often than a common one.
        let weight = (60.0 / siblings as f32).powf(0.4) / performances as f32;
        let mut add = |steps: &[f32], weight| add(Origin::Score(index), score.makam, 0.0, steps, weight);
        for _ in 0..performances {
            let steps = perform(&score.notes, score.karar(), random);
            add(&steps, 1.3 * weight);
            add(excerpt(&steps, random), 0.6 * weight);
        }
        // A bare scale fits many makams, and should get the best known of them.
        let fame = (siblings as f32 / 100.0).sqrt();
        add(&perform(&exercise(score, random), score.karar(), random), 0.6 * fame);
    }
    examples
}

/// A stretch from the start, as a listener hears while the piece goes on; or the end; or any other.
fn excerpt<'a>(steps: &'a [f32], random: &mut Random) -> &'a [f32] {
    let seconds = random.between(EXCERPT_SECONDS.0.ln(), EXCERPT_SECONDS.1.ln()).exp();
    let length = ((seconds / STEP) as usize).min(steps.len());
    let latest = steps.len() - length;
    let start = match random.below(4) {
        0 => 0,
        1 => latest,
        _ => random.below(latest),
    };
    &steps[start..][..length]
}

/// The performance as another might have given it: at another pace, tuned a little otherwise, with passages left out.
fn variation(steps: &[f32], tonic: f32, random: &mut Random) -> Vec<f32> {
    const DETUNE_CENTS: f32 = 8.0;
    const CUTS: usize = 3;
    let offsets: [f32; 12] = std::array::from_fn(|at| if at == 0 { 0.0 } else { DETUNE_CENTS * random.normal() });
    let retuned = |pitch: f32| {
        let place = (pitch - tonic + 16.0 * OCTAVE) / 100.0;
        let (below, part) = (place as usize, place - place as usize as f32);
        pitch + (1.0 - part) * offsets[below % 12] + part * offsets[(below + 1) % 12]
    };
    let pace = random.between(0.75, 1.4);
    let mut varied: Vec<f32> =
        (0..).map_while(|n| steps.get((n as f32 * pace) as usize).copied().map(retuned)).collect();
    for _ in 0..CUTS {
        let length = random.below(varied.len() / 4);
        let start = ((varied.len() - length) as f32 * random.between(0.02, 0.95)) as usize;
        varied.drain(start..start + length);
    }
    varied
}
