//! Audio as people bring it.

use crate::rig::*;

const PITCHES: [f64; 3] = [220.0, 293.0, 247.0];
const ENCODED: [&str; 16] = [
    "tone.w64",
    "mu-law.caf",
    "opus.caf",
    "tone.mp2",
    "mp3.wav",
    "tone.flac",
    "tone.caf",
    "tone.mp3",
    "no-header.mp3",
    "tone.m4a",
    "lossless.m4a",
    "tone.ogg",
    "tone.opus",
    "h265.mov",
    "late.mp4",
    "late.mkv",
];

#[test]
fn every_format_is_known_by_its_content_and_starts_on_time() {
    let desk = Desk::new();
    for name in ENCODED {
        desk.write("Uşşak şarkı 1.WAV", sample(&format!("audio/{name}")));
        assert_eq!(desk.ok("decode Uşşak%20şarkı%201.WAV -o heard.wav").err, "", "{name}");
        let mut heard = hound::WavReader::open(desk.path("heard.wav")).unwrap();
        let rate = f64::from(heard.spec().sample_rate);
        let samples: Vec<f32> = heard.samples().map(Result::unwrap).collect();
        let is_loud = |sample: &f32| sample.abs() > 0.15;
        let (first, last) = (samples.iter().position(is_loud).unwrap(), samples.iter().rposition(is_loud).unwrap());
        assert!((first as f64 / rate - 0.25).abs() < 0.002 && (last as f64 / rate - 1.0).abs() < 0.004, "{name}");
        assert_pitches(&desk.notes("Uşşak%20şarkı%201.WAV --grid off"), &[330.0], 3.0);
    }
}

#[test]
fn a_folder_run_takes_a_phones_files_names_amr_and_counts_what_it_left() {
    let (desk, aac) = (Desk::new(), sample("audio/tone.m4a"));
    let (mut amr, codec) = (aac.clone(), aac.windows(4).position(|name| name == b"mp4a").unwrap());
    amr[codec..codec + 4].copy_from_slice(b"samr");
    for (name, bytes) in
        [("memo.qta", &aac), ("clip.3gp", &aac), ("old.3gp", &amr), ("cover.jpg", &aac), ("words.doc", &aac)]
    {
        desk.write(&format!("phone/{name}"), bytes);
    }
    desk.fails("transcribe phone -o notes --grid off", 1, &["old.3gp", "AMR audio", "left out 2 of its 5 files"]);
    assert_eq!(desk.list("notes"), ["clip.mid", "memo.mid"]);
}

#[test]
fn a_truncated_file_gives_what_it_holds_and_a_warning() {
    let desk = Desk::new();
    for (name, hundredths) in [
        ("no-header.mp3", 60),
        ("tone.mp2", 61),
        ("tone.w64", 60),
        ("tone.flac", 90),
        ("tone.caf", 60),
        ("tone.mp3", 60),
        ("tone.m4a", 75),
        ("tone.ogg", 95),
        ("tone.opus", 60),
    ] {
        let whole = sample(&format!("audio/{name}"));
        desk.write(name, &whole[..whole.len() * hundredths / 100]);
        let run = desk.ok(&format!("transcribe {name} --grid off -o cut.mid"));
        assert!(run.err.contains(&format!("warning: {name}: the file is truncated")), "{name}: {}", run.err);
        assert_pitches(&play(&desk.read("cut.mid")), &[330.0], 3.0);
    }
}

#[test]
fn a_dead_side_opposite_phase_and_six_channels_give_the_very_notes_of_mono() {
    let (desk, voice) = (Desk::new(), sing(&PITCHES, RATE));
    let (dead, reversed) = (vec![0.0; voice.len()], voice.iter().map(|sample| -sample).collect::<Vec<_>>());
    desk.wav("mono.wav", RATE, &[&voice]);
    let mono = desk.notes("mono.wav --grid off");
    assert_pitches(&mono, &PITCHES, 2.0);
    let layouts: [&[&[f32]]; 3] =
        [&[&dead, &voice], &[&voice, &reversed], &[&dead, &dead, &voice, &dead, &dead, &dead]];
    for channels in layouts {
        desk.wav("take.wav", RATE, channels);
        assert_eq!(desk.notes("take.wav --grid off"), mono);
    }
}

#[test]
fn any_sample_rate_gives_the_same_notes_at_the_same_times() {
    let desk = Desk::new();
    for rate in [4_000, 8_000, 22_050, 192_000, 705_600] {
        desk.wav("take.wav", rate, &[&sing(&PITCHES, rate)]);
        let notes = desk.notes("take.wav --grid off");
        assert_pitches(&notes, &PITCHES, 3.0);
        assert!((notes[2].on - 1.1).abs() < 0.02, "{rate}: {notes:?}");
    }
}

#[test]
fn audio_with_no_notes_gives_an_empty_result_and_a_warning() {
    let desk = Desk::new();
    for (rate, length) in [(RATE, 0), (RATE, 1), (RATE, 20_000), (1, 8)] {
        desk.wav("quiet.wav", rate, &[&vec![0.0; length]]);
        assert!(desk.ok("transcribe quiet.wav -o quiet.mid").err.contains("warning: quiet.wav: no notes"));
        assert_eq!(play(&desk.read("quiet.mid")), []);
    }
}

#[test]
fn what_is_not_audio_is_named_with_exit_1() {
    let desk = Desk::new();
    desk.write("letter.wav", "Dear Perde,\n");
    desk.write("empty.mp3", "");
    desk.write("picture.png", b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR");
    for (name, cause) in [
        ("letter.wav", "not audio"),
        ("empty.mp3", "empty"),
        ("picture.png", "not audio"),
        ("gone.wav", "no such file"),
    ] {
        desk.fails(&format!("transcribe {name} -o out.mid"), 1, &[name, cause]);
        desk.fails(&format!("pitch {name} -o out.csv"), 1, &[name, cause]);
    }
    assert_eq!(desk.list(""), ["empty.mp3", "letter.wav", "picture.png"]);
}

#[test]
fn aac_that_announces_a_rebuilt_top_octave_is_read_without_it() {
    let (desk, mut file) = (Desk::new(), sample("audio/tone.m4a"));
    // ISO 14496-3: plain AAC, 16 kHz and mono, becomes the same as the core of HE-AAC at 32 kHz.
    let config = file.windows(5).position(|bytes| bytes == [0x14, 0x08, 0x56, 0xE5, 0]).unwrap();
    file[config..][..5].copy_from_slice(&[0x2C, 0x0A, 0x88, 0, 0]);
    desk.write("memo.m4a", file);
    assert_pitches(&desk.notes("memo.m4a --grid off"), &[330.0], 3.0);
}
