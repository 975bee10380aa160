//! Measures models on recordings and scores that they have not learned from, through the path that users run.

use std::collections::BTreeMap;

use perde_dsp::Random;
use perde_engine::recognition::identify::{Analysis, Given, Identity};
use perde_engine::recognition::melody::{Melody, STEP, to_hz};
use perde_engine::recognition::model::Model;
use perde_tuning::{Hz, Makam};

use super::examples::Origin;
use super::performer::perform;
use super::trainer::{Recorded, Trainer};

/// The field's rule: a tonic is right within this many cents, in any octave.
const TONIC_TOLERANCE: f64 = 25.0;

const EXCERPT_SECONDS: [usize; 3] = [15, 30, 60];

/// How recordings are dealt into folds.
#[derive(Clone, Copy, PartialEq)]
pub enum Split {
    /// No performer is on both sides.
    ByPerformer,
    /// Each makam's recordings are dealt out at random, as in the published work.
    Random,
}

/// Another analysis of a recording, such as through audio. It is judged by the model that has not met that recording.
pub struct Trial {
    pub condition: String,
    pub recording: usize,
    pub melody: Melody,
}

/// What was got right under one condition. A refusal counts as wrong.
#[derive(Default)]
pub struct Figures {
    pub condition: String,
    pub count: usize,
    pub refused: usize,
    pub makam_given_tonic: usize,
    pub tonic_given_makam: usize,
    pub tonic: usize,
    pub both: usize,
    /// With nothing given, the makam is among the three named.
    pub in_likeliest: usize,
    /// For each right tonic: how far it is from the label in cents, and whether it is in the label's octave.
    pub tonic_errors: Vec<(f64, bool)>,
    /// For each answer: the probability stated for the makam, and whether it was right. Then the same for the tonic.
    pub makam_claims: Vec<(f32, bool)>,
    pub tonic_claims: Vec<(f32, bool)>,
}

impl Figures {
    fn judge(&mut self, model: Option<&Model>, melody: &Melody, makam: Makam, tonic: Hz) {
        self.count += 1;
        let Ok(analysis) = Analysis::new(melody, Given::default()) else {
            self.refused += 1;
            return;
        };
        let ask = |tonic, makam| analysis.identify(model, Given { tonic, makam });
        let error = |found: &Identity| found.tonic.in_octave_of(tonic).above(tonic).0.abs();
        let found = ask(None, None);
        let tonic_is_right = error(&found) <= TONIC_TOLERANCE;
        self.makam_given_tonic += usize::from(ask(Some(tonic), None).makam == makam);
        self.tonic_given_makam += usize::from(error(&ask(None, Some(makam))) <= TONIC_TOLERANCE);
        self.tonic += usize::from(tonic_is_right);
        self.both += usize::from(tonic_is_right && found.makam == makam);
        self.in_likeliest += usize::from(found.likeliest.iter().any(|guess| guess.makam == makam));
        self.tonic_errors.extend(tonic_is_right.then(|| (error(&found), found.tonic.above(tonic).0.abs() < 600.0)));
        self.makam_claims.push((found.answer().probability, found.makam == makam));
        self.tonic_claims.push((found.tonic_probability, tonic_is_right));
    }
}

/// The figures of a condition, which are begun if it is new.
fn under<'a>(table: &'a mut Vec<Figures>, condition: &str) -> &'a mut Figures {
    let at = table.iter().position(|figures| figures.condition == condition).unwrap_or_else(|| {
        table.push(Figures { condition: condition.to_owned(), ..Figures::default() });
        table.len() - 1
    });
    &mut table[at]
}

fn melody_of(steps: &[f32]) -> Melody {
    let mut melody = Melody::default();
    melody.steps = steps.to_vec();
    melody
}

impl Trainer {
    /// Trains a model for each fold. A split by performer also measures excerpts, `trials` and unseen scores.
    pub fn cross_validate(&self, split: Split, folds: usize, trials: &[Trial]) -> Vec<Figures> {
        let (fold_of, mut table, mut of_scores) = (self.deal(split, folds), Vec::new(), Vec::new());
        for fold in 0..folds {
            let held_out = |origin: Origin| match origin {
                Origin::Recording(index) => fold_of[index] == fold,
                Origin::Score(index) => split == Split::ByPerformer && index % folds == fold,
            };
            let mut model = self.train_as_stored(|origin| !held_out(origin));
            self.judge_scores(&model, |index| held_out(Origin::Score(index)), &mut of_scores);
            // A recording meets every score, as a user's would. It is the other performances that it must not meet.
            model.repertoire = self.repertoire(|origin| matches!(origin, Origin::Score(_)) || !held_out(origin));
            for (index, Recorded { melody, makam, tonic, .. }) in self.recordings.iter().enumerate() {
                if !held_out(Origin::Recording(index)) {
                    continue;
                }
                let mut judge = |condition: &str, melody: &Melody| {
                    under(&mut table, condition).judge(Some(&model), melody, *makam, *tonic);
                };
                if split == Split::Random {
                    judge("Whole, random split", melody);
                    continue;
                }
                judge("Whole", melody);
                for (place, part) in [("first", 0.0), ("middle", 0.5), ("last", 1.0)] {
                    for seconds in EXCERPT_SECONDS {
                        let length = ((seconds as f32 / STEP) as usize).min(melody.steps.len());
                        let start = (part * (melody.steps.len() - length) as f32) as usize;
                        judge(&format!("The {place} {seconds} s"), &melody_of(&melody.steps[start..][..length]));
                    }
                }
                trials.iter().filter(|trial| trial.recording == index).for_each(|it| judge(&it.condition, &it.melody));
            }
        }
        table.append(&mut of_scores);
        table
    }

    /// How real recordings fare when their makam is known from scores alone: a fifth of the recorded makams at a time
    /// lose all their recordings.
    pub fn validate_scores_alone(&self) -> Figures {
        const PARTS: usize = 5;
        let is_recorded = |&makam: &Makam| self.recordings.iter().any(|recording| recording.makam == makam);
        let recorded: Vec<Makam> = Makam::all().filter(is_recorded).collect();
        let mut figures = Figures { condition: "Whole, makam known from scores alone".into(), ..Figures::default() };
        for part in 0..PARTS {
            let is_hidden =
                |recording: &Recorded| recorded.iter().skip(part).step_by(PARTS).any(|&it| it == recording.makam);
            let model = self
                .train_as_stored(|origin| !matches!(origin, Origin::Recording(at) if is_hidden(&self.recordings[at])));
            for recording in self.recordings.iter().filter(|recording| is_hidden(recording)) {
                figures.judge(Some(&model), &recording.melody, recording.makam, recording.tonic);
            }
        }
        figures
    }

    /// How a build without the model fares.
    pub fn validate_without_model(&self) -> Figures {
        let mut figures = Figures { condition: "Whole, built without the model".into(), ..Figures::default() };
        self.recordings.iter().for_each(|it| figures.judge(None, &it.melody, it.makam, it.tonic));
        figures
    }

    /// Rounded as it is in the file.
    fn train_as_stored(&self, allowed: impl Fn(Origin) -> bool) -> Model {
        Model::from_bytes(&self.train(allowed).to_bytes()).expect("a model reads back as it was written")
    }

    /// Judges a fresh performance of each held-out score whose makam the model has met in another.
    fn judge_scores(&self, model: &Model, held_out: impl Fn(usize) -> bool, table: &mut Vec<Figures>) {
        for (index, score) in self.scores.iter().enumerate().filter(|(index, _)| held_out(*index)) {
            if self.scores.iter().enumerate().any(|(at, other)| other.makam == score.makam && !held_out(at)) {
                let kind = if model.recorded.contains(&score.makam) { "recorded" } else { "other" };
                let melody = melody_of(&perform(&score.notes, score.karar(), &mut Random::new(1 + index as u64)));
                let figures = under(table, &format!("Unseen scores, {kind} makams"));
                figures.judge(Some(model), &melody, score.makam, to_hz(0.0));
            }
        }
    }

    /// Each recording's fold.
    fn deal(&self, split: Split, folds: usize) -> Vec<usize> {
        let mut hands: Vec<Vec<usize>> = match split {
            Split::ByPerformer => {
                let mut by_performer = BTreeMap::<&str, Vec<usize>>::new();
                for (index, recording) in self.recordings.iter().enumerate() {
                    by_performer.entry(&recording.performer).or_default().push(index);
                }
                by_performer.into_values().collect()
            }
            Split::Random => {
                let (mut order, mut random) = (Vec::from_iter(0..self.recordings.len()), Random::new(0));
                order.sort_by_cached_key(|&index| (self.recordings[index].makam, random.below(1 << 24)));
                order.into_iter().map(|index| vec![index]).collect()
            }
        };
        hands.sort_by_key(|hand| std::cmp::Reverse(hand.len()));
        let (mut fold_of, mut sizes) = (vec![0; self.recordings.len()], vec![0; folds]);
        for hand in hands {
            let smallest = (0..folds).min_by_key(|&fold| sizes[fold]).unwrap_or_default();
            sizes[smallest] += hand.len();
            hand.into_iter().for_each(|index| fold_of[index] = smallest);
        }
        fold_of
    }
}
