//! The host's end of the plugin's note output.

use clack_host::events::event_types::NoteExpressionType;
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Message {
    Midi([u8; 3]),
    /// A tuning note expression, in semitones.
    Tuning {
        channel: u8,
        key: u8,
        semitones: f64,
    },
    /// Any other note expression.
    Expression {
        channel: u8,
        key: u8,
        value: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sent {
    /// Samples since the host was made.
    pub at: u64,
    pub message: Message,
}

#[derive(Default)]
pub struct Wire {
    pub sent: Vec<Sent>,
    /// Bit n refuses every 64th event, starting from the nth.
    pub refusals: u64,
    /// Events whose time lay outside their block or before the previous event's.
    pub misplaced: usize,
    block: std::ops::Range<u64>,
}

impl Wire {
    /// Makes room first, so that an allocation during `process` can only be the plugin's.
    pub fn begin_block(&mut self, start: u64, frames: usize) {
        self.sent.reserve(8192);
        self.block = start..start + frames as u64;
    }
}

impl OutputEventBuffer for Wire {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        self.refusals = self.refusals.rotate_right(1);
        if self.refusals >> 63 == 1 {
            return Err(TryPushError::new());
        }
        let address = |pckn: Pckn| (pckn.raw_channel() as u8, pckn.raw_key() as u8);
        let note = |status: u8, pckn: Pckn, velocity: f64| {
            let (channel, key) = address(pckn);
            Message::Midi([status | channel, key, (velocity * 127.0).round() as u8])
        };
        let message = match event.as_core_event() {
            Some(CoreEventSpace::NoteOn(on)) => note(0x90, on.pckn(), on.velocity()),
            Some(CoreEventSpace::NoteOff(off)) => note(0x80, off.pckn(), off.velocity()),
            Some(CoreEventSpace::Midi(midi)) => Message::Midi(midi.data()),
            Some(CoreEventSpace::NoteExpression(expression)) => {
                let ((channel, key), value) = (address(expression.pckn()), expression.value());
                match expression.expression_type() {
                    Some(NoteExpressionType::Tuning) => Message::Tuning { channel, key, semitones: value },
                    _ => Message::Expression { channel, key, value },
                }
            }
            _ => return Ok(()),
        };
        let at = self.block.start + u64::from(event.header().time());
        if !self.block.contains(&at) || self.sent.last().is_some_and(|last| last.at > at) {
            self.misplaced += 1;
        }
        self.sent.push(Sent { at, message });
        Ok(())
    }
}
