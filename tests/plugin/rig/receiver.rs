//! What a strict MIDI 1.0 and MPE synth would sound. It panics on anything that a synth could trip over.

use super::wire::{Message, Sent};

#[derive(Debug, Clone, PartialEq)]
pub struct Note {
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
    pub start: u64,
    pub end: u64,
    /// The sounding pitch, as a fractional key, from each sample on.
    pub pitches: Vec<(u64, f64)>,
}

impl Note {
    pub fn hz_at(&self, sample: u64) -> f64 {
        let known = self.pitches.partition_point(|&(at, _)| at <= sample).max(1);
        440.0 * ((self.pitches[known - 1].1 - 69.0) / 12.0).exp2()
    }

    /// The median of the sounding pitch over the note's length.
    pub fn hz(&self) -> f64 {
        let mut samples: Vec<f64> =
            (0..=50).map(|n| self.hz_at(self.start + (self.end - self.start) * n / 50)).collect();
        samples.sort_by(f64::total_cmp);
        samples[25]
    }
}

#[derive(Clone, Copy)]
struct Channel {
    range: f64,
    bend: f64,
    rpn: [u8; 2],
}

pub struct Receiver {
    channels: [Channel; 16],
    pub sounding: Vec<Note>,
    pub ended: Vec<Note>,
}

impl Default for Receiver {
    fn default() -> Self {
        Self {
            channels: [Channel { range: 2.0, bend: 0.0, rpn: [127; 2] }; 16],
            sounding: Vec::new(),
            ended: Vec::new(),
        }
    }
}

impl Receiver {
    pub fn hear(&mut self, sent: &[Sent]) {
        for &Sent { at, message } in sent {
            match message {
                Message::Midi(bytes) => self.midi(at, bytes),
                Message::Tuning { channel, key, semitones } => {
                    assert!(semitones.abs() <= 120.0, "a tuning of {semitones} semitones");
                    if let Some(index) = self.find(channel, key) {
                        self.sounding[index].pitches.push((at, f64::from(key) + semitones));
                    }
                }
                Message::Expression { value, .. } => assert!((0.0..=1.0).contains(&value), "an expression of {value}"),
            }
        }
    }

    fn find(&self, channel: u8, key: u8) -> Option<usize> {
        self.sounding.iter().position(|note| (note.channel, note.key) == (channel, key))
    }

    fn midi(&mut self, at: u64, [status, first, second]: [u8; 3]) {
        assert!(first < 128 && second < 128, "data out of range: {:02X?}", [status, first, second]);
        let channel = status & 15;
        let playing = self.find(channel, first);
        let state = &mut self.channels[usize::from(channel)];
        match (status & 0xF0, first) {
            (0x90, key) => {
                assert!(second > 0, "a note-on of velocity 0 at sample {at}");
                assert!(playing.is_none(), "key {key} starts twice at sample {at}");
                let pitches = vec![(at, f64::from(key) + state.bend * state.range)];
                self.sounding.push(Note { channel, key, velocity: second, start: at, end: at, pitches });
            }
            (0x80, _) => {
                if let Some(index) = playing {
                    self.ended.push(Note { end: at, ..self.sounding.remove(index) });
                }
            }
            (0xE0, low) => {
                state.bend = (f64::from(low) + 128.0 * f64::from(second) - 8192.0) / 8192.0;
                for note in self.sounding.iter_mut().filter(|note| note.channel == channel) {
                    note.pitches.push((at, f64::from(note.key) + state.bend * state.range));
                }
            }
            (0xB0, 101) => state.rpn[0] = second,
            (0xB0, 100) => state.rpn[1] = second,
            (0xB0, 6) if state.rpn == [0, 0] => state.range = f64::from(second),
            (0xB0, 6) if state.rpn == [0, 6] && channel == 0 => {
                assert!(self.sounding.is_empty(), "the zone is announced during a note, at sample {at}");
                state.range = 2.0;
                for member in self.channels.iter_mut().skip(1).take(second.into()) {
                    member.range = 48.0;
                }
            }
            _ => {}
        }
    }
}

/// The notes of a finished performance, in order of starting.
pub fn notes(sent: &[Sent]) -> Vec<Note> {
    let mut receiver = Receiver::default();
    receiver.hear(sent);
    assert_eq!(receiver.sounding, [], "these notes never end");
    receiver.ended.sort_by_key(|note| note.start);
    receiver.ended
}

/// The notes that have started and not ended.
pub fn sounding(sent: &[Sent]) -> Vec<Note> {
    let mut receiver = Receiver::default();
    receiver.hear(sent);
    receiver.sounding
}
