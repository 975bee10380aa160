//! `scale`, the files that carry a tuning, and a singer who drifts.

use crate::rig::*;

fn numbers(desk: &Desk, name: &str) -> Vec<f64> {
    String::from_utf8(desk.read(name)).unwrap().lines().filter_map(|line| line.trim().parse().ok()).collect()
}

#[test]
fn scale_lists_prints_and_writes() {
    let desk = Desk::new();
    let list = desk.ok("scale").out;
    assert!(["hicaz", "arabic/bayati", "persian/chahargah"].iter().all(|name| list.contains(name)));
    assert!(desk.ok("scale arabic/rast --tonic 200").out.contains("244.81  sīkāh"));
    desk.fails("scale dorian", 2, &["dorian", "perde scale"]);

    desk.ok("scale arabic/bayati --tonic 293,7 -o b.scl");
    assert_eq!(numbers(&desk, "b.scl"), [7.0, 150.0, 300.0, 500.0, 700.0, 800.0, 1000.0, 1200.0]);
    assert_eq!(numbers(&desk, "b.kbm"), [7.0, 0.0, 127.0, 62.0, 62.0, 293.7, 7.0, 0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    desk.ok("scale ussak --tonic 440 -o u.ascl");
    let text = String::from_utf8(desk.read("u.ascl")).unwrap();
    assert!(
        text.contains("! @ABL NOTE_NAMES \"dügâh\" \"segâh\"") && text.contains("! @ABL REFERENCE_PITCH 3 0 440.0"),
        "{text}"
    );
    assert_eq!(desk.list(""), ["b.kbm", "b.scl", "u.ascl"]);
}

#[test]
fn only_a_map_that_perde_wrote_is_replaced() {
    let desk = Desk::new();
    desk.ok("scale hicaz --tonic 200 -o a.scl");
    desk.ok("scale hicaz --tonic 300 -o a.scl");
    assert_eq!(numbers(&desk, "a.kbm")[5], 300.0);
    desk.write("a.kbm", "! mine");
    assert!(desk.ok("scale hicaz -o a.scl").err.contains("a.kbm was not written by Perde"));
    assert_eq!(desk.read("a.kbm"), b"! mine");
}

#[test]
fn a_files_tonic_counts_when_it_is_named_and_none_is_given() {
    let desk = Desk::new();
    desk.wav("a.wav", RATE, &[&sing(&[234.0, 286.0], RATE)]);
    desk.ok("scale arabic/rast --tonic 233 -o r.scl");
    desk.ok("scale arabic/rast --tonic 233 -o r.ascl");
    let calls = [
        ("--grid r.kbm", 233.0),
        ("--grid r.ascl", 233.0),
        ("--grid arabic/rast --tonic r.kbm", 233.0),
        ("--grid r.kbm --tonic 235", 235.0),
        ("--grid r.scl", 220.0),
    ];
    for (call, tonic) in calls {
        let steps = if tonic == 220.0 { [200.0, 500.0] } else { [0.0, 350.0] };
        assert_pitches(
            &desk.notes(&format!("a.wav {call}")),
            &steps.map(|cents: f64| tonic * (cents / 1200.0).exp2()),
            0.1,
        );
    }
    desk.write("r.kbm", "! a map\n7\n0\n127\nsixty\n");
    desk.fails("transcribe a.wav -o b.mid --grid r.kbm", 1, &["r.kbm", "5", "sixty"]);
    desk.write("r.ascl", "x\n1\n2/1\n! @ABL REFERENCE_PITCH 3 0 high\n");
    desk.fails("transcribe a.wav -o b.mid --grid r.ascl", 1, &["r.ascl", "4", "frequency"]);
}

#[test]
fn the_sample_of_a_kept_scale_opens_with_both_ways_of_its_second_degree() {
    let desk = Desk::new();
    desk.write("mine.perde-scale", sample("scale-1.perde-scale"));
    desk.wav("a.wav", RATE, &[&sing(&[0.0, 6.5, 13.0, 6.5].map(|commas| above(220.0, commas)), RATE)]);
    for lookahead in ["0", "100", "whole"] {
        let notes = desk.notes(&format!("a.wav --tonic 220 --grid mine.perde-scale --lookahead {lookahead}"));
        assert_pitches(&notes, &[0.0, 7.0, 13.0, 6.0].map(|commas| above(220.0, commas)), 0.1);
    }
    desk.write("new.perde-scale", r#"{"format": 2, "scale": 0}"#);
    desk.fails("scale new.perde-scale", 1, &["new.perde-scale", "newer"]);
}

#[test]
fn a_singer_who_sinks_a_semitone_is_warned_of_or_followed() {
    let (desk, tune) = (Desk::new(), [0.0, 5.0, 17.0, 22.0, 31.0, 22.0, 17.0, 5.0].repeat(6));
    let sung: Vec<f64> =
        (0..).zip(&tune).map(|(count, commas)| above(220.0, commas - 0.1 * f64::from(count))).collect();
    desk.wav("a.wav", 16_000, &[&sing(&sung, 16_000)]);
    let call = "a.wav --tonic 220 --makam hicaz";
    for command in [format!("transcribe {call} -o a.mid"), format!("identify {call}"), "identify a.wav".into()] {
        assert!(desk.ok(&command).err.contains("the pitch drifts"), "{command}");
    }
    for lookahead in ["0", "whole"] {
        let call = format!("{call} --follow-tonic on --lookahead {lookahead}");
        assert_eq!(desk.ok(&format!("transcribe {call} -o a.mid")).err, "");
        assert_pitches(&desk.notes(&call), &Vec::from_iter(tune.iter().map(|&commas| above(220.0, commas))), 0.1);
    }
}
