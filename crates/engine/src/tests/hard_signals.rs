//! Signals that trackers are known to get wrong, each tried live, with lookahead and from a file.

use std::f64::consts::TAU;

use perde_tuning::{Cents, Commas, Hz, Seconds};

use super::signals::*;
use crate::notes::{NoteEvent, Performance};
use crate::pitch::HOP;
use crate::{Lookahead, Recorder, Recording, Settings};

fn above(hz: f64, cents: f64) -> f64 {
    Hz(hz).shifted(Cents(cents)).0
}

/// Each time at which a pitch was sent, with that pitch.
fn sent(performance: &Performance) -> impl Iterator<Item = (f64, Hz)> {
    performance.events.iter().filter_map(|timed| match timed.event {
        NoteEvent::Start { sound, .. } | NoteEvent::Change { sound, .. } => Some((timed.time.0, sound.pitch)),
        NoteEvent::End { .. } => None,
    })
}

#[test]
fn pure_and_rich_tones_are_heard_from_50_hz_to_2_khz() {
    for hz in [50.0, 55.0, 61.7, 82.4, 110.0, 233.0, 440.0, 987.0, 1480.0, 2000.0] {
        assert_notes(&framed(&steady(hz, SINE, 0.8)), &[hz], 1.0);
        assert_notes(&framed(&steady(hz, REED, 0.8)), &[hz], 1.0);
    }
}

#[test]
fn a_tone_with_no_fundamental_is_heard_at_its_fundamental() {
    for hz in [65.0, 110.0, 196.0, 440.0] {
        assert_notes(&framed(&steady(hz, &[0.0, 1.0, 0.8, 0.6, 0.5], 0.8)), &[hz], 1.0);
        assert_notes(&framed(&steady(hz, &[0.0, 0.0, 1.0, 1.0, 1.0, 1.0], 0.8)), &[hz], 1.0);
    }
}

#[test]
fn a_note_already_sounding_at_the_first_sample_is_kept() {
    for hz in [82.0, 220.0, 660.0] {
        let cut = &steady(hz, REED, 0.8)[5000..];
        assert_notes(cut, &[hz], 1.0);
        assert!(MODES.iter().all(|&mode| perform(cut, mode).notes()[0].onset < Seconds(0.045)));
    }
}

#[test]
fn a_scoop_is_part_of_its_note() {
    for hz in [130.0, 330.0] {
        for (depth, length) in [(80.0, 0.08), (150.0, 0.12), (200.0, 0.15), (300.0, 0.1), (100.0, 0.2)] {
            assert_notes(
                &framed(&tone(hz, REED, 0.9, |time| depth * (ramp(time, length / 2.0, length) - 1.0))),
                &[hz],
                2.0,
            );
        }
    }
}

#[test]
fn a_vibrato_that_builds_to_nearly_a_semitone_each_way_is_one_note() {
    for hz in [140.0, 330.0] {
        for (rate, delay) in [(4.5, 0.0), (5.0, 0.3), (5.5, 0.0), (6.0, 0.15), (7.0, 0.4)] {
            let vibrato =
                |time: f64| 95.0 * ramp(time - delay, 1.0 / rate, 2.0 / rate) * (TAU * rate * (time - delay)).sin();
            assert_notes(&framed(&tone(hz, REED, 2.0, vibrato)), &[hz], 6.0);
        }
    }
}

#[test]
fn a_slur_of_four_commas_or_more_is_two_notes() {
    for hz in [120.0, 330.0] {
        for commas in [4.0, -4.0, 5.0, -9.0, 22.0, 53.0, -53.0] {
            for length in [0.001, 0.04, 0.12].into_iter().filter(|&length| length < 0.01 || f64::abs(commas) < 53.0) {
                let cents = Cents::from(Commas(commas)).0;
                assert_notes(
                    &framed(&tone(hz, REED, 1.2, |time| cents * ramp(time, 0.6, length))),
                    &[hz, above(hz, cents)],
                    2.0,
                );
            }
        }
    }
}

/// Live, the first note of the slide may be too far from its end, and is then struck again on the right key.
#[test]
fn a_slide_of_an_octave_ends_on_its_note_with_one_more_at_most() {
    let slides = [(1200.0, 0.04), (1200.0, 0.12), (-1200.0, 0.04), (-1200.0, 0.12)];
    let cases = [120.0, 330.0].into_iter().flat_map(|hz| MODES.map(|mode| (hz, mode)));
    for ((hz, mode), (cents, length)) in cases.flat_map(|case| slides.map(|slide| (case, slide))) {
        let notes = perform(&framed(&tone(hz, REED, 1.2, |time| cents * ramp(time, 0.6, length))), mode).notes();
        let ends = [notes[0].centre.above(Hz(hz)), notes[notes.len() - 1].centre.above(Hz(above(hz, cents)))];
        let most = if mode == Lookahead::Limited(Seconds(0.0)) { 3 } else { 2 };
        assert!(notes.len() <= most && ends.iter().all(|off| off.0.abs() < 2.0), "{mode:?}: {notes:?}");
    }
}

#[test]
fn a_very_slow_slide_ends_on_a_note_of_its_own() {
    let slide = framed(&tone(220.0, REED, 2.6, |time| 200.0 * ramp(time, 1.3, 0.8)));
    for mode in MODES {
        let notes = perform(&slide, mode).notes();
        assert!(
            notes.len() >= 2 && notes[notes.len() - 1].centre.above(Hz(above(220.0, 200.0))).0.abs() < 5.0,
            "{notes:?}"
        );
    }
}

#[test]
fn a_repeated_note_is_a_new_note() {
    assert_notes(&framed(&pluck(196.0, 0.25, false).repeat(4)), &[196.0; 4], 3.0);
    assert_notes(&framed(&[steady(294.0, REED, 0.3), rest(0.02)].concat().repeat(3)), &[294.0; 3], 2.0);
}

#[test]
fn a_soft_voice_is_heard_and_hiss_with_hum_is_not() {
    let noise = mixed(&hiss(-54.0, 4.0), &steady(50.0, &[1.0, 0.3, 0.5], 4.0), -42.0);
    assert_notes(&noise, &[], 0.0);
    assert_notes(&mixed(&hiss(-54.0, 4.0), &steady(60.0, SINE, 4.0), -40.0), &[], 0.0);
    let voice = framed(&steady(196.0, REED, 1.0));
    assert_notes(&mixed(&[], &voice, -30.0), &[196.0], 1.0);
    assert_notes(&mixed(&noise, &voice, -30.0), &[196.0], 5.0);
}

#[test]
fn a_drone_20_db_down_does_not_pull_the_pitch() {
    for drone in [110.0, 220.0, 330.0] {
        for cents in [113.0, 385.0, 498.0, 702.0] {
            let hz = above(220.0, cents);
            assert_notes(&mixed(&steady(hz, REED, 1.0), &steady(drone, REED, 1.0), -20.0), &[hz], 4.0);
        }
    }
}

#[test]
fn a_constant_offset_changes_nothing() {
    let shifted = |samples: Vec<f32>| samples.iter().map(|sample| sample + 0.3).collect::<Vec<_>>();
    assert_notes(&shifted(rest(1.0)), &[], 0.0);
    assert_notes(&shifted(mixed(&[], &framed(&steady(147.0, REED, 0.8)), -20.0)), &[147.0], 1.0);
}

#[test]
fn a_dying_pluck_stays_one_note_in_its_octave() {
    for hz in [73.4, 147.0, 392.0, 880.0] {
        for thin in [false, true] {
            let dying = mixed(&hiss(-75.0, 5.0), &framed(&pluck(hz, 4.5, thin)), 0.0);
            assert_notes(&dying, &[hz], 4.0);
            for mode in MODES {
                assert!(
                    sent(&perform(&dying, mode)).all(|(time, pitch)| time < 0.36 || pitch.above(Hz(hz)).0.abs() < 30.0)
                );
            }
        }
    }
}

#[test]
fn a_pluck_over_a_ringing_string_is_the_new_note() {
    for hz in [247.0, 294.0, 185.0] {
        let both = mixed(&pluck(220.0, 1.2, false), &[rest(0.5), pluck(hz, 0.7, false)].concat(), 0.0);
        assert_notes(&framed(&both), &[220.0, hz], 12.0);
    }
}

#[test]
fn a_long_take_does_not_drift_against_its_audio() {
    // A hop is 176.4 samples, so any rounding of it would add up.
    let mut recorder = Recorder::new(Hz(RATE), &Settings::default());
    let bar = [steady(330.0, REED, 0.5), rest(59.5)].concat();
    (0..20).for_each(|_| recorder.push(&bar));
    let recording = recorder.finish();
    for mode in MODES {
        let notes = recording.perform(mode, &unquantised()).notes();
        assert_eq!(notes.len(), 20);
        assert!((0..20).all(|n| (notes[n].onset.0 - notes[0].onset.0 - 60.0 * n as f64).abs() < 0.005));
    }
}

#[test]
fn with_lookahead_a_note_starts_at_its_true_onset() {
    let line =
        framed(&[pluck(110.0, 0.4, false), pluck(165.0, 0.4, false), rest(0.2), steady(440.0, REED, 0.4)].concat());
    for mode in &MODES[1..] {
        let onsets: Vec<f64> = perform(&line, *mode).notes().iter().map(|note| note.onset.0).collect();
        assert!(
            onsets.len() == 3 && onsets.iter().zip([0.3, 0.7, 1.3]).all(|(at, truth)| (at - truth).abs() < 0.01),
            "{onsets:?}"
        );
    }
}

#[test]
fn live_a_pitch_is_known_within_three_periods_and_three_hops() {
    for hz in [110.0, 220.0, 440.0] {
        let known =
            sent(&perform(&framed(&pluck(hz, 0.5, false)), LIVE)).find(|(_, pitch)| pitch.above(Hz(hz)).0.abs() < 50.0);
        assert!(known.is_some_and(|(time, _)| time - 0.3 <= 3.0 / hz + 3.0 * HOP.0), "{hz}: {known:?}");
    }
}

#[test]
fn a_note_on_the_edge_of_two_commas_does_not_flicker() {
    let wavering = record(&framed(&tone(220.0, REED, 3.0, |time| 11.3 + 20.0 * (TAU * 5.5 * time).sin())));
    for mode in MODES {
        let mut late: Vec<Hz> = sent(&wavering.perform(mode, &Settings::default()))
            .filter(|&(time, _)| time > 0.9)
            .map(|(_, pitch)| pitch)
            .collect();
        late.dedup();
        assert_eq!(late.len(), 1, "{mode:?}");
    }
}

#[test]
fn expression_gives_the_vibrato_back_around_the_quantised_centre() {
    let sung = record(&framed(&tone(220.0, REED, 2.0, |time| 6.0 + 40.0 * (TAU * 5.5 * time).sin())));
    for (mode, expression) in MODES.into_iter().flat_map(|mode| [(mode, 0.0), (mode, 0.5), (mode, 1.0)]) {
        let settings = Settings { expression, ..Settings::default() };
        let performance = sung.perform(mode, &settings);
        let cents =
            sent(&performance).filter(|(time, _)| (1.2..2.1).contains(time)).map(|(_, pitch)| pitch.above(Hz(220.0)).0);
        let (low, high) = cents.fold((f64::MAX, f64::MIN), |(low, high), cents| (low.min(cents), high.max(cents)));
        let depth = 40.0 * f64::from(expression);
        assert!((low + depth).abs() <= 0.1 * depth && (high - depth).abs() <= 0.1 * depth, "{mode:?}: {low} to {high}");
    }
}

#[test]
fn wild_samples_leave_the_tracker_hearing() {
    let wild = [f32::NAN, f32::INFINITY, -1e30, 1e-40, f32::MAX].repeat(500);
    let after = [wild, rest(0.3), steady(220.0, REED, 0.6)].concat();
    for mode in MODES {
        assert!(perform(&after, mode).notes().last().is_some_and(|note| note.centre.above(Hz(220.0)).0.abs() < 1.0));
    }
}

#[test]
fn a_pitch_track_gives_its_notes_at_its_own_pitches() {
    let track: Vec<_> =
        [Some(Hz(220.0)), Some(Hz(233.0)), None, Some(Hz(330.0))].iter().flat_map(|&hz| [hz; 40]).collect();
    for mode in MODES {
        let notes = Recording::from_pitch_track(Seconds(0.01), &track).perform(mode, &unquantised()).notes();
        assert_eq!(
            notes.iter().map(|note| (note.centre.0 * 10.0).round()).collect::<Vec<_>>(),
            [2200.0, 2330.0, 3300.0]
        );
    }
}
