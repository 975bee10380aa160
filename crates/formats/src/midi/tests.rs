use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use perde_engine::midi::{Message, Options};
use perde_engine::notes::{NoteEvent, Performance, TimedEvent};
use perde_tuning::Seconds;

use super::receiver::*;
use super::*;

fn performance(events: &[(f64, NoteEvent)]) -> Performance {
    let events = events.iter().map(|&(time, event)| TimedEvent { time: Seconds(time), event }).collect();
    Performance { events, ..Performance::default() }
}

/// A file's messages as a player times them, in microseconds.
fn play(bytes: &[u8]) -> Vec<(usize, Message)> {
    let file = Smf::parse(bytes).unwrap();
    let Timing::Metrical(ticks) = file.header.timing else { panic!("no ticks") };
    let (mut now, mut tempo, mut messages) = (0.0, 500_000.0, Vec::new());
    for event in &file.tracks[0] {
        now += f64::from(event.delta.as_int()) * tempo / f64::from(ticks.as_int());
        match event.kind {
            TrackEventKind::Meta(MetaMessage::Tempo(new)) => tempo = f64::from(new.as_int()),
            TrackEventKind::Midi { channel, message } => {
                let channel = channel.as_int();
                let message = match message {
                    MidiMessage::NoteOn { key, vel } => {
                        Message::NoteOn { channel, key: key.into(), velocity: vel.into() }
                    }
                    MidiMessage::NoteOff { key, .. } => Message::NoteOff { channel, key: key.into() },
                    MidiMessage::PitchBend { bend } => Message::Bend { channel, value: bend.0.into() },
                    MidiMessage::Controller { controller, value } => {
                        Message::Control { channel, number: controller.into(), value: value.into() }
                    }
                    other => panic!("a General MIDI player would not play {other:?} plainly"),
                };
                messages.push((now as usize, message));
            }
            _ => {}
        }
    }
    messages
}

#[test]
fn half_a_semitone_is_written_low_byte_first() {
    let events = [(1.0, start(0, 60.0)), (1.5, change(0, 60.5, 60.5)), (2.0, end(0, false))];
    let bytes = performance_file(&performance(&events), &Options::general_midi(), &TempoMap::default());
    assert!(bytes.windows(3).any(|bytes| bytes == [0xE0, 0x00, 0x50]));
}

#[test]
fn a_chord_takes_a_melodic_channel_for_each_note_and_is_in_tune() {
    let key = |voice: u8| 50.0 + 1.07 * f64::from(voice);
    let mut events: Vec<_> = (0..15).map(|voice| (1.0, start(voice, key(voice)))).collect();
    events.extend((0..15).map(|voice| (2.0, end(voice, false))));
    let notes = hear(&play(&performance_file(&performance(&events), &Options::general_midi(), &TempoMap::default())));
    assert_eq!(notes.len(), 15);
    for (voice, note) in (0..).zip(&notes) {
        assert!(note.channel != 9 && note.off == 2_000_000);
        assert_within_cents(note.pitch_at(1_500_000), key(voice), 0.05);
    }
}

#[test]
fn the_last_note_of_twelve_hours_is_on_time_under_any_tempo_map() {
    let mut ramp = TempoMap::steady(97.0);
    (1..20_000).for_each(|n| ramp.change(Seconds(f64::from(n) * 0.0107), 97.0 + f64::from(n) * 0.003));
    let events =
        [(100.123, start(0, 60.0)), (101.0, end(0, false)), (43_199.0, start(0, 62.0)), (43_200.0, end(0, false))];
    for tempo in [TempoMap::steady(97.3), TempoMap::steady(1000.0), ramp] {
        let notes = hear(&play(&performance_file(&performance(&events), &Options::general_midi(), &tempo)));
        assert!(notes[0].on.abs_diff(100_123_000) < 400 && notes[1].on.abs_diff(43_199_000_000) < 400, "{notes:?}");
    }
}

#[test]
fn no_notes_make_a_valid_file() {
    let bytes = performance_file(&Performance::default(), &Options::general_midi(), &TempoMap::default());
    assert!(hear(&play(&bytes)).is_empty());
}
