//! The ends of the range, and the ordinary bad conditions of a room.

use std::f64::consts::TAU;

use perde_tuning::Hz;

use super::signals::*;
use crate::pitch::{Outside, Source};
use crate::{Lookahead, Recorder, Settings};

#[test]
fn a_bass_and_a_whistle_are_heard_from_30_hz_to_3_khz() {
    for hz in [30.9, 36.7, 41.2, 46.2] {
        assert_notes(&framed(&pluck(hz, 1.0, false)), &[hz], 3.0);
        assert_notes(&framed(&steady(hz, REED, 1.0)), &[hz], 3.0);
    }
    for hz in [2150.0, 2400.0, 2637.0, 2990.0] {
        assert_notes(&framed(&mixed(&steady(hz, SINE, 0.6), &hiss(-50.0, 0.6), 0.0)), &[hz], 3.0);
    }
}

#[test]
fn a_pitch_outside_the_sources_range_is_no_note_and_is_called_too_low_or_too_high() {
    let cases = [
        (Source::Voice, 55.0, REED, Outside::TooLow),
        (Source::Ney, 98.0, REED, Outside::TooLow),
        (Source::Kemence, 65.0, REED, Outside::TooLow),
        (Source::Kanun, 65.0, REED, Outside::TooLow),
        (Source::Tanbur, 880.0, REED, Outside::TooHigh),
        (Source::Voice, 2000.0, SINE, Outside::TooHigh),
        (Source::Any, 3600.0, SINE, Outside::TooHigh),
    ];
    for (source, hz, timbre, side) in cases {
        let settings = Settings { source, ..Settings::default() };
        for mode in MODES {
            let performance = perform_as(&framed(&steady(hz, timbre, 0.6)), mode, &settings);
            assert_eq!(performance.notes(), [], "{source:?}, {hz} Hz, {mode:?}");
            assert_eq!(performance.frames[150].outside, Some(side), "{source:?}, {hz} Hz, {mode:?}");
        }
    }
}

#[test]
fn hum_is_no_note_however_long_it_lasts() {
    for (hz, timbre, decibels) in [(50.0, REED, -25.0), (60.0, REED, -18.0), (100.0, SINE, -22.0), (59.95, SINE, -30.0)]
    {
        assert_notes(&mixed(&[], &steady(hz, timbre, 12.0), decibels), &[], 0.0);
    }
}

#[test]
fn a_soft_steady_low_note_is_not_hum_and_a_low_pluck_rings_on() {
    for hz in [55.0, 65.4, 98.0, 110.0, 123.5] {
        let soft = framed(&mixed(&[], &steady(hz, REED, 3.0), -26.0));
        for sound in [soft, framed(&pluck(hz, 3.0, false))] {
            assert_notes(&sound, &[hz], 3.0);
            let recording = record(&sound);
            assert!(
                MODES.iter().all(|&mode| recording.perform(mode, &unquantised()).notes()[0].offset.0 > 2.0),
                "{hz}"
            );
        }
    }
}

#[test]
fn a_vowel_that_is_clipped_by_24_db_stays_in_its_octave() {
    for hz in [147.0, 220.0, 330.0] {
        let vowel = tone(hz, &[0.3, 1.0, 0.25, 0.3, 0.1, 0.05], 1.0, |time| 20.0 * (TAU * 5.5 * time).sin());
        let peak = vowel.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        let clipped: Vec<_> = vowel.iter().map(|sample| (gain(24.0) * sample / peak).clamp(-1.0, 1.0)).collect();
        assert_notes(&framed(&clipped), &[hz], 6.0);
    }
}

#[test]
fn a_vowel_whose_faint_odd_partials_fade_further_stays_in_its_octave() {
    for hz in [165.0, 220.0, 294.0] {
        let vibrato = |time: f64| 15.0 * (TAU * 5.5 * time).sin();
        let (odd, even) =
            (tone(hz, &[1.0, 0.0, 0.7, 0.0, 0.6], 1.2, vibrato), tone(2.0 * hz, &[1.0, 0.02, 0.18], 1.2, vibrato));
        let fading: Vec<_> =
            times(1.2).zip(odd).map(|(time, odd)| odd * gain(-14.0 * ramp(time, 0.6, 0.4) as f32)).collect();
        assert_notes(&framed(&mixed(&even, &fading, -14.0)), &[hz], 6.0);
    }
}

#[test]
fn a_ney_whose_octave_is_18_db_over_its_note_and_a_breathy_high_voice_are_heard_at_their_pitch() {
    for hz in [196.0, 262.0, 392.0] {
        let ney = tone(hz, &[0.126, 1.0, 0.1, 0.08], 0.8, |time| 12.0 * (TAU * 5.0 * time).sin());
        assert_notes(&framed(&mixed(&ney, &hiss(-42.0, 0.8), 0.0)), &[hz], 5.0);
    }
    for hz in [660.0, 990.0] {
        let voice = tone(hz, &[1.0, 0.2, 0.05], 0.8, |time| 30.0 * (TAU * 5.5 * time).sin());
        assert_notes(&framed(&mixed(&voice, &hiss(-26.0, 0.8), 0.0)), &[hz], 8.0);
    }
}

#[test]
fn a_pluck_whose_odd_partials_die_first_never_goes_up_an_octave() {
    for hz in [110.0, 196.0, 294.0] {
        let partial =
            |k: f64, time: f64| 0.2 / k * (-(0.8 + 3.5 * (k % 2.0)) * time).exp() * (TAU * hz * k * time).sin();
        let sound: Vec<_> =
            times(4.0).map(|time| (1..=6).map(|k| partial(k.into(), time)).sum::<f64>() as f32).collect();
        assert_notes(&framed(&sound), &[hz], 3.0);
    }
}

#[test]
fn a_frame_drum_does_not_strike_a_sung_note_again() {
    let skin = |time: f64| (-time / 0.09).exp() * ((TAU * 85.0 * time).sin() + 0.5 * (TAU * 135.0 * time).sin());
    let stroke: Vec<_> =
        times(0.45).zip(hiss(0.0, 0.45)).map(|(t, hiss)| skin(t) as f32 + hiss * (-t / 0.008).exp() as f32).collect();
    let drum = [rest(0.6), stroke.repeat(4)].concat();
    for hz in [196.0, 262.0, 392.0] {
        let voice = framed(&tone(hz, REED, 2.4, |time| 30.0 * (TAU * 5.5 * time).sin()));
        assert_notes(&mixed(&voice, &drum, -22.0), &[hz], 6.0);
    }
}

/// Up to 12 a second with strings, and 10 without.
#[test]
fn each_stroke_of_a_tremolo_is_a_note_and_at_a_low_sensitivity_they_are_one() {
    for (hz, per_second) in [(147.0, 8.0), (220.0, 8.0), (220.0, 10.0), (330.0, 12.0)] {
        let tremolo = framed(&[picked(hz, 1.0 / per_second).repeat(9), picked(hz, 0.5)].concat());
        for (strings, mode) in [false, true]
            .into_iter()
            .filter(|&strings| strings || per_second <= 10.0)
            .flat_map(|strings| MODES.map(|mode| (strings, mode)))
        {
            for (sensitivity, count) in [(0.5, 10), (0.2, 1)] {
                let notes = perform_as(&tremolo, mode, &Settings { strings, sensitivity, ..unquantised() }).notes();
                let is_right = notes.iter().all(|note| note.centre.above(Hz(hz)).0.abs() < 15.0);
                assert!(
                    notes.len() == count && is_right,
                    "{per_second}, {strings}, {mode:?}, {sensitivity}: {notes:?}"
                );
            }
        }
    }
}

#[test]
fn a_plucked_source_is_heard_as_strings_from_the_public_recorder() {
    let mut recorder = Recorder::new(Hz(RATE), &Settings { source: Source::Tanbur, ..Settings::default() });
    recorder.push(&framed(&mixed(&picked(196.0, 0.8), &picked(130.8, 0.8), -8.0)));
    let melody = recorder.finish().frames(Lookahead::Whole, &Settings::default());
    assert!(melody[110..250].iter().all(|frame| frame.pitch.is_some_and(|it| it.above(Hz(196.0)).0.abs() < 10.0)));
}
