//! What holds for every format.

use perde_tuning::Perde;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::testing::*;
use super::*;

const FORMATS: [Format; 5] = [Format::Symbtr, Format::Mu2, Format::NoteList, Format::Midi, Format::MusicXml];

fn any_melody() -> impl Strategy<Value = Score> {
    let length = prop::sample::select(vec![(1, 32), (1, 16), (3, 16), (1, 12), (1, 8), (1, 4), (5, 8), (2, 1)]);
    let note = (prop::option::weighted(0.9, 220..420), length).prop_map(|(comma, (count, unit))| {
        Note::new(comma.map(|comma| Pitch::of(Spelled::usual(Perde(comma)))), Length::new(count, unit))
    });
    let score = |notes: Vec<Note>| Score {
        rows: notes.into_iter().map(|note| Event::Note(note).into()).collect(),
        ..Score::default()
    };
    prop::collection::vec(note, 1..40).prop_map(score)
}

/// Each note's start, in 960ths of a whole note, and its pitch.
fn sounded(score: &Score) -> Vec<(i64, Perde)> {
    score.struck().iter().map(|note| ((note.start * 960.0).round() as i64, note.perde)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_format_that_is_read_keeps_the_commas_and_the_rhythm(score in any_melody()) {
        for format in &FORMATS[..4] {
            let back = read(&format!("a.{}", format.extension()), bytes(&score, *format));
            prop_assert_eq!(sounded(&back), sounded(&score), "{:?}", format);
        }
    }

    #[test]
    fn a_damaged_file_is_refused_or_converted_and_never_a_panic(
        format in prop::sample::select(&FORMATS[..4]),
        sample in prop::sample::select(vec![SYMBTR, MU2]),
        damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), b'0'..=b'9']), 1..4),
    ) {
        let mut file = bytes(&read("sample", sample), format);
        for (place, byte) in damage {
            *place.get_mut(&mut file) = byte;
        }
        let name = format!("a.{}", format.extension());
        match try_read(&name, file) {
            Err(error) => prop_assert!(error.to_string().starts_with(&name)),
            Ok(score) => {
                for format in FORMATS {
                    let written = score.write(format, &Writing::default(), &mut Remarks::default());
                    if let Some(bytes) = written.ok().filter(|_| format != Format::MusicXml) {
                        let back = try_read(&format!("b.{}", format.extension()), bytes);
                        prop_assert!(back.is_ok(), "{:?}: {:?}", format, back);
                    }
                }
            }
        }
    }
}
