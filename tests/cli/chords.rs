//! `transcribe --poly` and `learn`.

use crate::rig::{Desk, Played, RATE, above, assert_pitches, sample, sing};

const TUNING: &str = "--tonic 220 --grid 53";

fn triad() -> [f64; 3] {
    [0.0, 16.0, 31.0].map(|commas| above(220.0, commas))
}

fn desk_with_a_chord() -> Desk {
    let (desk, voices) = (Desk::new(), triad().map(|hz| sing(&[hz], RATE)));
    let chord: Vec<f32> = (0..voices[0].len()).map(|i| voices.iter().map(|voice| 0.5 * voice[i]).sum()).collect();
    desk.wav("chord.wav", RATE, &[&chord]);
    desk
}

fn rising(mut notes: Vec<Played>) -> Vec<Played> {
    notes.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    notes
}

#[test]
fn a_chord_keeps_each_voice_on_its_own_comma_and_channel() {
    let desk = desk_with_a_chord();
    for options in ["", "--output mpe", "--output single", "--lookahead 0"] {
        let notes = rising(desk.notes(&format!("chord.wav --poly {TUNING} {options}")));
        assert_pitches(&notes, &triad(), 1.0);
        let [low, middle, high] = [0, 1, 2].map(|index| notes[index].channel);
        assert!(low != middle && middle != high && low != high, "{options}: {notes:?}");
    }
}

#[test]
fn notes_are_learned_by_name_or_by_ear_and_then_heard_in_a_chord_by_every_method() {
    let desk = desk_with_a_chord();
    for (name, hz) in
        ["A3", "second string", "G5", "kanun 392Hz"].into_iter().zip([triad()[0], triad()[1], triad()[2], 392.0])
    {
        desk.wav(&format!("notes/{name}.wav"), 22_050, &[&sing(&[hz], 22_050)]);
    }
    desk.wav("notes/rest.wav", RATE, &[&[0.0; 20_000]]);
    desk.write("notes/broken.wav", "not audio");
    for method in ["", "--paper", "--rank 20 --every 2"] {
        let run = desk.ok(&format!("learn notes -o mine.dict {method}"));
        assert!(["rest.wav", "broken.wav", "says G5", "4 of 6"].iter().all(|word| run.err.contains(word)), "{run:?}");
        let row = run.out.lines().find(|row| row.ends_with("second string.wav")).unwrap();
        let measured: f64 = row.split_whitespace().next().unwrap().parse().unwrap();
        assert!(row.contains("tracker") && (measured - triad()[1]).abs() < 0.1, "{row}");
        assert_pitches(
            &rising(desk.notes(&format!("chord.wav --poly --dictionary mine.dict {TUNING}"))),
            &triad(),
            1.0,
        );
    }
}

#[test]
fn a_folder_with_no_usable_notes_is_an_error_that_keeps_the_old_dictionary() {
    let desk = Desk::new();
    desk.write("old.dict", "precious");
    desk.write("empty/readme.txt", "");
    desk.wav("silent/A3.wav", RATE, &[&[0.0; 20_000]]);
    desk.wav("melody/tune.wav", RATE, &[&sing(&[220.0, 277.0, 330.0, 392.0], RATE)]);
    for folder in ["empty", "silent", "melody"] {
        desk.fails(&format!("learn {folder} -o old.dict"), 1, &[folder, "no usable notes"]);
    }
    desk.fails("learn missing -o old.dict", 1, &["missing"]);
    assert_eq!(desk.read("old.dict"), b"precious");
}

#[test]
fn a_damaged_or_missing_dictionary_is_named_and_nothing_is_written() {
    let (desk, mut bytes) = (desk_with_a_chord(), sample("dictionary-v1.dict"));
    bytes[3000] ^= 1;
    desk.write("worn.dict", bytes);
    for (dictionary, cause) in [("worn.dict", "checksum"), ("chord.wav", "not a Perde dictionary"), ("gone.dict", "")] {
        desk.fails(
            &format!("transcribe chord.wav -o out.mid --poly --dictionary {dictionary}"),
            1,
            &[dictionary, cause],
        );
    }
    assert!(!desk.path("out.mid").exists());
}

#[test]
fn a_pitch_track_has_no_chords() {
    let desk = Desk::new();
    desk.write("line.pitch", "220\n".repeat(100));
    desk.fails("transcribe line.pitch --hop 0.01 --poly -o out.mid", 2, &["line.pitch", "--poly"]);
}
