//! Notes that somebody has already found, which need only be put on the grid.

use perde_tuning::{Seconds, Tuning};

use crate::chords::Chord;
use crate::notes::{Note, NoteEvent, Sound, TimedEvent, Voice};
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

/// Each note takes the first voice that is free, or else ends the note that has the least left.
pub fn events(notes: &[Note], tuning: &Tuning) -> Vec<TimedEvent> {
    let (mut events, mut ends) = (Vec::<TimedEvent>::new(), [None::<usize>; Chord::VOICES]);
    for note in notes {
        let free_at = |&slot: &usize| ends[slot].map_or(0.0, |end| events[end].time.0).max(note.onset.0);
        let slot = (0..Chord::VOICES).min_by(|a, b| free_at(a).total_cmp(&free_at(b))).unwrap_or(0);
        let (voice, centre) = (Voice(slot as u8), tuning.snap(note.centre));
        if let Some(last) = ends[slot].map(|end| &mut events[end]).filter(|last| last.time >= note.onset) {
            *last = TimedEvent { time: note.onset, event: NoteEvent::End { voice, slurred: true } };
        }
        let sound = Sound { pitch: centre, centre, loudness: note.velocity, brightness: 0.5 };
        events.push(TimedEvent { time: note.onset, event: NoteEvent::Start { voice, sound, velocity: note.velocity } });
        ends[slot] = Some(events.len());
        events.push(TimedEvent { time: note.offset, event: NoteEvent::End { voice, slurred: false } });
    }
    events.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
    events
}
