//! `convert`, `stats` and `render`, and the scores that `transcribe` writes.

use std::f64::consts::TAU;

use crate::rig::*;

const SONG: &str = "hicaz--sarki--aksak--gel_gonul--perde.txt";

fn desk_with_scores(folder: &str) -> Desk {
    let desk = Desk::new();
    for name in [SONG, "ussak.mu2", "taksim.notes"] {
        desk.write(&format!("{folder}/{name}"), sample(&format!("scores/{name}")));
    }
    desk
}

/// One column of the pitched rows of a SymbTr text.
fn column(text: &str, column: usize) -> Vec<&str> {
    let rows = text.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>());
    rows.filter(|row| row[4].parse::<i32>().unwrap() > 0).map(|row| row[column]).collect()
}

fn samples(desk: &Desk, name: &str) -> Vec<f64> {
    let wav = hound::WavReader::open(desk.path(name)).unwrap();
    assert_eq!(wav.spec().sample_rate, RATE);
    wav.into_samples::<i32>().map(|sample| f64::from(sample.unwrap()) / f64::from(1 << 23)).collect()
}

/// The amplitude and the phase at `hz`, over the second that starts `from` seconds in.
fn partial(samples: &[f64], from: f64, hz: f64) -> (f64, f64) {
    let first = (from * f64::from(RATE)) as usize;
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (n, sample) in samples[first..first + RATE as usize].iter().enumerate() {
        let windowed = sample * (1.0 - (TAU * n as f64 / f64::from(RATE)).cos());
        let angle = TAU * hz * (first + n) as f64 / f64::from(RATE);
        (real, imaginary) = (real + windowed * angle.cos(), imaginary - windowed * angle.sin());
    }
    (2.0 * real.hypot(imaginary) / f64::from(RATE), imaginary.atan2(real))
}

#[test]
fn every_format_converts_to_every_other_with_its_commas() {
    let desk = desk_with_scores(".");
    let expected = desk.ok("convert taksim.notes -o - --to txt").out;
    for first in ["txt", "mu2", "notes", "mid"] {
        desk.ok(&format!("convert taksim.notes -o first.{first}"));
        for second in ["txt", "mu2", "notes", "mid"] {
            desk.ok(&format!("convert first.{first} -o second.{second}"));
            let found = desk.ok(&format!("convert second.{second} -o - --to symbtr")).out;
            assert_eq!(
                [4, 6, 7].map(|n| column(&found, n)),
                [4, 6, 7].map(|n| column(&expected, n)),
                "{first}, {second}"
            );
        }
        assert!(desk.ok(&format!("convert first.{first} -o - --to musicxml")).out.contains("<alter>-0.226415</alter>"));
    }
}

#[test]
fn a_conversion_says_what_it_dropped_and_is_silent_when_it_dropped_nothing() {
    let desk = desk_with_scores(".");
    let said = desk.ok(&format!("convert {SONG} -o song.notes")).err;
    assert!(said.contains(SONG) && said.contains("2 grace notes") && said.contains("14 lyrics"), "{said}");
    assert_eq!(desk.ok(&format!("convert {SONG} -o copy.txt")).err, "");
    assert_eq!(desk.read("copy.txt"), desk.read(SONG));
}

#[test]
fn an_ahenk_transposes_the_midi_and_reading_with_it_undoes_that() {
    let desk = Desk::new();
    desk.write("a.notes", "A4 1 4\nC5 1 4\n");
    desk.ok("convert a.notes -o a.mid --ahenk Sipürde");
    let neva = 440.0 * (5.0f64 / 12.0).exp2();
    assert_pitches(&play(&desk.read("a.mid")), &[neva, above(neva, 13.0)], 0.1);
    assert_eq!(desk.ok("convert a.mid -o - --to notes --ahenk sipurde").out, "A4 1 4\nC5 1 4\n");
}

#[test]
fn an_mpe_file_sounds_the_same_and_reads_back_the_same() {
    let desk = Desk::new();
    let notes = "A4 1 4\nA4#7 1 4\nC5 1 4\n".repeat(6);
    desk.write("a.notes", &notes);
    desk.ok("convert a.notes -o a.mid --output mpe --written");
    assert_pitches(&play(&desk.read("a.mid")), &[0.0, 7.0, 13.0].map(|commas| above(440.0, commas)).repeat(6), 0.3);
    assert_eq!(desk.ok("convert a.mid -o - --to notes --tonic auto").out, notes);
}

#[test]
fn a_grid_moves_the_notes_of_a_score() {
    let desk = Desk::new();
    desk.write("a.notes", "A4 1 4\nA4#4 1 4\nC5#5 1 4\nA4#7 1 4\n");
    let on = |options: &str| desk.ok(&format!("convert a.notes -o - --to txt {options}")).out;
    assert_eq!(column(&on("--makam hicaz --grid makam"), 4)[..3], ["305", "310", "322"]);
    assert_eq!(column(&on("--grid aeu"), 4), ["305", "309", "323", "313"]);
    desk.fails("convert a.notes -o a.mid --grid performed", 2, &["recording"]);
}

#[test]
fn one_bad_score_stops_no_other_and_shows_in_the_exit_status() {
    let desk = desk_with_scores("in");
    desk.write("in/bad.notes", "A4 1 4\nA4 one 4\n");
    desk.fails("convert in -o out --to musicxml", 1, &["bad.notes: line 2:", "\"one\"", "1 of 4 files failed"]);
    assert_eq!(desk.list("out"), [&SONG.replace(".txt", ".musicxml"), "taksim.musicxml", "ussak.musicxml"]);
}

#[test]
fn a_bad_call_exits_2_and_an_input_is_never_overwritten() {
    let desk = desk_with_scores(".");
    desk.fails("convert ussak.mu2 -o a.pdf", 2, &["a.pdf", "musicxml"]);
    desk.fails("convert ussak.mu2 -o a.mid --ahenk tenor", 2, &["Bolahenk"]);
    desk.fails("convert ussak.mu2 -o a.musicxml --usul waltz", 2, &["aksak"]);
    desk.fails("render ussak.mu2 -o a.wav --partials 1,2", 2, &["partial 2"]);
    desk.fails("render ussak.mu2 -o a.mp3", 2, &[".wav"]);
    desk.fails("convert ussak.mu2 -o ussak.mu2", 1, &["never overwritten"]);
    assert_eq!(desk.read("ussak.mu2"), sample("scores/ussak.mu2"));
}

#[test]
fn stats_counts_a_folder_and_draws_it_even_past_a_bad_file() {
    let desk = desk_with_scores("in");
    desk.write("in/broken.txt", "Sira\tKod\tKoma53\n");
    let run = desk.run("stats in --json --plot pitches.svg");
    assert!(run.status == 1 && run.err.contains("broken.txt: line 1"), "{run:?}");
    let found: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    let pitched = column(std::str::from_utf8(&desk.read(&format!("in/{SONG}"))).unwrap(), 3).join(" ");
    assert_eq!((&found["scores"], &found["notes"]), (&1.into(), &pitched.split(' ').count().into()));
    assert_eq!(
        (&found["pitches"][0]["note"], &found["pitches"][0]["count"]),
        (&"D5".into(), &pitched.matches("D5").count().into())
    );
    assert!(String::from_utf8(desk.read("pitches.svg")).unwrap().contains(">nevâ</text>"));
    assert!(desk.ok("stats in/ussak.mu2").out.contains("Uşşak"));
}

#[test]
fn a_rendered_note_has_its_partials_and_is_in_tune_to_a_tenth_of_a_cent() {
    let desk = Desk::new();
    desk.write("a.notes", "A4#7 1 1\n");
    desk.ok("convert a.notes -o a.mid");
    let hz = above(440.0, 7.0);
    for input in ["a.notes", "a.mid"] {
        desk.ok(&format!("render {input} -o a.wav --partials 0.8,0.4,0,0.2"));
        let sound = samples(&desk, "a.wav");
        let levels = [2.0, 3.0, 4.0].map(|n| partial(&sound, 0.5, n * hz).0 / partial(&sound, 0.5, hz).0);
        assert!(levels.iter().zip([0.5, 0.0, 0.25]).all(|(level, asked)| (level - asked).abs() < 0.001), "{levels:?}");
        // A phase that drifts over a second is a pitch that is off by so many cycles.
        let drift = ((partial(&sound, 1.5, hz).1 - partial(&sound, 0.5, hz).1) / TAU + 0.5).rem_euclid(1.0) - 0.5;
        assert!(partial(&sound, 0.5, hz).0 > 0.05 && cents(hz + drift, hz).abs() < 0.1, "{input}: {drift} Hz");
    }
}

#[test]
fn render_plays_the_repeats_at_the_scores_tempo_and_refuses_a_piece_without_end() {
    let desk = desk_with_scores(".");
    desk.ok("render ussak.mu2 -o a.wav");
    // Nine bars of four quarters, at 72 a minute.
    assert!((samples(&desk, "a.wav").len() as f64 / f64::from(RATE) - 30.0).abs() < 0.3);
    desk.write("long.notes", "A4 9999 1\n");
    desk.fails("render long.notes -o long.wav", 1, &["long.notes: over the limit"]);
    assert!(!desk.path("long.wav").exists());
}

#[test]
fn a_clean_performance_is_transcribed_to_the_commas_it_was_played_from_in_every_score_format() {
    let desk = Desk::new();
    desk.wav("a.wav", RATE, &[&sing(&HICAZ.map(|commas| above(196.0, commas)), RATE)]);
    for format in ["txt", "mu2", "notes"] {
        desk.ok(&format!("transcribe a.wav -o a.{format} --tonic 196 --makam hicaz --tempo 120"));
        let score = desk.ok(&format!("convert a.{format} -o - --to txt")).out;
        assert_eq!(column(&score, 4), ["305", "310", "322", "327", "336", "344", "349", "358"], "{format}");
    }
    let page = |options: &str| {
        desk.ok(&format!("transcribe a.wav -o - --to musicxml --tonic 196 --makam hicaz {options}")).out
    };
    assert!(page("--usul aksak").contains("<beats>9</beats>") && page("--usul free").contains("<senza-misura/>"));
}

#[test]
fn a_score_of_too_few_notes_to_tell_the_makam_counts_from_the_last_and_is_spelled_plainly() {
    let desk = Desk::new();
    let sung = [0.0, 22.9, 0.0, 21.2, 0.0].map(|commas| format!("{}\n", above(300.0, commas)).repeat(60));
    desk.write("a.pitch", sung.concat());
    let run = desk.ok("transcribe a.pitch --hop 0.01 -o - --to txt");
    assert!(run.err.contains("cannot tell") && run.err.contains("300.0 Hz"), "{run:?}");
    assert_eq!(column(&run.out, 4), ["305", "327", "305", "327", "305"]);
}

#[test]
fn silence_is_transcribed_to_an_empty_score_that_can_be_read() {
    let desk = Desk::new();
    desk.wav("a.wav", RATE, &[&[0.0; 20_000]]);
    for format in ["txt", "mu2", "notes"] {
        assert!(desk.ok(&format!("transcribe a.wav -o a.{format}")).err.contains("no notes"));
        assert!(desk.ok(&format!("convert a.{format} -o - --to musicxml")).out.ends_with("</score-partwise>\n"));
    }
}
