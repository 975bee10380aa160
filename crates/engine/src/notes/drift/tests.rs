use perde_dsp::Random;
use perde_tuning::{Commas, Makam};

use super::*;

const TUNE: [f64; 15] = [0.0, 5.0, 17.0, 22.0, 31.0, 35.0, 44.0, 53.0, 44.0, 35.0, 31.0, 22.0, 17.0, 5.0, 0.0];

/// The drift that is measured after each of these notes, which are in commas and cents, and have a vibrato.
fn measured(makam: &str, notes: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let (tuning, mut drift) = (Tuning { makam: Makam::parse(makam), ..Tuning::default() }, Drift::default());
    let sing = |(commas, cents): (f64, f64)| {
        let pitch = |hop: u32| {
            tuning
                .tonic
                .shifted(Commas(commas))
                .shifted(Cents(cents + 30.0 * (std::f64::consts::TAU * f64::from(hop) / 40.0).sin()))
        };
        (0..130)
            .for_each(|hop| drift.hear(&Frame { pitch: (hop < 120).then(|| pitch(hop)), ..Frame::SILENT }, &tuning));
        drift.measured().0
    };
    notes.map(sing).collect()
}

#[test]
fn it_follows_a_slow_drift_of_over_a_semitone_either_way_through_careless_notes() {
    for (makam, per_note) in [("hicaz", -1.0), ("hicaz", 1.5), ("hicaz", -2.0), ("", -1.0)] {
        let mut random = Random::new(1);
        let notes = (0..120)
            .map(|count| (TUNE[count % 15], per_note * count as f64 + 40.0 * (f64::from(random.uniform()) - 0.5)));
        for (count, drift) in measured(makam, notes).into_iter().enumerate() {
            assert!((drift - per_note * count as f64).abs() < 25.0, "{makam}, {per_note}: {drift} after {count} notes");
        }
    }
}

#[test]
fn neither_a_modulation_nor_one_flat_note_pulls_it() {
    let home = TUNE.map(|commas| (commas, 0.0));
    // Uşşak and then Saba on the same karar, and Hicaz on nevâ.
    let away =
        [0.0, 7.0, 13.0, 22.0, 13.0, 7.0, 0.0, 7.0, 13.0, 18.0, 13.0, 7.0, 22.0, 27.0, 39.0, 44.0, 39.0, 27.0, 22.0];
    let notes = home
        .into_iter()
        .chain([(22.0, -45.0)])
        .chain(away.repeat(3).into_iter().map(|commas| (commas, 0.0)))
        .chain(home);
    let drifts = measured("hicaz", notes);
    assert!(drifts.iter().all(|drift| drift.abs() < f64::from(IGNORED)), "{drifts:?}");
}
