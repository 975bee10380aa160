//! The MIDI that the host has taken, as a synth would understand it.

use perde_engine::midi::{Expression, Message};
use perde_tuning::Cents;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MidiNote {
    /// Counted from 0.
    pub channel: u8,
    pub key: u8,
    pub velocity: u8,
    /// By pitch bend or by note expression.
    pub bend: Cents,
}

#[derive(Default)]
pub struct SentMidi {
    /// Oldest first.
    pub sounding: Vec<MidiNote>,
    /// The note that ended last.
    pub last: Option<MidiNote>,
    /// How many notes have been started.
    pub count: u64,
    bends: [Cents; 16],
}

impl SentMidi {
    pub(super) fn record(&mut self, message: Message, bend_range: u8) {
        match message {
            Message::NoteOn { channel, key, velocity } => {
                self.end(channel, key);
                self.sounding.push(MidiNote { channel, key, velocity, bend: self.bends[usize::from(channel)] });
                self.count += 1;
            }
            Message::NoteOff { channel, key } => self.end(channel, key),
            Message::Bend { channel, value } => {
                let bend = Cents(100.0 * f64::from(bend_range) * (f64::from(value) / 8192.0 - 1.0));
                self.bends[usize::from(channel)] = bend;
                self.sounding.iter_mut().filter(|note| note.channel == channel).for_each(|note| note.bend = bend);
            }
            Message::Expression { channel, key, expression: Expression::Tuning(semitones) } => {
                if let Some(index) = self.find(channel, key) {
                    self.sounding[index].bend = Cents(100.0 * f64::from(semitones));
                }
            }
            _ => {}
        }
    }

    fn find(&self, channel: u8, key: u8) -> Option<usize> {
        self.sounding.iter().position(|note| (note.channel, note.key) == (channel, key))
    }

    fn end(&mut self, channel: u8, key: u8) {
        if let Some(index) = self.find(channel, key) {
            self.last = Some(self.sounding.remove(index));
        }
    }
}
