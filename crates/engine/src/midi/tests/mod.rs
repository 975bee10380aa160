//! Each test asks what a strict synth would hear.

mod live;
mod properties;
mod receiver;

use perde_tuning::Hz;
use receiver::*;

use super::*;
use crate::notes::NoteEvent;

const RATE: Hz = Hz(48_000.0);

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

fn in_mode(mode: Mode) -> Options {
    Options { mode, ..Options::default() }
}

const MODES: [Mode; 3] = [Mode::Mpe, Mode::Single, Mode::NoteExpression];
