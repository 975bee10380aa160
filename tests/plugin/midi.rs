use crate::rig::host::Host;
use crate::rig::receiver;
use crate::rig::signal::{above, melody, phrase};
use crate::rig::wire::Message;
use crate::{RATE, assert_pitches, heard};

fn bytes(host: &Host) -> Vec<[u8; 3]> {
    let midi = |message| if let Message::Midi(bytes) = message { Some(bytes) } else { None };
    host.sent().iter().filter_map(|sent| midi(sent.message)).collect()
}

#[test]
fn every_output_mode_sounds_the_same_pitches() {
    let pitches = [5.0, 17.0, 31.0].map(|commas| above(220.0, commas));
    let channels = |settings: &[_]| {
        let notes = heard(settings, &melody(RATE, pitches));
        assert_pitches(&notes, &pitches, 1.0);
        notes.iter().map(|note| note.channel + 1).collect::<Vec<_>>()
    };
    assert_eq!(channels(&[]), [2, 3, 4]);
    assert_eq!(channels(&[("MPE Channels", "2")]), [2, 3, 2]);
    assert_eq!(channels(&[("Output", "Single channel"), ("Channel", "5"), ("Bend Range", "12")]), [5, 5, 5]);
    assert_eq!(channels(&[("Output", "Note expression")]), [1, 1, 1]);
}

#[test]
fn written_pitch_and_the_octave_shift_transpose() {
    let sung = melody(RATE, [293.0]);
    assert_pitches(&heard(&[("Tonic", "293"), ("Pitch", "Written")], &sung), &[440.0], 1.0);
    assert_pitches(&heard(&[("Tonic", "293"), ("Octave", "-1")], &sung), &[146.5], 1.0);
}

#[test]
fn velocity_follows_loudness_unless_it_is_fixed() {
    let loud = melody(RATE, [330.0]);
    let both = [loud.iter().map(|sample| sample * 0.05).collect(), loud].concat();
    let velocities = |settings: &[_]| heard(settings, &both).iter().map(|note| note.velocity).collect::<Vec<_>>();
    assert!(matches!(velocities(&[])[..], [soft, loud] if soft + 20 < loud));
    assert_eq!(velocities(&[("Velocity", "70")]), [70, 70]);
}

#[test]
fn the_gate_and_the_source_keep_notes_out() {
    assert_eq!(heard(&[("Gate", "-10 dB")], &melody(RATE, [330.0])), []);
    assert_pitches(&heard(&[("Source", "Kemençe")], &melody(RATE, [82.0, 330.0])), &[330.0], 1.0);
}

#[test]
fn a_program_and_a_bank_are_sent_only_when_chosen() {
    let patch = |settings: &[_]| {
        let mut host = Host::with(RATE, settings);
        host.rest(0.1);
        let is_patch = |message: &[u8; 3]| matches!(message, [0xC0, ..] | [0xB0, 0 | 32, _]);
        bytes(&host).into_iter().filter(is_patch).collect::<Vec<_>>()
    };
    assert!(patch(&[]).is_empty());
    assert_eq!(patch(&[("Program", "75"), ("Bank", "130")]), [[0xB0, 0, 1], [0xB0, 32, 2], [0xC0, 75, 0]]);
}

#[test]
fn the_zone_is_announced_again_when_playback_starts() {
    let mut host = Host::with(RATE, &[]);
    let announcements = |host: &Host| bytes(host).iter().filter(|&&message| message == [0xB0, 100, 6]).count();
    host.rest(0.2);
    assert_eq!(announcements(&host), 1);
    host.song = Some(0.0);
    host.rest(0.2);
    assert_eq!(announcements(&host), 2);
}

#[test]
fn legato_lets_slurred_notes_overlap() {
    let overlaps =
        |legato| heard(&[("Legato", legato)], &phrase(RATE)).windows(2).any(|pair| pair[0].end > pair[1].start);
    assert!(overlaps("On") && !overlaps("Off"));
}

#[test]
fn a_host_that_refuses_one_event_in_eight_still_gets_every_note_in_tune() {
    let pitches = [5.0, 17.0, 31.0].map(|commas| above(220.0, commas));
    let mut host = Host::with(RATE, &[]);
    (host.wire.refusals, host.block) = (0x0101_0101_0101_0101, 32);
    host.rest(0.2);
    host.play(&melody(RATE, pitches));
    assert_pitches(&receiver::notes(host.sent()), &pitches, 1.0);
}

#[test]
fn when_playback_starts_the_set_up_is_delayed_with_the_notes() {
    let mut host = Host::with(RATE, &[("Lookahead", "200")]);
    host.rest(0.5);
    let (before, start) = (host.sent().len(), host.now);
    host.song = Some(0.0);
    host.play(&melody(RATE, [330.0]));
    assert_eq!(host.sent()[before].at, start + 9600);
    assert!(matches!(host.sent()[before].message, Message::Midi([0xB0, 101, 0])));
}
