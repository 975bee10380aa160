//! A whole recording as notes.

use perde_tuning::{Hz, Perde, Seconds, Tuning};

use super::{NoteEvent, Voice};
use crate::pitch::Frame;

/// An event in a recording.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimedEvent {
    /// From the start of the recording.
    pub time: Seconds,
    /// What happens then.
    pub event: NoteEvent,
}

/// What was heard in a recording, at the recording's own times.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Performance {
    /// Frame `n` stands at `n` hops from the start.
    #[doc(hidden)]
    pub frames: Vec<Frame>,
    /// In order of time. Every note that starts, ends.
    pub events: Vec<TimedEvent>,
    /// The voice and the onset of each note that a person has corrected, which a score must leave as it is.
    #[doc(hidden)]
    pub corrected: Vec<(Voice, Seconds)>,
}

/// A note without its ornaments.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// The line that it belongs to.
    pub voice: Voice,
    /// When it starts.
    pub onset: Seconds,
    /// When it ends.
    pub offset: Seconds,
    /// The quantised centre that the note settled on.
    pub centre: Hz,
    /// From 0 to 1.
    pub velocity: f32,
}

impl Note {
    #[doc(hidden)]
    pub fn new(onset: Seconds, offset: Seconds, centre: Hz, velocity: f32) -> Self {
        Self { voice: Voice::LEAD, onset, offset, centre, velocity }
    }

    /// The written note that it is, in the tuning that it was found with.
    pub fn perde(&self, tuning: &Tuning) -> Perde {
        tuning.perde(self.centre)
    }
}

impl Performance {
    pub(crate) fn new(frames: Vec<Frame>, events: Vec<TimedEvent>) -> Self {
        Self { frames, events, corrected: Vec::new() }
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
