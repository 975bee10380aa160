use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{COMMA_CENTS, HICAZ, above, cents, melody, silence, tone, voice};
use crate::{RATE, assert_pitches, heard};

#[test]
fn a_hicaz_scale_sung_six_cents_off_comes_out_on_its_commas_at_every_rate() {
    for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        for off in [-6.0, 6.0] {
            let mut host = Host::with(rate, &[("Tonic", "233 Hz")]);
            host.play(&melody(rate, HICAZ.map(|commas| above(233.0, commas + off / COMMA_CENTS))));
            assert_pitches(&receiver::notes(host.sent()), &HICAZ.map(|commas| above(233.0, commas)), 1.0);
        }
    }
}

#[test]
fn the_degrees_of_ussak_sung_35_cents_off_come_out_on_those_degrees() {
    const USSAK: [f64; 8] = [0.0, 7.0, 13.0, 22.0, 31.0, 35.0, 44.0, 53.0];
    for off in [-35.0, 35.0] {
        let sung = melody(RATE, USSAK.map(|commas| above(220.0, commas + off / COMMA_CENTS)));
        assert_pitches(&heard(&[("Makam", "Uşşak")], &sung), &USSAK.map(|commas| above(220.0, commas)), 1.0);
    }
}

#[test]
fn each_grid_puts_a_note_on_its_own_nearest_point() {
    let commas = |commas: f64| above(220.0, commas);
    let sung = melody(RATE, [commas(6.2)]);
    let points = [
        ("53 commas", commas(6.0)),
        ("AEU 24", commas(5.0)),
        ("Folk 17", commas(7.0)),
        ("Equal", commas(150.0 / COMMA_CENTS)),
        ("Off", commas(6.2)),
    ];
    for (grid, point) in points {
        assert_pitches(&heard(&[("Grid", grid)], &sung), &[point], 1.5);
    }
    assert_pitches(&heard(&[("Grid", "Equal"), ("Divisions", "12")], &sung), &[commas(100.0 / COMMA_CENTS)], 1.0);
}

#[test]
fn expression_gives_back_the_vibrato_that_zero_removes() {
    let vibrato = voice(RATE, 2.0, |time| 330.0 * (40.0 / 1200.0 * (std::f64::consts::TAU * 5.5 * time).sin()).exp2());
    let sung = [vibrato, silence(RATE, 0.4)].concat();
    let swing = |expression| {
        let notes = heard(&[("Expression", expression)], &sung);
        assert_eq!(notes.len(), 1);
        let late = (48_000..86_000).step_by(100).map(|sample| cents(notes[0].hz_at(sample), 330.0));
        late.clone().fold(f64::MIN, f64::max) - late.fold(f64::MAX, f64::min)
    };
    assert!(swing("0") < 1.0, "{}", swing("0"));
    assert!((70.0..90.0).contains(&swing("100")), "{}", swing("100"));
}

#[test]
fn moving_the_tonic_retunes_a_held_note() {
    let mut host = Host::with(RATE, &[("Grid", "Equal"), ("Divisions", "12")]);
    let held = tone(RATE, 1.0, 330.0);
    host.play(&held[..24_000]);
    host.set("Tonic", "A3+30c");
    host.play(&held[24_000..45_000]);
    let note = receiver::sounding(host.sent()).pop().unwrap();
    assert!((cents(note.hz_at(host.now), 220.0) - 730.0).abs() < 1.0, "{note:?}");
}
