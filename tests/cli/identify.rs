//! `perde identify`, and `transcribe` finding its own tonic and makam.

use serde_json::Value;

use crate::rig::{Desk, HICAZ, RATE, above, assert_pitches, cents, sing};

const TONIC: f64 = 187.3;
const RAST: [f64; 8] = [0.0, 9.0, 17.0, 22.0, 31.0, 40.0, 48.0, 53.0];
const UP_AND_DOWN: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 6, 5, 4, 3, 2, 1, 0, 0];

fn pitches(scale: [f64; 8]) -> Vec<f64> {
    UP_AND_DOWN.iter().map(|&degree| above(TONIC, scale[degree])).collect()
}

fn desk_with(scale: [f64; 8]) -> Desk {
    let desk = Desk::new();
    desk.wav("take.wav", RATE, &[&sing(&pitches(scale), RATE)]);
    desk
}

/// One value every 10 ms.
fn track(scale: [f64; 8]) -> String {
    pitches(scale).iter().map(|hz| format!("{hz}\n").repeat(50)).collect()
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_sung_scale_gives_its_makam_its_tonic_and_two_other_makams() {
    let found = json(&desk_with(HICAZ).ok("identify take.wav --json").out);
    assert_eq!((&found["makam"], &found["karar"]), (&"hicaz".into(), &"dügâh".into()));
    assert!(cents(found["tonic_hz"].as_f64().unwrap(), TONIC).abs() < 2.0, "{found}");
    assert_eq!(found["likeliest"].as_array().unwrap().len(), 3);
    assert_eq!(found["likeliest"][0]["probability"], found["probability"]);
    assert_eq!(found["tuning"][2]["perde"], "nîm hicaz");
}

#[test]
fn the_report_gives_each_perde_with_its_distance_from_theory_and_the_true_octave() {
    let desk = Desk::new();
    desk.write("take.pitch", track([0.0, 6.5, 13.0, 22.0, 31.0, 35.0, 44.0, 53.0]));
    let out = desk.ok("identify take.pitch --hop 0.01 --makam UŞŞAK --tonic 749,2").out;
    let segah = out.lines().find(|line| line.starts_with("segâh")).unwrap();
    assert_eq!(segah.split_whitespace().collect::<Vec<_>>()[2..5], ["6.5", "8", "-1.5"]);
    // Davut sounds dügâh as F sharp, which is 185 Hz.
    assert!(out.contains("187.3 Hz") && out.contains("Davut, +21 cents"), "{out}");
}

#[test]
fn the_performed_tuning_serves_as_a_grid_directly_and_through_a_scala_file() {
    let played = [0.0, 5.6, 16.4, 22.0, 31.0, 37.5, 44.0, 53.0];
    let desk = desk_with(played);
    desk.ok("identify take.wav --scl take.scl --plot take.svg");
    assert!(String::from_utf8(desk.read("take.svg")).unwrap().contains("nîm hicaz -0.6"));
    for grid in ["take.scl", "performed"] {
        assert_pitches(&desk.notes(&format!("take.wav --grid {grid}")), &pitches(played), 2.0);
    }
}

#[test]
fn a_folder_gives_every_answer_it_can_and_names_the_file_that_it_cannot_tell() {
    let desk = Desk::new();
    desk.write("in/a.pitch", track(HICAZ));
    desk.write("in/b.pitch", "0\n".repeat(1000));
    desk.write("in/more/c.pitch", track(RAST));
    let run = desk.run("identify in --hop 0.01 --json --scl out --plot out");
    assert!(run.status == 1 && run.err.contains("b.pitch: cannot tell"), "{run:?}");
    let found = json(&run.out);
    assert_eq!(found.as_array().unwrap().iter().map(|one| &one["makam"]).collect::<Vec<_>>(), ["hicaz", "rast"]);
    assert_eq!(desk.list("out"), ["a.kbm", "a.scl", "a.svg", "more"]);
    let table = desk.ok("identify in/a.pitch in/more --hop 0.01").out;
    assert!(table.lines().count() == 3 && table.lines().last().unwrap().contains("Rast ("), "{table}");
}

#[test]
fn silence_and_a_single_note_cannot_be_told_and_leave_no_file() {
    let desk = Desk::new();
    desk.wav("silence.wav", RATE, &[&[0.0; 44_100]]);
    desk.wav("drone.wav", RATE, &[&sing(&[TONIC; 20], RATE)]);
    for name in ["silence.wav", "drone.wav"] {
        desk.fails(&format!("identify {name} --json --scl a.scl --plot a.svg"), 1, &[name, "cannot tell"]);
    }
    assert_eq!(desk.list(""), ["drone.wav", "silence.wav"]);
}

#[test]
fn identify_overwrites_neither_its_input_nor_one_output_with_the_other() {
    let desk = desk_with(HICAZ);
    let before = desk.read("take.wav");
    assert_ne!(desk.run("identify take.wav --plot take.wav").status, 0);
    desk.fails("identify take.wav --plot out --scl out", 2, &["cannot both"]);
    desk.fails("identify . --scl all.scl", 2, &["need a folder"]);
    assert!(desk.read("take.wav") == before && desk.list("") == ["take.wav"]);
}

#[test]
fn transcribe_says_what_it_found_and_draws_the_notes_by_name() {
    let desk = desk_with(RAST);
    let said = desk.ok("transcribe take.wav -o take.svg").err;
    assert!(said.contains("Rast (") && said.contains("187.3 Hz"), "{said}");
    let picture = String::from_utf8(desk.read("take.svg")).unwrap();
    assert!(["rast", "segâh", "gerdâniye"].iter().all(|name| picture.contains(&format!(">{name}<"))));
}

#[test]
fn transcribe_warns_when_it_cannot_tell_and_still_writes_the_notes_in_tune() {
    let desk = Desk::new();
    desk.wav("two.wav", RATE, &[&sing(&[270.0, 303.0], RATE)]);
    assert!(desk.ok("transcribe two.wav -o two.mid --makam hicaz").err.contains("two.wav: cannot tell the tonic"));
    assert_pitches(&desk.notes("two.wav --makam hicaz"), &[270.0, 303.0], 11.4);
}
