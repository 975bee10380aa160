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
