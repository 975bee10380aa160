//! Notes that somebody has already found, which need only be put on the grid.

use perde_tuning::{Seconds, Tuning};

use crate::editing::{self, ShapedNote, Span};
use crate::notes::{Note, Sound, TimedEvent};
use crate::pitch::{Frame, HOP};

/// The pitch of the latest note at each hop. The notes are in order of onset.
pub fn frames(notes: &[Note]) -> Vec<Frame> {
    let hop = |time: Seconds| (time.0 / HOP.0).round() as usize;
    let mut frames = vec![Frame::SILENT; notes.iter().map(|note| hop(note.offset) + 1).max().unwrap_or(0)];
    for (note, next) in notes.iter().zip(notes.iter().skip(1).map(|next| hop(next.onset)).chain([usize::MAX])) {
        let frame =
            Frame { pitch: Some(note.centre), confidence: 1.0, level: Sound::level_at(note.velocity), ..Frame::SILENT };
        frames[hop(note.onset)..hop(note.offset).min(next)].fill(frame);
    }
    frames
}

pub fn events(notes: &[Note], tuning: &Tuning) -> Vec<TimedEvent> {
    let plain = |note: &Note| {
        ShapedNote::plain(Span { start: note.onset, end: note.offset }, tuning.snap(note.centre), note.velocity)
    };
    editing::events(&notes.iter().map(plain).collect::<Vec<_>>()).0
}
