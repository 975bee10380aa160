//! Decides where notes start and end.

use super::{NoteEvent, Sound, Voice};
use crate::pitch::Frame;
use crate::tuning::{Hz, Tuning};

/// How frames become notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phrasing<'a> {
    pub tuning: Tuning<'a>,
    /// From 0, where a note holds its quantised centre, to 1, where it follows the performance around that centre.
    pub expression: f32,
    /// How readily a change becomes a new note, from 0 to 1.
    pub sensitivity: f32,
}

impl Default for Phrasing<'_> {
    fn default() -> Self {
        Self { tuning: Tuning::default(), expression: 0.0, sensitivity: 0.5 }
    }
}

#[derive(Default)]
pub struct Segmenter {
    note: Option<(Hz, f64)>,
    away: u32,
}

impl Segmenter {
    pub fn step(&mut self, frame: &Frame, phrasing: &Phrasing, emit: &mut impl FnMut(NoteEvent)) {
        let Some(pitch) = frame.pitch else { return self.release(emit) };
        let voice = Voice::LEAD;
        let far = self.note.is_none_or(|(centre, _)| pitch.above(centre).0.abs() > 70.0);
        self.away = if far { self.away + 1 } else { 0 };
        let starts = self.away > 6;
        if starts {
            if self.note.replace((pitch, 1.0)).is_some() {
                emit(NoteEvent::End { voice, slurred: true });
            }
            self.away = 0;
        }
        let Some((mean, count)) = &mut self.note else { return };
        if !far {
            *count += 1.0;
            *mean = mean.shifted(pitch.above(*mean) * (2.0 / *count));
        }
        let centre = phrasing.tuning.snap(*mean);
        let pitch = centre.shifted(pitch.above(*mean) * f64::from(phrasing.expression));
        let sound = Sound { pitch, centre, loudness: Sound::loudness_at(frame.level), brightness: frame.brightness };
        emit(if starts {
            NoteEvent::Start { voice, sound, velocity: sound.loudness }
        } else {
            NoteEvent::Change { voice, sound }
        });
    }

    pub fn release(&mut self, emit: &mut impl FnMut(NoteEvent)) {
        self.away = 0;
        if self.note.take().is_some() {
            emit(NoteEvent::End { voice: Voice::LEAD, slurred: false });
        }
    }
}
