use super::*;

fn record(takes: &mut Takes, song_start: Option<f64>, seconds: f64, sung: bool) {
    takes.begin(0, song_start.map(Seconds));
    extend(takes, seconds, sung);
}

fn extend(takes: &mut Takes, seconds: f64, sung: bool) {
    for _ in 0..hops(Seconds(seconds)) {
        takes.observe(Observation::SILENT);
        if sung {
            takes.heard_pitch(Seconds(0.0));
        }
    }
}

/// Each take's start and length, to the second.
fn listed(takes: &Takes) -> Vec<(Option<f64>, f64)> {
    takes.list().map(|take| (take.song_start.map(|start| start.0.round()), take.length.0.round())).collect()
}

#[test]
fn a_take_with_no_pitch_is_not_kept() {
    let mut takes = Takes::default();
    record(&mut takes, Some(4.0), 2.0, true);
    record(&mut takes, Some(0.0), 500.0, false);
    record(&mut takes, None, 300.0, true);
    assert_eq!(listed(&takes), [(Some(4.0), 2.0), (None, 300.0)]);
}

#[test]
fn the_last_ten_minutes_are_kept_in_their_place_in_bounded_memory() {
    let mut takes = Takes::default();
    record(&mut takes, Some(0.0), 30.0, true);
    let first = takes.list().next().unwrap().id;
    record(&mut takes, Some(100.0), 400.0, true);
    record(&mut takes, Some(7.0), 450.0, true);
    assert_eq!(listed(&takes), [(Some(350.0), 150.0), (Some(7.0), 450.0)]);
    assert!(takes.get(first).is_none());
    assert_eq!(takes.hops.capacity(), MEMORY_HOPS);
}

#[test]
fn an_hours_break_with_the_transport_stopped_loses_no_singing() {
    let mut takes = Takes::default();
    record(&mut takes, Some(0.0), 200.0, true);
    record(&mut takes, None, 100.0, true);
    extend(&mut takes, 3600.0, false);
    assert!(matches!(listed(&takes)[..], [(Some(0.0), 200.0), (None, 110.0..=120.0)]), "{:?}", listed(&takes));
}

#[test]
fn a_host_that_keeps_jumping_cannot_grow_the_list_without_end() {
    let mut takes = Takes::default();
    (0..3 * MAX_TAKES).for_each(|_| record(&mut takes, Some(0.0), 0.12, true));
    assert_eq!(takes.list().count(), MAX_TAKES);
    assert_eq!(takes.hops.len(), MAX_TAKES * hops(Seconds(0.12)));
}

mod shelf {
    use std::sync::Arc;

    use perde_engine::editing::{Corrections, Edit, Found, ShapedNote, Span};
    use perde_engine::{Hz, Recording, Tuning};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::*;

    fn take(seconds: f64) -> Arc<Take> {
        Arc::new(Take::of_file(
            String::new(),
            Recording::new(vec![Observation::SILENT; hops(Seconds(seconds))], Vec::new()),
            None,
        ))
    }

    #[test]
    fn newer_takes_push_out_none_that_is_pinned_and_a_full_project_refuses_a_pin() {
        let (mut shelf, long) = (Shelf::default(), take(1000.0));
        let pins = [1, 2, 3, 4].map(|number| {
            shelf.add(TakeId(number), &long);
            shelf.pin(TakeId(number), true)
        });
        assert_eq!(pins, [Ok(()), Ok(()), Ok(()), Err(NoRoom)], "an hour at most");
        (5..=30).for_each(|number| shelf.add(TakeId(number), &long));
        assert_eq!(Vec::from_iter(shelf.list().map(|it| it.id.0)), [1, 2, 3, 23, 24, 25, 26, 27, 28, 29, 30]);
        assert!(shelf.store().to_string().len() <= shelf.used());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn undoing_any_edits_gives_the_take_back(edits in prop::collection::vec((0..7usize, 0..8usize, 0.0..6.0), 0..30)) {
            let note = |at: f64| ShapedNote::plain(Span { start: Seconds(at), end: Seconds(at + 0.9) }, Hz(220.0 + 20.0 * at), 0.5);
            let found = Found { notes: [0.0, 1.0, 2.0, 3.5, 5.0].map(note).into(), ..Found::default() };
            let (mut shelf, id, tuning) = (Shelf::default(), TakeId(1), Tuning::default());
            shelf.add(id, &take(0.1));
            let now = |shelf: &Shelf| Corrections::clone(&shelf.get(id).unwrap().corrections);
            for (kind, index, at) in edits {
                let (time, pitch) = (Seconds(at), Hz(200.0 + 40.0 * at));
                let all = [Edit::Degree(pitch), Edit::Comma(pitch), Edit::Start(time), Edit::End(time), Edit::Split(time), Edit::Join, Edit::Delete];
                if let Some((new, _)) = now(&shelf).with(all[kind], index, &found, &tuning) {
                    shelf.correct(id, new, false).unwrap();
                }
            }
            while shelf.can_go(id)[0] {
                shelf.undo(id);
            }
            prop_assert_eq!(now(&shelf).apply(&found, &tuning), found.notes);
        }
    }
}
