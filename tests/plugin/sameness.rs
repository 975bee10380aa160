//! One engine: the same samples and settings give the same events, however they arrive.

use std::process::Command;

use midly::live::LiveEvent;
use midly::{Smf, Timing, TrackEventKind};

use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{melody, phrase, silence};
use crate::rig::wire::{Message, Sent};
use crate::{RATE, heard};

fn sent(settings: &[(&str, &str)], block: usize, samples: &[f32]) -> Vec<Sent> {
    let mut host = Host::with(RATE, settings);
    host.block = block;
    host.play(samples);
    assert!(receiver::notes(host.sent()).len() >= 4);
    host.sent().to_vec()
}

#[test]
fn the_events_do_not_depend_on_the_block_size() {
    let sung = phrase(RATE);
    let all_settings: [&[_]; _] = [
        &[],
        &[("Expression", "100"), ("Lookahead", "75"), ("Output", "Single channel"), ("Legato", "On")],
        &[("Monitor", "100"), ("Drone", "50")],
        &[("Voices", "Poly")],
    ];
    for settings in all_settings {
        let one_by_one = sent(settings, 1, &sung);
        for block in [17, 512, 4096] {
            assert!(sent(settings, block, &sung) == one_by_one, "blocks of {block} with {settings:?}");
        }
    }
}

#[test]
fn empty_blocks_change_nothing() {
    let (sung, mut host) = (phrase(RATE), Host::with(RATE, &[]));
    for block in sung.chunks(300) {
        host.process(&[], &[]);
        host.process(block, block);
    }
    assert!(host.sent() == sent(&[], 300, &sung));
}

/// The channel messages of `perde transcribe`, with their times in seconds.
fn transcribed(samples: &[f32], options: &str) -> Vec<(f64, [u8; 3])> {
    let folder = tempfile::tempdir().unwrap();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(folder.path().join("in.wav"), spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    let arguments = format!("transcribe in.wav -o out.mid --tempo 120 {options}");
    let run =
        Command::new(env!("CARGO_BIN_EXE_perde")).current_dir(&folder).args(arguments.split(' ')).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));

    let bytes = std::fs::read(folder.path().join("out.mid")).unwrap();
    let file = Smf::parse(&bytes).unwrap();
    let Timing::Metrical(ticks_per_quarter) = file.header.timing else { panic!("the file counts no beats") };
    let (mut ticks, mut messages) = (0, Vec::new());
    for event in &file.tracks[0] {
        ticks += event.delta.as_int();
        if let TrackEventKind::Midi { channel, message } = event.kind {
            let mut bytes = [0; 3];
            LiveEvent::Midi { channel, message }.write_std(&mut bytes[..]).unwrap();
            messages.push((0.5 * f64::from(ticks) / f64::from(ticks_per_quarter.as_int()), bytes));
        }
    }
    messages
}

#[test]
fn the_events_are_those_of_the_command_line_with_the_same_lookahead() {
    let sung = phrase(RATE);
    for (lookahead, expression) in [(0, 0), (0, 100), (120, 0)] {
        let (lookahead_text, expression_text) = (lookahead.to_string(), expression.to_string());
        let live =
            sent(&[("Makam", "Hicaz"), ("Lookahead", &lookahead_text), ("Expression", &expression_text)], 512, &sung);
        let options = format!(
            "--tonic 220 --makam hicaz --grid makam --output mpe --lookahead {lookahead} --expression {expression}"
        );
        let file = transcribed(&sung, &options);
        for (live, &(time, bytes)) in live.iter().zip(&file) {
            assert_eq!(live.message, Message::Midi(bytes), "at {time} s with {options}");
            let is_set_up = time < 0.1;
            let late = live.at as f64 / RATE - time - if is_set_up { 0.0 } else { f64::from(lookahead) / 1000.0 };
            assert!(late.abs() < 0.0006, "{live:?} is {late} s late with {options}");
        }
        assert_eq!(live.len(), file.len());
    }
}

#[test]
fn sound_on_one_side_or_in_opposite_phase_gives_the_same_notes() {
    let sung = melody(RATE, [220.0, 330.0]);
    let (nothing, inverted) = (vec![0.0; sung.len()], sung.iter().map(|sample| -sample).collect());
    let summary =
        |notes: Vec<receiver::Note>| notes.iter().map(|note| (note.key, note.start, note.velocity)).collect::<Vec<_>>();
    for (left, right) in [(&sung, &nothing), (&nothing, &sung), (&sung, &inverted)] {
        let mut host = Host::with(RATE, &[]);
        host.play_stereo(left, right);
        assert_eq!(summary(receiver::notes(host.sent())), summary(heard(&[], &sung)));
    }
}

#[test]
fn two_instances_do_not_disturb_each_other() {
    let settings: [&[_]; 2] =
        [&[("Makam", "Hicaz")], &[("Tonic", "300"), ("Output", "Single channel"), ("Lookahead", "40")]];
    let sounds = [phrase(RATE), [melody(RATE, [300.0, 400.0, 450.0, 600.0]), silence(RATE, 0.75)].concat()];
    let mut hosts = settings.map(|settings| Host::with(RATE, settings));
    for blocks in sounds[0].chunks(256).zip(sounds[1].chunks(256)) {
        hosts[0].play(blocks.0);
        hosts[1].play(blocks.1);
    }
    for ((host, settings), sound) in hosts.iter().zip(settings).zip(&sounds) {
        assert!(host.sent() == sent(settings, 256, sound));
    }
}
