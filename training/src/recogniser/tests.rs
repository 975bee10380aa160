//! A few steps of the trainer, on melodies that are made here.

use perde_engine::recognition::identify::{Analysis, Basis, Given};
use perde_engine::recognition::melody::Melody;
use perde_engine::recognition::model::Model;
use perde_tuning::{Commas, Hz, Makam, Perde, Seconds};

use super::trainer::{Recorded, Trainer, Written, WrittenNote};
use super::validate::Split;

const TONIC: Hz = Hz(203.7);
/// In Arel-Ezgi-Uzdilek theory, in commas above the karar.
const HICAZ: [f64; 8] = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0];
const RAST: [f64; 8] = [0.0, 9.0, 17.0, 22.0, 31.0, 40.0, 48.0, 53.0];
const SABA: [f64; 8] = [0.0, 8.0, 13.0, 18.0, 31.0, 35.0, 44.0, 49.0];
const PHRASE: [usize; 26] = [0, 1, 2, 3, 3, 2, 3, 4, 3, 4, 5, 6, 7, 6, 5, 4, 3, 4, 3, 2, 1, 2, 1, 0, 0, 0];

fn makam(slug: &str) -> Makam {
    Makam::parse(slug).unwrap()
}

fn phrase(scale: [f64; 8]) -> Melody {
    Melody::from_pitches(Seconds(0.5), PHRASE.map(|degree| Some(TONIC.shifted(Commas(scale[degree])))))
}

/// Two makams with recordings, and a third with a score alone.
fn small_trainer() -> Trainer {
    let recorded = |(slug, scale): (&str, [f64; 8]), shift: f64| Recorded {
        melody: phrase(scale.map(|degree| degree + shift)),
        makam: makam(slug),
        tonic: TONIC.shifted(Commas(shift)),
        performer: shift.to_string(),
    };
    let recordings = [0.0, 11.0].map(|shift| [("hicaz", HICAZ), ("rast", RAST)].map(|it| recorded(it, shift)));
    let note = |degree: usize| WrittenNote { perde: Some(Perde(305 + SABA[degree] as i32)), length: Seconds(0.5) };
    let score = Written { makam: makam("saba"), notes: PHRASE.map(note).to_vec() };
    Trainer::new(recordings.into_iter().flatten().collect(), vec![score]).hurried()
}

#[test]
fn a_model_learns_from_recordings_and_scores_says_which_and_is_refused_when_cut_short() {
    let bytes = small_trainer().train(|_| true).to_bytes();
    let model = Model::from_bytes(&bytes).unwrap();
    for (slug, scale, basis) in [("hicaz", HICAZ, Basis::Recordings), ("saba", SABA, Basis::Scores)] {
        let found = Analysis::new(&phrase(scale), Given::default()).unwrap().identify(Some(&model), Given::default());
        assert_eq!((found.makam, found.answer().basis), (makam(slug), basis));
        assert!(found.tonic.above(TONIC).0.abs() < 3.0);
    }
    assert!([0, 17, 5000, bytes.len() - 1].iter().all(|&length| Model::from_bytes(&bytes[..length]).is_err()));
}

#[test]
fn cross_validation_judges_each_recording_once() {
    let figures = small_trainer().cross_validate(Split::ByPerformer, 2, &[]);
    assert_eq!((figures[0].condition.as_str(), figures[0].count, figures[0].both), ("Whole", 4, 4));
}
