//! MIDI messages as the framework's events, scaled so that each arrives exactly.

use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};
use perde_engine::midi::{Expression, Message};

/// The release velocity of an instrument that senses none.
const PLAIN_RELEASE: u8 = 64;
const HIGHEST_BEND: f32 = 16383.0;

fn fraction(value: u8) -> f32 {
    f32::from(value) / 127.0
}

pub(super) fn host_event(timing: u32, message: Message) -> NoteEvent<()> {
    // A channel and a key name a note without doubt, since no key sounds twice on one channel.
    let voice_id = VoiceID::Wildcard;
    match message {
        Message::NoteOn { channel, key, velocity } => {
            let (channel, key) = (Channel::Number(channel), Key::Number(key));
            NoteEvent::NoteOn { timing, voice_id, channel, key, velocity: fraction(velocity) }
        }
        Message::NoteOff { channel, key } => {
            let (channel, key) = (Channel::Number(channel), Key::Number(key));
            NoteEvent::NoteOff { timing, voice_id, channel, key, velocity: fraction(PLAIN_RELEASE) }
        }
        Message::Bend { channel, value } => {
            NoteEvent::MidiPitchBend { timing, channel, value: f32::from(value) / HIGHEST_BEND }
        }
        Message::Pressure { channel, value } => {
            NoteEvent::MidiChannelPressure { timing, channel, pressure: fraction(value) }
        }
        Message::Control { channel, number, value } => {
            NoteEvent::MidiCC { timing, channel, cc: number, value: fraction(value) }
        }
        Message::Program { channel, program } => NoteEvent::MidiProgramChange { timing, channel, program },
        Message::Expression { channel, key, expression } => {
            let (channel, key) = (Channel::Number(channel), Key::Number(key));
            match expression {
                Expression::Tuning(tuning) => NoteEvent::PolyTuning { timing, voice_id, channel, key, tuning },
                Expression::Pressure(pressure) => NoteEvent::PolyPressure { timing, voice_id, channel, key, pressure },
                Expression::Brightness(brightness) => {
                    NoteEvent::PolyBrightness { timing, voice_id, channel, key, brightness }
                }
            }
        }
    }
}
