use perde_tuning::{Cents, Commas, Makam};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::notes::NoteEvent;

const TONIC: Hz = Hz(220.0);

fn tuning(makam: &str, grid: Grid<'static>) -> Tuning<'static> {
    Tuning { tonic: TONIC, makam: Makam::parse(makam), grid }
}

fn span(start: f64, end: f64) -> Span {
    Span { start: Seconds(start), end: Seconds(end) }
}

/// Each note is its start, its end and the commas that were sung. It bends up by 10 cents half way.
fn found(notes: &[(f64, f64, f64)], tuning: &Tuning, has_chords: bool) -> Found {
    let note = |&(start, end, commas): &(f64, f64, f64)| {
        let (sung, bent) =
            (TONIC.shifted(Commas(commas)), Moment { share: 0.5, bend: Cents(10.0), ..Moment::plain(0.5) });
        ShapedNote {
            sung,
            shape: [Moment::plain(0.5), bent].into(),
            ..ShapedNote::plain(span(start, end), tuning.snap(sung), 0.5)
        }
    };
    Found { frames: vec![Frame::SILENT; 1500], notes: notes.iter().map(note).collect(), has_chords, ..Found::default() }
}

fn rows(notes: &[ShapedNote], tuning: &Tuning) -> Vec<(f64, f64, f64)> {
    let round = |number: f64| (number * 1e3).round() / 1e3;
    notes
        .iter()
        .map(|note| (round(note.span.start.0), round(note.span.end.0), round(tuning.commas(note.centre).0)))
        .collect()
}

fn edited(found: &Found, tuning: &Tuning, edits: &[(usize, Edit)]) -> Corrections {
    edits.iter().fold(Corrections::default(), |last, &(index, edit)| last.with(edit, index, found, tuning).unwrap().0)
}

const PHRASE: [(f64, f64, f64); 3] = [(1.0, 2.0, 0.0), (2.0, 2.5, 6.2), (3.0, 4.0, 22.0)];

#[test]
fn each_edit_does_what_it_says() {
    let ussak = tuning("ussak", Grid::Makam);
    let [first, second, third] = [(1.0, 2.0, 0.0), (2.0, 2.5, 7.0), (3.0, 4.0, 22.0)];
    for (index, edit, expected) in [
        (1, Edit::Degree(TONIC.shifted(Commas(12.0))), vec![first, (2.0, 2.5, 13.0), third]),
        (1, Edit::Comma(TONIC.shifted(Commas(8.0))), vec![first, (2.0, 2.5, 8.0), third]),
        (1, Edit::Start(Seconds(1.5)), vec![(1.0, 1.5, 0.0), (1.5, 2.5, 7.0), third]),
        (1, Edit::Start(Seconds(9.0)), vec![first, (2.48, 2.5, 7.0), third]),
        (1, Edit::End(Seconds(2.8)), vec![first, (2.0, 2.8, 7.0), third]),
        (1, Edit::End(Seconds(9.0)), vec![first, (2.0, 3.98, 7.0), (3.98, 4.0, 22.0)]),
        (0, Edit::Split(Seconds(1.25)), vec![(1.0, 1.25, 0.0), (1.25, 2.0, 0.0), second, third]),
        (1, Edit::Join, vec![first, (2.0, 4.0, 22.0)]),
        (1, Edit::Delete, vec![first, third]),
    ] {
        let found = found(&PHRASE, &ussak, false);
        assert_eq!(rows(&edited(&found, &ussak, &[(index, edit)]).apply(&found, &ussak), &ussak), expected, "{edit:?}");
    }
}

#[test]
fn corrections_outlast_another_grid_another_tonic_and_other_notes_found() {
    let (ussak, commas) = (tuning("ussak", Grid::Makam), tuning("ussak", Grid::Commas53));
    let edits = [
        (0, Edit::Degree(TONIC.shifted(Commas(13.0)))),
        (1, Edit::End(Seconds(2.4))),
        (2, Edit::Comma(TONIC.shifted(Commas(21.0)))),
    ];
    let corrections = edited(&found(&PHRASE, &ussak, false), &ussak, &edits);
    let shown = |phrase: &[_], tuning: &Tuning| rows(&corrections.apply(&found(phrase, tuning, false), tuning), tuning);
    assert_eq!(shown(&PHRASE, &commas), [(1.0, 2.0, 13.0), (2.0, 2.4, 6.0), (3.0, 4.0, 21.0)]);
    let sharper = Tuning { tonic: TONIC.shifted(Cents(8.0)), ..ussak };
    assert_eq!(shown(&PHRASE, &sharper), [(1.0, 2.0, 13.0), (2.0, 2.4, 7.0), (3.0, 4.0, 21.0)]);
    let otherwise = [(0.5, 1.4, 0.0), (1.4, 2.51, 0.0), (3.0, 4.0, 22.0), (4.5, 5.0, 31.0)];
    assert_eq!(
        shown(&otherwise, &ussak),
        [(0.5, 1.0, 0.0), (1.0, 2.0, 13.0), (2.0, 2.4, 7.0), (3.0, 4.0, 21.0), (4.5, 5.0, 31.0)]
    );
}

#[test]
fn the_parts_of_a_split_note_take_the_pitches_that_were_sung_in_them() {
    let ussak = tuning("ussak", Grid::Makam);
    let mut found = found(&[(0.0, 2.0, 22.0)], &ussak, false);
    for (hops, commas) in [(0..400, 22.2), (400..500, 13.4)] {
        found.frames[hops].fill(Frame { pitch: Some(TONIC.shifted(Commas(commas))), ..Frame::SILENT });
    }
    let notes = edited(&found, &ussak, &[(0, Edit::Split(Seconds(1.6)))]).apply(&found, &ussak);
    assert_eq!(rows(&notes, &ussak), [(0.0, 1.6, 22.0), (1.6, 2.0, 13.0)]);
}

#[test]
fn in_a_chord_an_edit_leaves_the_other_strings_alone() {
    let commas = tuning("", Grid::Commas53);
    let found = found(&[(1.0, 2.0, 0.0), (1.0, 2.0, 17.0), (1.5, 2.5, 31.0), (2.0, 3.0, 0.0)], &commas, true);
    let notes = edited(&found, &commas, &[(1, Edit::Delete), (0, Edit::Join)]).apply(&found, &commas);
    assert_eq!(rows(&notes, &commas), [(1.0, 3.0, 0.0), (1.5, 2.5, 31.0)]);
}

/// Two quarter notes a second.
struct Steady;

impl Beat for Steady {
    fn quarters_at(&self, time: Seconds) -> f64 {
        2.0 * time.0
    }

    fn time_at(&self, quarters: f64) -> Seconds {
        Seconds(quarters / 2.0)
    }
}

#[test]
fn quantising_stretches_each_bend_with_its_note_and_gives_a_point_to_the_longest() {
    let commas = tuning("", Grid::Commas53);
    let notes = found(&[(0.94, 1.0, 5.0), (1.0, 1.56, 9.0), (1.56, 1.6, 13.0), (2.04, 2.2, 0.0)], &commas, false).notes;
    let at = |strength| ShapedNote::placed(&notes, &NoteValue::Quarter.places(&notes, false, &Steady, strength));
    assert_eq!(rows(&at(1.0), &commas), [(1.0, 1.5, 9.0), (1.5, 2.0, 13.0), (2.0, 2.5, 0.0)]);
    assert_eq!(rows(&at(0.5), &commas), [(0.97, 1.0, 5.0), (1.0, 1.53, 9.0), (1.53, 1.8, 13.0), (2.02, 2.35, 0.0)]);
    let events = perform(&at(1.0), &[]).events;
    let bends = events.iter().filter_map(|timed| match timed.event {
        NoteEvent::Change { sound, .. } => Some((timed.time.0, sound.pitch.above(sound.centre).0.round())),
        _ => None,
    });
    assert_eq!(bends.collect::<Vec<_>>(), [(1.25, 10.0), (1.75, 10.0), (2.25, 10.0)]);
}

fn any_edit() -> impl Strategy<Value = Edit> {
    let (time, pitch) = (|| (-1.0..7.0).prop_map(Seconds), || (100.0..500.0).prop_map(Hz));
    prop_oneof![
        pitch().prop_map(Edit::Degree),
        pitch().prop_map(Edit::Comma),
        time().prop_map(Edit::Start),
        time().prop_map(Edit::End),
        time().prop_map(Edit::Split),
        Just(Edit::Join),
        Just(Edit::Delete),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(16), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_edits_leave_ordered_notes_of_some_length_however_they_are_quantised(
        edits in prop::collection::vec((0..8_usize, any_edit()), 0..40),
        has_chords: bool,
        strength in prop_oneof![Just(1.0), 0.0..1.0],
    ) {
        let ussak = tuning("ussak", Grid::Makam);
        let mut phrase = vec![(0.0, 0.7, 0.0), (0.7, 0.71, 7.0), (1.0, 2.0, 0.0), (2.0, 3.5, 13.0), (4.0, 5.0, 7.0)];
        phrase.extend(has_chords.then_some((4.0, 6.0, 22.0)));
        let (found, mut corrections) = (found(&phrase, &ussak, has_chords), Corrections::default());
        for (index, edit) in edits {
            corrections = corrections.with(edit, index, &found, &ussak).map_or(corrections, |(new, _)| new);
            let notes = corrections.apply(&found, &ussak);
            let quantised = ShapedNote::placed(&notes, &NoteValue::Eighth.places(&notes, has_chords, &Steady, strength));
            for notes in [notes, quantised] {
                for (index, note) in notes.iter().enumerate() {
                    prop_assert!(note.span.length().0 > 0.0 && note.span.start.0 >= 0.0 && note.shape[0].share == 0.0);
                    for later in &notes[index + 1..] {
                        let is_free = !share_a_line(note.sung, later.sung, has_chords);
                        prop_assert!(later.span.start >= if is_free { note.span.start } else { note.span.end }, "{notes:?}");
                    }
                }
                prop_assert_eq!(perform(&notes, &found.frames).notes().len(), notes.len());
            }
        }
    }
}
