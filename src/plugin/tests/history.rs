use perde_engine::pitch::{HOP, Outside};
use perde_tuning::Makam;

use super::*;
use crate::bridge::Silence;

fn hiss(peak: f32, seconds: f64) -> Vec<f32> {
    perde_dsp::Random::new(1).noise(rest(seconds).len(), peak)
}

#[test]
fn the_history_shows_the_frames_the_note_and_the_midi_leaving() {
    let mut stand = Stand::new();
    let sung = [rest(0.5), tone(above(220.0, 17.2), 1.0), rest(0.5)].concat();
    stand.play(&sung[..16_000]);
    {
        let history = stand.bridge.history();
        assert!(cents(history.frames().back().unwrap().pitch.unwrap().0, above(220.0, 17.2)).abs() < 2.0);
        assert!(cents(history.sounding().next().unwrap().centre.0, above(220.0, 17.0)).abs() < 1.0);
        let [leaving] = history.midi.sounding[..] else { panic!("{:?}", history.midi.sounding) };
        // 17 commas above A3 is 15.1 cents below C sharp.
        assert!(leaving.key == 61 && (leaving.bend.0 + 15.1).abs() < 1.0, "{leaving:?}");
    }
    stand.play(&sung[16_000..]);
    let history = stand.bridge.history();
    let seconds = |hops: u64| hops as f64 * HOP.0;
    let note = history.notes()[0];
    assert!((seconds(note.start) - 0.5).abs() < 0.05 && (seconds(note.end.unwrap()) - 1.5).abs() < 0.1, "{note:?}");
    assert!((seconds(history.now()) - 2.0).abs() < 0.01);
    assert_eq!((history.notes().len(), history.midi.count, history.midi.sounding.len()), (1, 1, 0));
}

#[test]
fn each_kind_of_silence_is_explained() {
    let reason = |prepare: fn(&mut Stand), samples: &[f32]| {
        let mut stand = Stand::new();
        prepare(&mut stand);
        stand.play(samples);
        stand.bridge.history().silence(&stand.bridge.params)
    };
    let sung = tone(110.0, 1.0);
    let shouted: Vec<f32> = sung.iter().map(|sample| (8.0 * sample).clamp(-1.0, 1.0)).collect();
    assert_eq!(reason(|_| (), &sung), None);
    assert_eq!(reason(|_| (), &[]), Some(Silence::NotRunning));
    assert_eq!(reason(|_| (), &rest(1.0)), Some(Silence::NoInput));
    assert_eq!(reason(|_| (), &hiss(0.1, 1.0)), Some(Silence::Unpitched));
    assert_eq!(reason(|_| (), &shouted), Some(Silence::Clipping));
    assert_eq!(reason(|_| (), &[shouted, tone(110.0, 2.5)].concat()), None);
    assert_eq!(reason(|stand| set(&stand.bridge.params.gate_db, "-10"), &sung), Some(Silence::BelowGate));
    for (hz, side) in [(90.0, Outside::TooLow), (2400.0, Outside::TooHigh)] {
        let as_ney = reason(|stand| set(&*stand.bridge.params.source, "Ney"), &tone(hz, 1.0));
        assert_eq!(as_ney, Some(Silence::OutOfRange(side)));
    }
    let as_tanbur = reason(|stand| set(&*stand.bridge.params.source, "Tanbur"), &tone(800.0, 1.0));
    assert_eq!(as_tanbur, Some(Silence::OutOfRange(Outside::TooHigh)));
    assert_eq!(reason(|stand| set(&stand.bridge.params.bypass, "On"), &sung), Some(Silence::Bypassed));
    assert_eq!(reason(|stand| stand.host_takes_events = false, &sung), Some(Silence::Refused));
}

#[test]
fn a_queue_that_overflows_splits_the_take_and_leaves_no_note_drawn_for_ever() {
    let mut stand = Stand::new();
    let bridge = stand.bridge.clone();
    let held = bridge.history();
    stand.play(&[tone(220.0, 40.0), rest(1.0)].concat());
    drop(held);
    drop(bridge.history());
    stand.play(&[tone(330.0, 0.5), rest(0.5)].concat());
    let history = bridge.history();
    assert_eq!((history.takes.list().count(), history.sounding().count(), history.midi.sounding.len()), (2, 0, 0));
    assert_eq!(stand.sent.iter().filter(|message| matches!(message, Message::NoteOff { .. })).count(), 2);
}

#[test]
fn set_tonic_catches_a_note_held_for_a_second_and_moves_no_parameter() {
    let mut stand = Stand::new();
    stand.play(&tone(200.0, 1.5));
    stand.bridge.history().set_tonic.start();
    stand.play(&[rest(0.2), tone(250.0, 0.6), rest(0.4)].concat());
    assert_eq!(stand.bridge.history().set_tonic.take(), None);
    stand.play(&tone(293.7, 1.3));
    assert!(cents(stand.bridge.history().set_tonic.take().unwrap().0, 293.7).abs() < 1.0);
    assert_eq!(stand.bridge.history().set_tonic.progress(), None);
    assert_eq!(stand.bridge.params.controls().tonic, Hz(220.0));
}

#[test]
fn listen_finds_the_tonic_and_the_makam_and_moves_no_parameter() {
    let mut stand = Stand::new();
    stand.bridge.history().listen.start();
    for commas in [0, 5, 17, 22, 31, 22, 17, 22, 31, 35, 44, 39, 31, 22, 17, 5, 17, 22, 17, 5, 0, -9, 0, 0, 0].repeat(2)
    {
        stand.play(&[tone(above(247.0, commas.into()), 0.45), rest(0.05)].concat());
        drop(stand.bridge.history());
    }
    stand.bridge.history().listen.stop();
    eventually(|| matches!(stand.bridge.history().listen.estimate(), Some(Ok(identity)) if identity.heard.0 > 21.0));
    let identity = stand.bridge.history().listen.estimate().cloned().unwrap().unwrap();
    assert!(cents(identity.tonic.0, 247.0).abs() < 10.0, "{identity:?}");
    assert!(identity.likeliest.iter().any(|guess| Some(guess.makam) == Makam::parse("hicaz")), "{identity:?}");
    let controls = stand.bridge.params.controls();
    assert_eq!((controls.tonic, controls.makam), (Hz(220.0), None));
}
