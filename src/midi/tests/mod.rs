//! Each test asks what a strict synth would hear.

mod file;
mod live;
mod properties;

use std::collections::HashMap;

use super::*;
use crate::notes::{NoteEvent, Sound, Voice};
use crate::tuning::Hz;

const RATE: Hz = Hz(48_000.0);

fn sound(centre: f64, pitch: f64) -> Sound {
    Sound { pitch: Hz::from_midi_key(pitch), centre: Hz::from_midi_key(centre), loudness: 0.5, brightness: 0.25 }
}

fn start(voice: u8, key: f64) -> NoteEvent {
    NoteEvent::Start { voice: Voice(voice), sound: sound(key, key), velocity: 0.5 }
}

fn change(voice: u8, centre: f64, pitch: f64) -> NoteEvent {
    NoteEvent::Change { voice: Voice(voice), sound: sound(centre, pitch) }
}

fn end(voice: u8, slurred: bool) -> NoteEvent {
    NoteEvent::End { voice: Voice(voice), slurred }
}

/// Runs events, timed in samples, through an encoder in blocks of one size.
fn encode(options: &Options, events: &[(usize, NoteEvent)], block: usize) -> Vec<(usize, Message)> {
    let (mut encoder, mut sent) = (Encoder::new(RATE), Vec::new());
    let length = events.last().map_or(0, |event| event.0) + 2000;
    let mut events = events.iter().peekable();
    for first in (0..length).step_by(block) {
        let mut send = |offset, message| {
            assert!(offset < block);
            sent.push((first + offset, message));
            true
        };
        encoder.begin_block(options);
        while let Some((time, event)) = events.next_if(|(time, _)| *time < first + block) {
            encoder.note(time - first, *event, &mut send);
        }
        encoder.end_block(block, &mut send);
    }
    sent
}

#[derive(Clone, Debug)]
struct Heard {
    channel: u8,
    key: u8,
    on: usize,
    off: usize,
    /// Each time from which it sounds at a new key with a fraction.
    pitches: Vec<(usize, f64)>,
}

impl Heard {
    fn pitch_at(&self, time: usize) -> f64 {
        self.pitches.iter().rfind(|(from, _)| *from <= time).unwrap().1
    }
}

/// Panics on a value out of range, a note that is doubled, stuck or ended twice, and on a zone set up during a note.
fn hear(messages: &[(usize, Message)]) -> Vec<Heard> {
    assert!(messages.is_sorted_by_key(|(time, _)| *time));
    let (mut range, mut bend, mut rpn) = ([2.0; 16], [0.0; 16], [(127, 127); 16]);
    let (mut notes, mut sounding) = (Vec::<Heard>::new(), HashMap::new());
    for &(time, message) in messages {
        match message {
            Message::NoteOn { channel, key, velocity } => {
                assert!(channel < 16 && key < 128 && (1..128).contains(&velocity));
                assert!(sounding.insert((channel, key), notes.len()).is_none(), "doubled at {time}");
                let pitch = f64::from(key) + bend[channel as usize] * range[channel as usize];
                notes.push(Heard { channel, key, on: time, off: time, pitches: vec![(time, pitch)] });
            }
            Message::NoteOff { channel, key } => notes[sounding.remove(&(channel, key)).unwrap()].off = time,
            Message::Bend { channel, value } => {
                assert!(value < 16384);
                bend[channel as usize] = f64::from(value) / 8192.0 - 1.0;
                for (&(_, key), &note) in sounding.iter().filter(|((own, _), _)| *own == channel) {
                    notes[note].pitches.push((time, f64::from(key) + bend[channel as usize] * range[channel as usize]));
                }
            }
            Message::Expression { channel, key, expression } => {
                let note = &mut notes[sounding[&(channel, key)]];
                if let Expression::Tuning(semitones) = expression {
                    assert!(semitones.is_finite());
                    note.pitches.push((time, f64::from(key) + f64::from(semitones) + bend[channel as usize] * 2.0));
                }
            }
            Message::Control { channel, number, value } => {
                assert!(value < 128);
                let rpn = &mut rpn[channel as usize];
                match (number, *rpn) {
                    (101, _) => rpn.0 = value,
                    (100, _) => rpn.1 = value,
                    (6, (0, 0)) => range[channel as usize] = f64::from(value),
                    (6, (0, 6)) => assert!(channel == 0 && sounding.is_empty()),
                    _ => {}
                }
            }
            Message::Pressure { value, .. } | Message::Program { program: value, .. } => assert!(value < 128),
        }
    }
    assert!(sounding.is_empty(), "stuck: {sounding:?}");
    notes
}

fn in_mode(mode: Mode) -> Options {
    Options { mode, ..Options::default() }
}

const MODES: [Mode; 3] = [Mode::Mpe, Mode::Single, Mode::NoteExpression];

#[track_caller]
fn assert_within_cents(key: f64, expected: f64, cents: f64) {
    assert!((key - expected).abs() * 100.0 <= cents, "{key} is not {expected}");
}
