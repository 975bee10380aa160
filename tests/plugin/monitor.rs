use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{above, amplitude, silence, tone};
use crate::{RATE, assert_pitches};

/// The middle of the output for a note sung 8 cents sharp of 330 Hz, which is nearly 31 commas above the tonic.
fn monitored(settings: &[(&str, &str)]) -> Vec<f32> {
    let mut host = Host::with(RATE, &[&[("Dry", "Off"), ("Monitor", "100")], settings].concat());
    host.play(&tone(RATE, 2.0, 331.5))[24_000..90_000].to_vec()
}

#[test]
fn the_monitor_plays_the_quantised_note_with_the_partials_asked_for() {
    let output = monitored(&[("Partial 1", "60"), ("Partial 2", "0"), ("Partial 10", "30")]);
    let partial = |n: f64| amplitude(&output, RATE, n * above(220.0, 31.0));
    assert!(partial(1.0) > 0.01 && partial(1.0) > 10.0 * amplitude(&output, RATE, 331.5));
    assert!(partial(2.0) / partial(1.0) < 0.001);
    assert!((partial(10.0) / partial(1.0) - 0.5).abs() < 0.005);
}

#[test]
fn the_drone_sounds_the_karar() {
    let mut host = Host::with(RATE, &[("Tonic", "147"), ("Monitor", "100"), ("Drone", "100")]);
    assert!(amplitude(&host.rest(1.0), RATE, 147.0) > 0.01);
    assert_eq!(receiver::notes(host.sent()), []);
}

#[test]
fn the_synth_and_the_drone_leaking_back_20_db_down_do_not_keep_a_note_alive() {
    let sung = [silence(RATE, 0.5), tone(RATE, 1.0, 330.0), silence(RATE, 2.0)].concat();
    for (drone, round_trip, voices) in
        [("0", 256, "Mono"), ("100", 256, "Mono"), ("100", 2048, "Mono"), ("100", 512, "Poly")]
    {
        let mut host = Host::with(RATE, &[("Dry", "Off"), ("Monitor", "100"), ("Drone", drone), ("Voices", voices)]);
        let mut loudspeaker = vec![0.0; round_trip];
        for block in sung.chunks(round_trip) {
            let microphone: Vec<f32> = block.iter().zip(&loudspeaker).map(|(voice, leak)| voice + 0.1 * leak).collect();
            loudspeaker = host.play(&microphone);
        }
        let notes = receiver::notes(host.sent());
        assert!(
            notes.iter().all(|note| note.start as f64 > 0.5 * RATE && (note.end as f64) < 1.75 * RATE),
            "{notes:?}"
        );
        if voices == "Mono" {
            assert_pitches(&notes, &[330.0], 1.0);
        }
    }
}
