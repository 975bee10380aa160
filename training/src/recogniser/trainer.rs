//! Trains the model from labelled recordings and from scores, and measures it by cross-validation.
//!
//! It works on the very `Profile` that recognition uses. Every random choice is seeded.

use perde_engine::recognition::line::Line;
use perde_engine::recognition::matrix::Matrix;
use perde_engine::recognition::melody::{Melody, to_cents};
use perde_engine::recognition::register::{SEMITONES, semitone};
use perde_engine::recognition::repertoire::{Repertoire, moves};
use perde_tuning::{Hz, Makam, Perde, Seconds};

use super::examples::{self, Example, Origin};
use super::file::Trained;
use super::{fit, performer};

/// The melody of a real performance, with its labels.
pub struct Recorded {
    pub melody: Melody,
    pub makam: Makam,
    /// In any octave.
    pub tonic: Hz,
    pub performer: String,
}

/// A score, as the notes that are played.
pub struct Written {
    pub makam: Makam,
    pub notes: Vec<WrittenNote>,
}

#[derive(Clone, Copy)]
pub struct WrittenNote {
    /// As played, which need not be a tone of the theory. `None` is a rest.
    pub perde: Option<Perde>,
    pub length: Seconds,
}

impl Written {
    /// The makam's karar, or the last note where a piece is written in another place or ends in another octave.
    pub fn karar(&self) -> Perde {
        self.notes.iter().rev().find_map(|note| note.perde).unwrap_or(self.makam.karar())
    }

    /// A piece that ends away from its karar has a repeat that is not written out, and would teach a wrong ending.
    fn ends_on_karar(&self) -> bool {
        (self.karar().0 - self.makam.karar().0).abs() <= 2
    }
}

pub struct Trainer {
    pub recordings: Vec<Recorded>,
    pub scores: Vec<Written>,
    examples: Vec<Example>,
    /// What each recording and score adds to the repertoire.
    tunes: Vec<(Origin, Makam, Vec<u8>)>,
    /// The share of the usual steps that the networks are given.
    effort: f32,
}

impl Trainer {
    pub fn new(recordings: Vec<Recorded>, mut scores: Vec<Written>) -> Self {
        let mut has_good_score = [false; Makam::COUNT];
        scores.iter().for_each(|score| has_good_score[score.makam.index()] |= score.ends_on_karar());
        scores.retain(|score| score.ends_on_karar() || !has_good_score[score.makam.index()]);
        let examples = examples::make(&recordings, &scores);
        let heard = recordings.iter().enumerate().map(|(index, Recorded { melody, makam, tonic, .. })| {
            (Origin::Recording(index), *makam, moves(&Line::new(&melody.steps).smooth, to_cents(*tonic)))
        });
        let read = scores.iter().enumerate();
        let read = read.map(|(index, score)| (Origin::Score(index), score.makam, moves(&performer::plain(score), 0.0)));
        let tunes = heard.chain(read).collect();
        Self { recordings, scores, examples, tunes, effort: 1.0 }
    }

    /// For a corpus of a few pieces.
    #[cfg(test)]
    pub fn hurried(self) -> Self {
        Self { effort: 0.05, ..self }
    }

    /// A model that has learned only from the recordings and scores that are `allowed`.
    pub fn train(&self, allowed: impl Fn(Origin) -> bool) -> Trained {
        let examples: Vec<&Example> = self.examples.iter().filter(|example| allowed(example.origin)).collect();
        let has_recording = |&makam: &Makam| examples.iter().any(|known| known.makam == makam && known.is_recorded());
        let recorded: Vec<Makam> = Makam::all().filter(has_recording).collect();
        let scores = self.scores.iter().enumerate().filter(|(index, _)| allowed(Origin::Score(*index)));
        Trained {
            karar: fit::karar_network(&examples, &recorded, self.effort),
            makam: fit::makam_network(&examples, &recorded, self.effort),
            registers: registers(scores.map(|(_, score)| score)),
            repertoire: self.repertoire(&allowed),
            recorded,
        }
    }

    pub fn repertoire(&self, allowed: impl Fn(Origin) -> bool) -> Repertoire {
        let tunes = self.tunes.iter().filter(|(origin, ..)| allowed(*origin));
        Repertoire::new(tunes.map(|(_, makam, moves)| (*makam, moves.clone())).collect())
    }
}

fn registers<'a>(scores: impl Iterator<Item = &'a Written>) -> Matrix {
    let mut times = Matrix::zeros(Makam::COUNT, SEMITONES);
    for score in scores {
        let karar = score.karar();
        for (perde, length) in score.notes.iter().filter_map(|note| Some((note.perde?, note.length))) {
            // A semitone on either side too, since a degree may be played on the edge between two.
            for (nudge, weight) in [(-100.0, 0.25), (0.0, 0.5), (100.0, 0.25)] {
                if let Some(at) = semitone(performer::interval(perde, karar) + nudge) {
                    times.values[score.makam.index() * SEMITONES + at] += weight * length.0 as f32;
                }
            }
        }
    }
    for row in times.rows_mut() {
        let total = row.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        row.iter_mut().for_each(|time| *time = (*time / total).sqrt());
    }
    times
}
