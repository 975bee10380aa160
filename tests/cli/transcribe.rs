//! `transcribe` and `pitch`, with their options.

use std::f64::consts::TAU;

use crate::rig::*;

/// Hicaz on 233 Hz, sung 6 cents sharp.
fn with_scale() -> Desk {
    let desk = Desk::new();
    desk.wav("scale.wav", RATE, &[&sing(&HICAZ.map(|commas| above(233.0, commas + 6.0 * 53.0 / 1200.0)), RATE)]);
    desk
}

#[test]
fn a_scale_sung_sharp_comes_out_on_its_commas_in_either_mode_and_at_any_lookahead() {
    let desk = with_scale();
    for options in
        ["", "--output mpe", "--lookahead 0", "--lookahead 50ms --expression 0% --source Kemençe --bend-range 12"]
    {
        let notes = desk.notes(&format!("scale.wav --tonic 233 --grid 53 {options}"));
        assert_pitches(&notes, &HICAZ.map(|commas| above(233.0, commas)), 1.0);
    }
}

#[test]
fn a_file_has_each_note_on_its_nearest_key_and_on_time_at_any_tempo() {
    let desk = with_scale();
    for tempo in ["120", "61,5", "240"] {
        let notes = desk.notes(&format!("scale.wav --tonic A#3 --makam HİCAZ --tempo {tempo}"));
        assert_eq!(notes.iter().map(|note| note.key).collect::<Vec<_>>(), [58, 59, 62, 63, 65, 67, 68, 70]);
        assert!((0..).zip(&notes).all(|(n, note)| (note.on - 0.1 - 0.5 * f64::from(n)).abs() < 0.02), "{notes:?}");
    }
    // 240 beats a minute is 250,000 microseconds a beat.
    assert!(desk.read("notes.mid").windows(6).any(|bytes| bytes == [0xFF, 0x51, 3, 0x03, 0xD0, 0x90]));
}

#[test]
fn written_pitch_puts_dugah_on_a_440_or_where_the_anchor_says() {
    let desk = with_scale();
    let call = "scale.wav --tonic 233 --makam hicaz --grid 53";
    assert_pitches(&desk.notes(&format!("{call} --written")), &HICAZ.map(|commas| above(440.0, commas)), 0.1);
    assert_pitches(&desk.notes(&format!("{call} --anchor c"))[..1], &[above(261.626, 40.0)], 0.1);
}

#[test]
fn the_midi_options_reach_the_file() {
    let desk = with_scale();
    let first = desk.notes("scale.wav --grid off --channel 3 --octave -1 --velocity 70 --program 75")[0];
    assert_eq!((first.channel, first.key, first.velocity), (2, 46, 70));
    assert!(desk.read("notes.mid").windows(2).any(|bytes| bytes == [0xC2, 75]));
    assert!(desk.ok("transcribe scale.wav --grid off --channel 10 -o notes.mid").err.contains("as drums"));
}

#[test]
fn a_scala_file_and_equal_steps_count_from_the_tonic() {
    let desk = Desk::new();
    desk.wav("take.wav", RATE, &[&sing(&[252.0, 297.0], RATE)]);
    desk.write("just.SCL", "! just\r\nTriad\r\n3\r\n5/4\r\n3/2\r\n2\r\n");
    assert_pitches(&desk.notes("take.wav --tonic 200 --grid just.SCL"), &[250.0, 300.0], 0.1);
    assert_pitches(&desk.notes("take.wav --tonic 200 --grid 12"), &[251.984, 299.661], 0.1);
    desk.write("bad.scl", "Triad\n2\n5/4\nfifth\n");
    desk.fails("transcribe take.wav --grid bad.scl -o out.mid", 1, &["bad.scl: line 4"]);
}

#[test]
fn the_table_of_notes_names_each_perde() {
    let table = with_scale().ok("transcribe scale.wav --tonic 233 --makam hicaz -o - --to csv").out;
    let rows: Vec<Vec<_>> = table.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(rows[0][..5], ["onset", "offset", "hz", "commas", "perde"]);
    assert_eq!([&rows[1][2..5], &rows[4][3..5]], [&["233.000", "0", "dügâh"][..], &["22", "nevâ"]]);
}

#[test]
fn a_pitch_track_has_its_header_and_zero_where_nothing_sounds() {
    let desk = Desk::new();
    desk.wav("take.wav", RATE, &[&sing(&[311.0], RATE)]);
    let track = desk.ok("pitch take.wav").out;
    assert!(track.starts_with("time,hz,confidence\n"));
    let rows: Vec<Vec<f64>> =
        track.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
    let hz_at = |time: f64| rows.iter().find(|row| row[0] >= time).unwrap()[1];
    assert!(hz_at(0.05) == 0.0 && hz_at(0.47) == 0.0 && cents(hz_at(0.25), 311.0).abs() < 2.0);
}

#[test]
fn a_pitch_track_is_transcribed_like_its_audio() {
    let desk = with_scale();
    desk.ok("pitch scale.wav -o track.csv");
    let expected = HICAZ.map(|commas| above(233.0, commas));
    assert_pitches(&desk.notes("track.csv --tonic 233 --grid 53"), &expected, 1.0);

    let column = ["0\r\n".repeat(20), "233,5\r\n".repeat(50), "0\r\n".repeat(20)].concat();
    desk.write("take.pitch", format!("\u{FEFF}{column}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let notes = desk.notes("take.pitch --hop 441/44100 --grid off");
    assert_pitches(&notes, &[233.5], 1.0);
    assert!((notes[0].on - 0.2).abs() < 0.02 && (notes[0].off - 0.7).abs() < 0.03, "{notes:?}");
    desk.fails("transcribe take.pitch -o out.mid", 2, &["take.pitch", "--hop"]);
}

#[test]
fn a_pitch_track_is_written_at_any_hop_in_columns_or_as_hertz_alone() {
    let desk = Desk::new();
    desk.wav("take.wav", RATE, &[&sing(&[311.0], RATE)]);
    assert!(desk.ok("pitch take.wav --to tsv --hop 0.01").out.starts_with("time\thz\tconfidence\n0.0000\t0.000\t"));
    desk.ok("pitch take.wav -o take.pitch --hop 128/44100");
    let notes = desk.notes("take.pitch --hop 128/44100 --grid off");
    assert_pitches(&notes, &[311.0], 2.0);
    assert!((notes[0].on - 0.1).abs() < 0.02 && (notes[0].off - 0.4).abs() < 0.03, "{notes:?}");
}

#[test]
fn step_plays_each_note_on_its_nearest_key_live() {
    let notes = with_scale().notes("scale.wav --tonic A#3 --makam hicaz --lookahead 0 --transitions step");
    assert_eq!(notes.iter().map(|note| note.key).collect::<Vec<_>>(), [58, 59, 62, 63, 65, 67, 68, 70]);
}

#[test]
fn with_strings_the_notes_are_the_melody_and_not_the_drone_that_is_struck_with_it() {
    let (desk, melody) = (Desk::new(), [22.0, 17.0, 5.0, 0.0].map(|commas| above(233.0, commas)));
    let string = |hz: f64, time: f64| (1..9).map(f64::from).map(|k| (TAU * k * hz * time).sin() / k).sum::<f64>();
    let stroke = |hz: f64| {
        let times = (0..RATE / 2).map(|n| f64::from(n) / f64::from(RATE));
        times.map(move |time| (0.2 * (-4.0 * time).exp() * (string(hz, time) + 0.4 * string(155.3, time))) as f32)
    };
    desk.wav("saz.wav", RATE, &[&melody.into_iter().flat_map(stroke).collect::<Vec<_>>()]);
    for options in ["--strings on", "--source tanbur", "--strings ON --lookahead 0"] {
        assert_pitches(&desk.notes(&format!("saz.wav --tonic 233 --makam hicaz {options}")), &melody, 1.0);
    }
    desk.fails("transcribe saz.wav -o saz.mid --strings maybe", 2, &["on", "off"]);
}

#[test]
fn clipping_and_a_pitch_outside_the_sources_range_are_warned_of() {
    let desk = with_scale();
    let sung = sing(&[110.0, 1480.0], RATE);
    desk.wav("wide.wav", RATE, &[&sung]);
    desk.wav("loud.wav", RATE, &[&sung.iter().map(|sample| (20.0 * sample).clamp(-1.0, 1.0)).collect::<Vec<_>>()]);
    let said = |call: &str| {
        let warnings = desk.ok(&format!("{call} -o out.csv")).err;
        ["clipped", "too low", "too high"].map(|words| warnings.contains(words))
    };
    assert_eq!(said("transcribe wide.wav"), [false, false, false]);
    assert_eq!(said("transcribe loud.wav"), [true, false, false]);
    assert_eq!(said("transcribe wide.wav --source ney"), [false, true, false]);
    assert_eq!(said("pitch wide.wav --source voice"), [false, false, true]);
}

#[test]
fn a_table_of_notes_keeps_every_note_and_repeat_and_can_be_read_back() {
    let desk = Desk::new();
    desk.write("tony.csv", "0.0,221.0,0.5,0.8,\n0.5,220.5,0.1,0.8,\n0.6,234.0,0.5,0.8,\n1.2,294.0,0.05,0.8,\n");
    let (tuning, pitches) = ("--tonic 220 --makam hicaz", [0.0, 0.0, 5.0, 22.0].map(|commas| above(220.0, commas)));
    desk.ok(&format!("transcribe tony.csv -o own.csv {tuning}"));
    for table in ["tony.csv", "own.csv"] {
        let notes = desk.notes(&format!("{table} {tuning}"));
        assert_pitches(&notes, &pitches, 0.1);
        assert!(
            notes.iter().zip([0.0, 0.5, 0.6, 1.2]).all(|(note, onset)| (note.on - onset).abs() < 0.01),
            "{notes:?}"
        );
    }
}

#[test]
fn eight_quavers_at_96_played_off_the_beat_are_quantised_with_their_commas() {
    let (desk, pitches) = (Desk::new(), HICAZ.map(|commas| above(233.0, commas)));
    let mut played = vec![0.0; 4 * RATE as usize];
    for (index, late) in [0.045, -0.045, 0.02, -0.03, 0.045, 0.0, -0.045, 0.03].into_iter().enumerate() {
        let note = &sing(&pitches[index..=index], RATE)[RATE as usize / 10..][..RATE as usize / 5];
        let start = (0.625 + 0.3125 * index as f64 + late) * f64::from(RATE);
        played[start as usize..][..note.len()].copy_from_slice(note);
    }
    desk.wav("quavers.wav", RATE, &[&played]);
    let notes = desk.notes("quavers.wav --tonic 233 --grid 53 --tempo 96 --quantise 1/8");
    assert_pitches(&notes, &pitches, 0.1);
    for (beat, note) in (2..).zip(&notes) {
        let expected = [beat, beat + 1].map(|quavers| 0.3125 * f64::from(quavers));
        assert!((note.on - expected[0]).abs() < 0.001 && (note.off - expected[1]).abs() < 0.001, "{note:?}");
    }
    desk.fails("transcribe quavers.wav --quantise 1/7", 2, &["1/8t"]);
}
