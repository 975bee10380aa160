//! A whole recording as notes.

use super::{NoteEvent, Phrasing, Segmenter, Voice};
use crate::pitch::{Frame, HOP};
use crate::tuning::{Hz, Seconds};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimedEvent {
    pub time: Seconds,
    pub event: NoteEvent,
}

/// What was heard in a recording, at the recording's own times.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Performance {
    /// Frame `n` stands at `n` hops from the start.
    pub frames: Vec<Frame>,
    /// In order of time. Every note that starts, ends.
    pub events: Vec<TimedEvent>,
}

/// A note without its ornaments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    pub voice: Voice,
    pub onset: Seconds,
    pub offset: Seconds,
    /// The quantised centre that the note settled on.
    pub centre: Hz,
    /// From 0 to 1.
    pub velocity: f32,
}

impl Performance {
    /// Finds the notes of a whole recording's frames, with all of them in sight.
    pub fn of_whole(frames: Vec<Frame>, phrasing: &Phrasing) -> Self {
        let (mut segmenter, mut events) = (Segmenter::default(), Vec::new());
        for n in 0..=frames.len() {
            segmenter
                .step(&frames[n..], phrasing, &mut |event| events.push(TimedEvent { time: HOP * n as f64, event }));
        }
        Self { frames, events }
    }

    /// The plain notes, in order of onset.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes: Vec<Note> = Vec::new();
        let mut sounding = [None; Voice::COUNT];
        for &TimedEvent { time, event } in &self.events {
            let slot = &mut sounding[usize::from(event.voice().0)];
            match (event, *slot) {
                (NoteEvent::Start { voice, sound, velocity }, _) => {
                    *slot = Some(notes.len());
                    notes.push(Note { voice, onset: time, offset: time, centre: sound.centre, velocity });
                }
                (NoteEvent::Change { sound, .. }, Some(index)) => notes[index].centre = sound.centre,
                (NoteEvent::End { .. }, Some(index)) => (notes[index].offset, *slot) = (time, None),
                (_, None) => {}
            }
        }
        notes
    }
}
