//! Events to send, and a strict synth to receive them. The tests of MIDI files use it too.

use std::collections::HashMap;

use perde_engine::midi::{Expression, Message};
use perde_engine::{NoteEvent, Sound, Voice};
use perde_tuning::Hz;

pub fn sound(centre: f64, pitch: f64) -> Sound {
    Sound { pitch: Hz::from_midi_key(pitch), centre: Hz::from_midi_key(centre), loudness: 0.5, brightness: 0.25 }
}

pub fn start(voice: u8, key: f64) -> NoteEvent {
    NoteEvent::Start { voice: Voice(voice), sound: sound(key, key), velocity: 0.5 }
}

pub fn change(voice: u8, centre: f64, pitch: f64) -> NoteEvent {
    NoteEvent::Change { voice: Voice(voice), sound: sound(centre, pitch) }
}

pub fn end(voice: u8, slurred: bool) -> NoteEvent {
    NoteEvent::End { voice: Voice(voice), slurred }
}

#[derive(Clone, Debug)]
pub struct Heard {
    pub channel: u8,
    pub key: u8,
    pub on: usize,
    pub off: usize,
    /// Each time from which it sounds at a new key with a fraction.
    pub pitches: Vec<(usize, f64)>,
}

impl Heard {
    pub fn pitch_at(&self, time: usize) -> f64 {
        self.pitches.iter().rfind(|(from, _)| *from <= time).unwrap().1
    }
}

/// Panics on a value out of range, a note that is doubled, stuck or ended twice, and on a zone set up during a note.
pub fn hear(messages: &[(usize, Message)]) -> Vec<Heard> {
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

#[track_caller]
pub fn assert_within_cents(key: f64, expected: f64, cents: f64) {
    assert!((key - expected).abs() * 100.0 <= cents, "{key} is not {expected}");
}
