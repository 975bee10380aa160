//! The intervals here are those of Arel-Ezgi-Uzdilek theory, in commas above the karar.

use std::f64::consts::TAU;

use perde_tuning::{Cents, Commas, Hz, Makam, Seconds};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::identify::Analysis;
use super::model::Model;
use super::*;
use crate::tests::Reference;

const HOP: Seconds = Seconds(0.01);
const TONIC: Hz = Hz(203.7);

const HICAZ: [f64; 8] = [0.0, 5.0, 17.0, 22.0, 31.0, 39.0, 44.0, 53.0];
const RAST: [f64; 8] = [0.0, 9.0, 17.0, 22.0, 31.0, 40.0, 48.0, 53.0];
const NIHAVENT: [f64; 8] = [0.0, 9.0, 13.0, 22.0, 31.0, 35.0, 44.0, 53.0];
const SABA: [f64; 8] = [0.0, 8.0, 13.0, 18.0, 31.0, 35.0, 44.0, 49.0];
const USSAK: [f64; 8] = [0.0, 8.0, 13.0, 22.0, 31.0, 35.0, 44.0, 53.0];

/// Degrees of a scale that rise from the karar to the octave, and come back by steps.
const PHRASE: [usize; 26] = [0, 1, 2, 3, 3, 2, 3, 4, 3, 4, 5, 6, 7, 6, 5, 4, 3, 4, 3, 2, 1, 2, 1, 0, 0, 0];

fn makam(slug: &str) -> Makam {
    Makam::parse(slug).unwrap()
}

fn contour(seconds: f64, cents: impl Fn(f64) -> f64) -> Melody {
    let pitch = |n: usize| Some(TONIC.shifted(Cents(cents(n as f64 * HOP.0))));
    Melody::from_pitches(HOP, (0..(seconds / HOP.0) as usize).map(pitch))
}

/// Half a second to a note.
fn sing(commas: impl IntoIterator<Item = f64>, vibrato: Cents) -> Melody {
    let notes: Vec<Cents> = commas.into_iter().map(|commas| Commas(commas).into()).collect();
    contour(notes.len() as f64 / 2.0, |time| notes[(2.0 * time) as usize].0 + vibrato.0 * (TAU * 5.7 * time).sin())
}

fn phrase(scale: [f64; 8]) -> Melody {
    sing(PHRASE.map(|degree| scale[degree]), Cents(30.0))
}

fn assert_tonic(found: &Identity, tonic: Hz) {
    assert!(found.tonic.above(tonic).0.abs() < 3.0, "{:?} is not {tonic:?}", found.tonic);
}

#[test]
fn a_short_phrase_gives_its_makam_and_its_karar_with_or_without_the_model() {
    for (slug, scale) in [("hicaz", HICAZ), ("rast", RAST), ("nihavent", NIHAVENT), ("saba", SABA)] {
        for model in [Model::built_in(), None] {
            let found = Analysis::new(&phrase(scale), Given::default()).unwrap().identify(model, Given::default());
            assert_eq!(found.makam, makam(slug), "{:?}", found.likeliest);
            assert_tonic(&found, TONIC);
        }
    }
}

/// They share a scale and a karar, and differ in their seyir, which a run up and down does not show.
#[test]
fn the_scale_of_ussak_names_ussak_and_beyati_and_is_sure_of_neither() {
    let found = identify(&phrase(USSAK), Given::default()).unwrap();
    let named: Vec<&str> = found.likeliest.iter().map(|guess| guess.makam.slug()).collect();
    let rival = if Model::built_in().is_some() { "beyati" } else { "huseyni" };
    assert!(named[..2].contains(&"ussak") && named.contains(&rival), "{:?}", found.likeliest);
    assert!(found.answer().probability < 0.7, "{:?}", found.likeliest);
    assert_tonic(&found, TONIC);
}

#[test]
fn by_scales_alone_the_commoner_ussak_comes_before_beyati() {
    let found = Analysis::new(&phrase(USSAK), Given::default()).unwrap().identify(None, Given::default());
    assert_eq!(found.makam, makam("ussak"));
    assert_tonic(&found, TONIC);
}

#[test]
fn the_karar_of_a_rising_scale_is_its_first_note_and_not_the_octave_that_it_ends_on() {
    let found = identify(&sing(RAST, Cents(0.0)), Given { tonic: None, makam: Some(makam("rast")) }).unwrap();
    assert_tonic(&found, TONIC);
    assert_eq!(found.likeliest.iter().map(|guess| guess.basis).collect::<Vec<_>>(), [Basis::Given]);
}

#[test]
fn a_tonic_given_in_any_octave_comes_back_in_the_true_one() {
    for octaves in [0.25, 0.5, 1.0, 4.0] {
        let found = identify(&phrase(HICAZ), Given { tonic: Some(Hz(204.0 * octaves)), makam: None }).unwrap();
        assert_eq!((found.tonic, found.makam), (Hz(204.0), makam("hicaz")));
    }
}

#[test]
fn transposing_moves_the_tonic_and_changes_nothing_else() {
    let plain = identify(&phrase(USSAK), Given::default()).unwrap();
    for commas in [-61.3, 0.4, 17.7, 80.1] {
        let moved = identify(&phrase(USSAK.map(|degree| degree + commas)), Given::default()).unwrap();
        assert_tonic(&moved, TONIC.shifted(Commas(commas)));
        for (plain, moved) in plain.likeliest.iter().zip(&moved.likeliest) {
            assert!(plain.makam == moved.makam && (plain.probability - moved.probability).abs() < 0.01);
        }
    }
}

#[test]
fn the_performed_tuning_names_a_low_second_segah_and_measures_it_through_vibrato() {
    let melody = sing(PHRASE.map(|degree| if degree == 1 { 6.2 } else { USSAK[degree] }), Cents(45.0));
    let tuning = identify(&melody, Given { tonic: None, makam: Some(makam("ussak")) }).unwrap().tuning;
    let names: Vec<String> = tuning.degrees.iter().map(|degree| degree.perde.name()).collect();
    assert_eq!(names, ["dügâh", "segâh", "çargâh", "nevâ", "hüseynî", "acem", "gerdâniye", "muhayyer"]);
    for (degree, off) in tuning.degrees.iter().zip([0.0, -1.8, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]) {
        assert!((degree.from_theory.0 - off).abs() < 0.25, "{degree:?}");
    }
    let scale = tuning.scale();
    assert_eq!((scale.degrees().len(), scale.period()), (7, Cents(1200.0)));
    assert!((Commas::from(scale.degrees()[1]).0 - 6.2).abs() < 0.25);
}

#[test]
fn a_perde_that_wavers_briefly_is_listed_once() {
    let melody = sing([0.0, 5.0, 17.0, 20.8, 17.0, 23.2, 23.2, 17.0, 5.0, 0.0], Cents(0.0));
    let tuning = identify(&melody, Given { tonic: Some(TONIC), makam: Some(makam("hicaz")) }).unwrap().tuning;
    let commas: Vec<f64> = tuning.degrees.iter().map(|degree| degree.above_karar.0.round()).collect();
    assert_eq!(commas, [0.0, 5.0, 17.0, 23.0]);
}

#[test]
fn silence_a_fragment_a_drone_a_siren_and_noise_cannot_be_told() {
    let why = |melody: Melody| identify(&melody, Given::default()).unwrap_err();
    assert_eq!(why(Melody::default()), CannotTell::Silence);
    assert_eq!(why(Melody::from_pitches(HOP, [None; 3000])), CannotTell::Silence);
    assert!(matches!(why(sing(HICAZ[..4].to_vec(), Cents(0.0))), CannotTell::TooShort(_)));
    assert_eq!(why(sing([0.0; 60], Cents(60.0))), CannotTell::TooFewNotes(1));
    assert_eq!(why(sing([0.0, 31.0, 53.0].repeat(20), Cents(0.0))), CannotTell::TooFewNotes(2));
    assert_eq!(why(contour(30.0, |time| 80.0 * time)), CannotTell::Restless);
    assert_eq!(why(contour(30.0, |time| 1200.0 * (time / 2.0).fract())), CannotTell::Restless);
    assert_eq!(why(contour(30.0, |time| 1500.0 * (time * time * 7919.77).fract())), CannotTell::Restless);
}

#[test]
fn a_melody_left_listening_keeps_only_its_end_and_little_of_a_silence() {
    let mut melody = phrase(RAST);
    melody.push(None, Seconds(36_000.0));
    assert!(melody.steps.len() < 800);
    PHRASE.iter().for_each(|&degree| melody.push(Some(TONIC.shifted(Commas(HICAZ[degree]))), Seconds(0.5)));
    melody.keep_last(Seconds(13.0));
    assert_eq!(identify(&melody, Given::default()).unwrap().makam, makam("hicaz"));
}

#[test]
fn the_model_in_the_assets_is_of_this_version_and_under_a_megabyte() {
    let stored = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/recogniser.bin")).ok();
    assert_eq!(Model::built_in().is_some(), stored.is_some());
    assert!(stored.unwrap_or_default().len() < 1_000_000);
}

#[test]
fn both_networks_give_what_their_trainer_gave() {
    // A build without the model has no networks, and the test above holds that to the file being gone.
    if let Some(model) = Model::built_in() {
        let reference = Reference::of("recogniser");
        let inputs = reference.get("inputs", &[profile::INPUTS]);
        reference.assert_close("karar", &[model.recorded.len() + 1], &model.karar.scores(&inputs), 1e-3);
        reference.assert_close("makam", &[Makam::COUNT], &model.makam.scores(&inputs), 1e-3);
    }
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_pitches_give_a_refusal_or_three_makams_in_order_on_a_finite_tonic(
        notes in prop::collection::vec((prop_oneof![8 => 100.0..700.0, 1 => any::<f64>(), 1 => Just(f64::NAN)], 0.0..0.8), 0..60),
    ) {
        let mut melody = Melody::default();
        notes.into_iter().for_each(|(hz, seconds)| melody.push(Some(Hz(hz)), Seconds(seconds)));
        if let Ok(found) = identify(&melody, Given::default()) {
            let chances: Vec<f32> = found.likeliest.iter().map(|guess| guess.probability).collect();
            prop_assert!(chances.len() == 3 && chances.is_sorted_by(|a, b| a >= b) && chances.iter().sum::<f32>() < 1.001);
            prop_assert!(found.tonic.0.is_normal() && !found.tuning.scale().degrees().is_empty());
        }
    }
}
