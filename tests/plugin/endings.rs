//! Every note that starts, ends.

use crate::rig::host::Host;
use crate::rig::receiver::{self, Note};
use crate::rig::signal::{Random, melody, tone};
use crate::{RATE, assert_pitches};

/// Interrupts a held note, goes on singing for `then_seconds`, and gives that note.
fn interrupted(settings: &[(&str, &str)], then_seconds: f64, interrupt: impl FnOnce(&mut Host)) -> (Note, Host) {
    let mut host = Host::with(RATE, settings);
    host.song = Some(0.0);
    let held = tone(RATE, 0.5 + then_seconds, 330.0);
    host.play(&held[..24_000]);
    assert_eq!(receiver::sounding(host.sent()).len(), 1);
    interrupt(&mut host);
    host.play(&held[24_000..]);
    host.rest(0.5);
    (receiver::notes(host.sent()).remove(0), host)
}

fn ends_at_once(interrupt: impl FnOnce(&mut Host)) {
    assert_eq!(interrupted(&[], 0.3, interrupt).0.end, 24_000);
}

#[test]
fn bypass_ends_the_note_and_starts_no_other_until_it_is_lifted() {
    let (note, mut host) = interrupted(&[], 0.3, |host| host.set("Bypass", "On"));
    assert_eq!((note.end, receiver::notes(host.sent()).len()), (24_000, 1));
    host.set("Bypass", "Off");
    host.play(&melody(RATE, [220.0]));
    assert_pitches(&receiver::notes(host.sent())[1..], &[220.0], 1.0);
}

#[test]
fn a_reset_ends_the_note() {
    ends_at_once(Host::reset);
}

#[test]
fn a_stop_ends_the_note() {
    ends_at_once(|host| host.song = None);
}

#[test]
fn a_jump_ends_the_note() {
    ends_at_once(|host| host.song = Some(0.0));
}

#[test]
fn with_lookahead_a_jump_ends_the_note_where_the_delayed_audio_jumps() {
    assert_eq!(interrupted(&[("Lookahead", "100")], 0.3, |host| host.song = Some(9.0)).0.end, 24_000 + 4800);
}

#[test]
fn a_change_of_output_mode_ends_the_note() {
    ends_at_once(|host| host.set("Output", "Single channel"));
}

#[test]
fn a_change_of_lookahead_ends_the_note_at_the_restart() {
    let (note, host) = interrupted(&[], 0.3, |host| host.set("Lookahead", "50"));
    assert_eq!(note.end, 24_000 + host.block as u64);
}

#[test]
fn a_change_of_voices_ends_the_note() {
    ends_at_once(|host| host.set("Voices", "Poly"));
}

#[test]
fn a_panic_ends_the_note_even_if_it_is_let_go_within_the_block() {
    ends_at_once(|host| ["On", "Off"].into_iter().for_each(|text| host.set("Panic", text)));
}

#[test]
fn a_change_of_sample_rate_ends_the_note_and_the_next_is_in_tune() {
    let (note, mut host) = interrupted(&[], 0.0, |host| host.activate(96_000.0));
    assert_eq!(note.end, 24_000);
    host.play(&melody(96_000.0, [220.0]));
    assert_pitches(&receiver::notes(host.sent())[1..], &[220.0], 1.0);
}

#[test]
fn a_state_loaded_mid_note_takes_effect_and_leaves_nothing_hanging() {
    let state = Host::with(RATE, &[("Output", "Single channel"), ("Octave", "1"), ("Lookahead", "30")]).save();
    let (note, host) = interrupted(&[], 0.5, |host| assert!(host.load(&state)));
    assert_eq!(note.end, 24_000);
    assert_pitches(&receiver::notes(host.sent())[1..], &[660.0], 1.0);
}

#[test]
fn a_refused_note_off_is_sent_again() {
    let (note, _) = interrupted(&[], 0.0, |host| {
        host.wire.refusals = u64::MAX;
        host.rest(1.0);
        host.wire.refusals = 0;
    });
    assert_eq!(note.end, 72_000);
}

#[test]
fn samples_that_are_no_numbers_leave_no_note_stuck_and_the_plugin_hearing() {
    for voices in ["Mono", "Poly"] {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e20, f32::MIN_POSITIVE / 4.0] {
            let (_, mut host) = interrupted(&[("Voices", voices), ("Monitor", "50")], 0.0, |host| {
                host.play(&[bad; 1000]);
                host.play(&Random::new(1).noise(1000, bad));
            });
            let before = receiver::notes(host.sent()).len();
            let output = host.play(&melody(RATE, [220.0]));
            assert_pitches(&receiver::notes(host.sent())[before..], &[220.0], 1.0);
            assert!(output.iter().all(|sample| sample.abs() < 2.0), "after {bad}");
        }
    }
}
