//! The last ten minutes, as the editor draws them.

use std::collections::VecDeque;
use std::collections::vec_deque::Iter;
use std::ops::Range;

use perde_engine::Settings;
use perde_engine::notes::{Drift, NoteEvent, Voice};
use perde_engine::pitch::Frame;
use perde_tuning::{Cents, Hz, Seconds};

use super::reporter::Report;
use super::{Listen, SentMidi, SetGate, SetTonic};
use crate::takes::{MEMORY_HOPS, Takes};

/// Ten minutes of fifty notes a second.
const MAX_NOTES: usize = 30_000;
/// Ten minutes of one voice that moves at every hop. Beyond these, the oldest notes keep only their centres.
const MAX_BENDS: usize = MEMORY_HOPS;
/// A frame this sure of a pitch, yet without one, heard it below the gate or outside the source's range.
const CLEARLY_PITCHED: f32 = 0.8;

/// A note as it was sent. Its times are those of [`History::now`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlayedNote {
    pub voice: Voice,
    pub start: u64,
    /// `None` while it sounds.
    pub end: Option<u64>,
    /// The quantised centre, as last known.
    pub centre: Hz,
    /// From 0 to 1.
    pub velocity: f32,
}

/// The pitch that a voice sounded from some time on, as a MIDI key.
struct Bend {
    time: u64,
    voice: Voice,
    key: f32,
}

#[derive(Default)]
pub struct History {
    frames: VecDeque<Frame>,
    notes: VecDeque<PlayedNote>,
    bends: VecDeque<Bend>,
    /// How many notes there have ever been, and which of them each voice is sounding.
    note_count: usize,
    sounding: [Option<usize>; Voice::COUNT],
    now: u64,
    /// How far the frames lag the take.
    lookahead: Seconds,
    pub(super) running: bool,
    pub(super) clipped_at: Option<u64>,
    pub(super) refused_at: Option<u64>,
    /// How far the singer is from the tonic, and how much of that is taken out of the frames.
    pub drift: Cents,
    pub followed: Cents,
    pub midi: SentMidi,
    pub takes: Takes,
    pub set_gate: SetGate,
    pub set_tonic: SetTonic,
    pub listen: Listen,
}

impl History {
    /// Whether the host is running the plugin.
    pub fn is_running(&self) -> bool {
        self.running
    }

    /// How many frames there have ever been: the time, in hops. It stands still while no audio is analysed.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// Oldest first. The last is frame `now() - 1`.
    pub fn frames(&self) -> &VecDeque<Frame> {
        &self.frames
    }

    /// The frames that are still kept of those from `start` up to `end`, each with its time.
    pub fn frames_between(&self, start: u64, end: u64) -> impl Iterator<Item = (u64, &Frame)> {
        let first = self.now - self.frames.len() as u64;
        let start = start.clamp(first, self.now);
        (start..).zip(self.frames.range((start - first) as usize..(end.clamp(start, self.now) - first) as usize))
    }

    /// The notes of every voice, in order of starting.
    pub fn notes(&self) -> &VecDeque<PlayedNote> {
        &self.notes
    }

    /// The notes that started at these times.
    pub fn notes_begun(&self, times: Range<u64>) -> Iter<'_, PlayedNote> {
        let [first, last] = [times.start, times.end].map(|time| self.notes.partition_point(|note| note.start < time));
        self.notes.range(first..last.max(first))
    }

    /// What the synth played for a note: each time at which its pitch moved, with the key that then sounded.
    pub fn path_of(&self, note: PlayedNote) -> impl Iterator<Item = (u64, f32)> {
        let during = self.bends.range(self.bends.partition_point(|bend| bend.time < note.start)..);
        let during = during.take_while(move |bend| note.end.is_none_or(|end| bend.time < end));
        during.filter(move |bend| bend.voice == note.voice).map(|bend| (bend.time, bend.key))
    }

    /// The notes that have not ended, by voice.
    pub fn sounding(&self) -> impl Iterator<Item = &PlayedNote> {
        (0..Voice::COUNT).filter_map(|voice| self.notes.get(self.index_of(voice)?))
    }

    pub(super) fn record(&mut self, report: Report) {
        match report {
            Report::Take { song_start, lookahead } => {
                self.takes.begin(self.now, song_start);
                self.lookahead = lookahead;
            }
            Report::Landmark(landmark) => self.takes.pass(landmark),
            Report::Observation(observation) => self.takes.observe(observation),
            Report::Chord(chord) => self.takes.add_chord(chord),
            Report::Frame(frame) => self.add_frame(frame),
            Report::Note(event) => self.add_event(event),
            Report::Overflowed => {
                self.midi.sounding.clear();
                self.record(Report::NotesEnded);
            }
            Report::NotesEnded => (0..Voice::COUNT).for_each(|voice| self.end_note(voice)),
            Report::Midi(message, bend_range) => self.midi.record(message, bend_range),
            Report::Drift([drift, followed]) => (self.drift, self.followed) = (drift, followed),
            Report::Clipped => self.clipped_at = Some(self.now),
            Report::Refused => self.refused_at = Some(self.now),
        }
    }

    fn add_frame(&mut self, frame: Frame) {
        if self.frames.len() == MEMORY_HOPS {
            self.frames.pop_front();
        }
        // All at once, or doubling would end far beyond the bound.
        self.frames.reserve_exact(MEMORY_HOPS - self.frames.len());
        let mut shown = frame;
        Drift::remove(self.followed, &mut shown);
        self.frames.push_back(shown);
        self.now += 1;
        // A pitch that a raised gate shut out counts, since the take can be saved with another gate.
        if frame.pitch.is_some() || (frame.confidence > CLEARLY_PITCHED && frame.level > Settings::default().gate) {
            self.takes.heard_pitch(self.lookahead);
        }
        self.set_gate.hear(&frame);
        self.set_tonic.hear(&frame);
        self.listen.hear(&frame);
    }

    fn add_event(&mut self, event: NoteEvent) {
        let slot = usize::from(event.voice().0);
        if let NoteEvent::Start { voice, sound, .. } | NoteEvent::Change { voice, sound } = event {
            self.bends.drain(..self.bends.len().saturating_sub(MAX_BENDS - 1));
            self.bends.reserve_exact(MAX_BENDS - self.bends.len());
            self.bends.push_back(Bend { time: self.now, voice, key: sound.pitch.midi_key() as f32 });
        }
        match event {
            NoteEvent::Start { voice, sound, velocity } => {
                self.end_note(slot);
                if self.notes.len() == MAX_NOTES {
                    self.notes.pop_front();
                }
                self.notes.reserve_exact(MAX_NOTES - self.notes.len());
                self.notes.push_back(PlayedNote { voice, start: self.now, end: None, centre: sound.centre, velocity });
                self.sounding[slot] = Some(self.note_count);
                self.note_count += 1;
            }
            NoteEvent::Change { sound, .. } => {
                if let Some(index) = self.index_of(slot) {
                    self.notes[index].centre = sound.centre;
                }
            }
            NoteEvent::End { .. } => self.end_note(slot),
        }
    }

    fn end_note(&mut self, voice: usize) {
        if let Some(index) = self.index_of(voice) {
            self.notes[index].end = Some(self.now);
        }
        self.sounding[voice] = None;
    }

    fn index_of(&self, voice: usize) -> Option<usize> {
        self.sounding[voice]?.checked_sub(self.note_count - self.notes.len())
    }
}
