use perde_tuning::{Letter, Makam, Tuning};

use super::*;

fn controls_on(channel: u8, messages: &[(usize, Message)]) -> Vec<(usize, u8, u8)> {
    let control = |&(time, message): &(usize, Message)| match message {
        Message::Control { channel: own, number, value } if own == channel => Some((time, number, value)),
        _ => None,
    };
    messages.iter().filter_map(control).collect()
}

/// One block of 1000 samples, in which the host takes all or nothing.
fn block(encoder: &mut Encoder, options: &Options, events: &[NoteEvent], takes: bool) -> Vec<Message> {
    let mut sent = Vec::new();
    let mut send = |_, message| {
        sent.extend(takes.then_some(message));
        takes
    };
    encoder.begin_block(options);
    events.iter().for_each(|event| encoder.note(900, *event, &mut send));
    encoder.end_block(1000, &mut send);
    sent
}

#[test]
fn a_note_sounds_within_half_a_cent_in_every_mode() {
    for mode in MODES {
        let notes = hear(&encode(&in_mode(mode), &[(1000, start(0, 60.77)), (5000, end(0, false))], 512));
        assert_eq!((notes.len(), notes[0].key, notes[0].on, notes[0].off), (1, 61, 1000, 5000));
        assert_within_cents(notes[0].pitch_at(1000), 60.77, 0.5);
    }
}

#[test]
fn the_zone_comes_first_then_every_members_range_and_all_32_samples_apart() {
    let messages = encode(&Options { bend_range: Some(24), ..Options::default() }, &[], 64);
    let (manager, member) = (controls_on(0, &messages), controls_on(15, &messages));
    let values =
        |controls: &[(usize, u8, u8)]| controls.iter().map(|control| (control.1, control.2)).collect::<Vec<_>>();
    assert_eq!(values(&manager), [(101, 0), (100, 6), (6, 15), (101, 127), (100, 127)]);
    for channel in 1..16 {
        assert_eq!(
            values(&controls_on(channel, &messages)),
            [(101, 0), (100, 0), (6, 24), (38, 0), (101, 127), (100, 127)]
        );
    }
    assert!([&manager[..3], &member].concat().windows(2).all(|pair| pair[1].0 >= pair[0].0 + 32));
}

#[test]
fn a_note_at_the_first_sample_waits_under_10_ms_for_the_set_up() {
    let notes = hear(&encode(&Options::default(), &[(0, start(0, 60.4)), (5000, end(0, false))], 64));
    assert!(notes[0].on < 480);
    assert_within_cents(notes[0].pitch_at(480), 60.4, 0.5);
}

#[test]
fn bend_brightness_and_pressure_precede_the_note_and_nothing_recentres_after_it() {
    let messages = encode(&Options::default(), &[(1000, start(0, 60.375)), (5000, end(0, false))], 512);
    let played: Vec<_> = messages.iter().filter(|(time, _)| *time >= 1000).map(|(_, message)| *message).collect();
    let expected = [
        Message::Bend { channel: 1, value: 8256 },
        Message::Control { channel: 1, number: 74, value: 32 },
        Message::Pressure { channel: 1, value: 64 },
        Message::NoteOn { channel: 1, key: 60, velocity: 64 },
        Message::NoteOff { channel: 1, key: 60 },
    ];
    assert_eq!(played, expected);
}

#[test]
fn notes_take_the_channel_free_longest_and_never_the_drums() {
    let mut events = vec![(1000, start(1, 40.0))];
    events.extend((1..=15).flat_map(|n| [(1000 * n + 100, start(0, 60.0)), (1000 * n + 600, end(0, false))]));
    events.push((20_000, end(1, false)));
    let channels: Vec<_> = hear(&encode(&Options::default(), &events, 512)).iter().map(|note| note.channel).collect();
    assert_eq!(channels, [1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15, 2, 3]);
}

#[test]
fn a_full_zone_gives_up_its_oldest_note() {
    let mut events: Vec<_> = (0..3).map(|voice| (1000 + 100 * voice as usize, start(voice, 60.0))).collect();
    events.extend((0..3).map(|voice| (5000, end(voice, false))));
    let notes = hear(&encode(&Options { member_channels: 2, ..Options::default() }, &events, 512));
    assert_eq!(notes.iter().map(|note| note.off).collect::<Vec<_>>(), [1200, 5000, 5000]);
}

#[test]
fn on_one_channel_the_bend_returns_to_the_note_that_is_left() {
    let events = [(1000, start(0, 60.3)), (2000, start(1, 66.8)), (3000, end(1, false)), (4000, end(0, false))];
    let notes = hear(&encode(&in_mode(Mode::Single), &events, 512));
    assert_within_cents(notes[1].pitch_at(2500), 66.8, 0.1);
    assert_within_cents(notes[0].pitch_at(3010), 60.3, 0.1);
}

#[test]
fn the_key_changes_legato_only_when_the_centre_leaves_the_bend_range() {
    let events =
        [(1000, start(0, 60.0)), (2000, change(0, 61.8, 61.8)), (3000, change(0, 62.3, 62.3)), (4000, end(0, false))];
    let messages = encode(&in_mode(Mode::Single), &events, 512);
    let notes = hear(&messages);
    assert_eq!(
        notes.iter().map(|note| (note.key, note.on, note.off)).collect::<Vec<_>>(),
        [(60, 1000, 3000), (62, 3000, 4000)]
    );
    assert_within_cents(notes[1].pitch_at(3000), 62.3, 0.1);
    assert_eq!(messages.iter().rfind(|(time, _)| *time == 3000).unwrap().1, Message::NoteOff { channel: 0, key: 60 });
}

#[test]
fn for_hosts_that_drop_bends_the_key_follows_the_centre_but_not_the_vibrato() {
    let events =
        [(1000, start(0, 60.0)), (2000, change(0, 60.0, 60.9)), (3000, change(0, 60.6, 60.6)), (4000, end(0, false))];
    let notes = hear(&encode(&Options { nearest_key: true, ..Options::default() }, &events, 512));
    assert_eq!(notes.iter().map(|note| (note.key, note.on)).collect::<Vec<_>>(), [(60, 1000), (61, 3000)]);
}

#[test]
fn only_a_slur_overlaps_only_when_asked_and_never_its_own_key() {
    let first_off = |overlap, slurred, next| {
        let events = [(1000, start(0, 60.0)), (2000, end(0, slurred)), (2000, start(0, next)), (4000, end(0, false))];
        hear(&encode(&Options { overlap, ..in_mode(Mode::Single) }, &events, 512))[0].off
    };
    assert_eq!(first_off(true, true, 62.0), 2480);
    assert_eq!([first_off(false, true, 62.0), first_off(true, false, 62.0), first_off(true, true, 60.4)], [2000; 3]);
}

#[test]
fn a_vibrato_is_never_over_3_cents_behind_and_a_steady_note_sends_few_bends() {
    let follow = |depth: f64| {
        let pitch = move |hop: usize| 60.0 + depth * (hop as f64 * 0.15).sin();
        let mut events = vec![(1000, start(0, 60.0))];
        events.extend((1..250).map(|hop| (1000 + 192 * hop, change(0, 60.0, pitch(hop)))));
        events.push((49_000, end(0, false)));
        let note = hear(&encode(&in_mode(Mode::Single), &events, 512)).remove(0);
        (1..250).for_each(|hop| assert_within_cents(note.pitch_at(1000 + 192 * hop), pitch(hop), 3.05));
        assert_within_cents(note.pitch_at(49_000), pitch(249), 1.0);
        note.pitches.len()
    };
    assert!(follow(0.5) < 220);
    assert!(follow(0.01) < 35);
    assert_eq!(follow(0.0), 1);
}

#[test]
fn a_bend_too_small_to_send_at_once_is_sent_when_the_note_stands_still() {
    let events = [(1000, start(0, 60.0)), (1200, change(0, 60.004, 60.004)), (9000, end(0, false))];
    assert_within_cents(hear(&encode(&in_mode(Mode::Single), &events, 512))[0].pitch_at(3000), 60.004, 0.02);
}

#[test]
fn bank_precedes_program_and_a_new_patch_leaves_the_note_sounding() {
    let (mut encoder, single) = (Encoder::new(RATE), in_mode(Mode::Single));
    block(&mut encoder, &single, &[start(0, 60.0)], true);
    let patched = Options { patch: Patch { bank: Some(130), program: Some(75) }, ..single };
    let expected = [
        Message::Control { channel: 0, number: 0, value: 1 },
        Message::Control { channel: 0, number: 32, value: 2 },
        Message::Program { channel: 0, program: 75 },
    ];
    assert_eq!(block(&mut encoder, &patched, &[], true), expected);
}

#[test]
fn a_change_of_mode_ends_the_note_first_and_leaves_no_bend_or_zone_behind() {
    let mut encoder = Encoder::new(RATE);
    block(&mut encoder, &in_mode(Mode::Single), &[start(0, 60.4)], true);
    let to_mpe = block(&mut encoder, &in_mode(Mode::Mpe), &[], true);
    assert_eq!(to_mpe[..2], [Message::NoteOff { channel: 0, key: 60 }, Message::Bend { channel: 0, value: 8192 }]);
    assert_eq!(encoder.sounding().collect::<Vec<_>>(), [(1, 60)]);
    let back = block(&mut encoder, &in_mode(Mode::Single), &[], true);
    assert_eq!(back[2..4], [(100, 6), (6, 0)].map(|(number, value)| Message::Control { channel: 0, number, value }));
}

#[test]
fn a_refused_note_off_is_sent_again() {
    let (mut encoder, options) = (Encoder::new(RATE), Options::default());
    block(&mut encoder, &options, &[start(0, 60.0)], true);
    block(&mut encoder, &options, &[end(0, false)], false);
    block(&mut encoder, &options, &[], false);
    assert_eq!(block(&mut encoder, &options, &[], true), [Message::NoteOff { channel: 1, key: 60 }]);
}

#[test]
fn panic_ends_the_notes_it_knows_then_silences_every_channel() {
    let (mut encoder, options) = (Encoder::new(RATE), Options::default());
    block(&mut encoder, &options, &[start(0, 60.0), start(15, 70.0)], true);
    encoder.panic();
    let sent = block(&mut encoder, &options, &[change(0, 61.0, 61.0)], true);
    assert_eq!(sent[..2], [Message::NoteOff { channel: 1, key: 60 }, Message::NoteOff { channel: 2, key: 70 }]);
    assert!((0..16).all(|channel| sent.contains(&Message::Control { channel, number: 123, value: 0 })));
    assert_eq!(encoder.sounding().count(), 0);
}

#[test]
fn written_pitch_sends_segah_as_gedik_and_symbtr_do() {
    let tuning = Tuning { tonic: Hz(293.0), makam: Makam::parse("segah"), ..Tuning::default() };
    let sent = |anchor, octave_shift| {
        let options =
            Options { transposition: written_transposition(&tuning, anchor), octave_shift, ..in_mode(Mode::Single) };
        hear(&encode(&options, &[(1000, start(0, tuning.tonic.midi_key())), (2000, end(0, false))], 512))[0]
            .pitch_at(1000)
    };
    assert_within_cents(sent(None, 0), 71.0 - 12.0 / 53.0, 0.05);
    assert_within_cents(sent(Some(Letter::C), 0), 70.87, 0.5);
    assert_within_cents(sent(None, -1), 59.0 - 12.0 / 53.0, 0.05);
}
