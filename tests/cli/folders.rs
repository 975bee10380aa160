//! Many files in one call.

use crate::rig::*;

#[test]
fn a_folder_keeps_its_shape_and_one_bad_file_stops_no_other() {
    let desk = Desk::new();
    for (name, hz) in [("in/a.wav", 220.0), ("in/c.WAV", 330.0), ("in/live/a.wav", 440.0)] {
        desk.wav(name, RATE, &[&sing(&[hz], RATE)]);
    }
    desk.write("in/b.wav", "broken");
    desk.write("in/index.csv", "file,makam\n");
    desk.fails("transcribe in -o out --grid off", 1, &["b.wav: not audio", "1 of 4 files failed"]);
    assert_eq!(desk.list("out"), ["a.mid", "c.mid", "live"]);
    assert_pitches(&play(&desk.read("out/live/a.mid")), &[440.0], 2.0);
}

#[test]
fn inputs_of_one_name_each_get_an_output() {
    let desk = Desk::new();
    desk.wav("monday/take.wav", RATE, &[&sing(&[220.0], RATE)]);
    desk.wav("tuesday/take.wav", RATE, &[&sing(&[330.0], RATE)]);
    desk.ok("transcribe monday/take.wav tuesday/take.wav -o out --grid off");
    assert_pitches(&play(&desk.read("out/take.wav.mid")), &[220.0], 2.0);
    assert_pitches(&play(&desk.read("out/take.wav.2.mid")), &[330.0], 2.0);
}

#[test]
fn a_folder_with_nothing_to_read_is_an_error() {
    let desk = Desk::new();
    desk.write("in/cover.jpg", "");
    desk.fails("transcribe in -o out", 1, &["in: the folder holds no file"]);
}
