//! A MIDI file as a player would sound it, with the texts and the bars that go with the notes.

use std::ops::Range;

use perde_engine::notes::{NoteEvent, TimedEvent, Voice};
use perde_tuning::{Hz, Seconds};

use super::receiver::{Bends, PlayedNote, Receiver};
use super::smf::{self, Message, meta};
use crate::files::{FileError, decode_text};
use crate::score::sounding::plain_sound;
use crate::score::{Length, Remarks};

/// The tempo of a file that gives none, in microseconds a quarter.
const USUAL_TEMPO: u32 = 500_000;
/// A text event is cut to this many bytes.
const MAX_TEXT: usize = 250;
/// The most changes of pitch that are played, counting a bend once for each note that it moves.
const MAX_CHANGES: usize = 4_000_000;

pub struct TempoChange {
    pub tick: u64,
    time: Seconds,
    pub microseconds_per_quarter: u32,
}

pub struct Playback {
    pub(super) ticks_per_quarter: f64,
    /// In order of their starts, without the drums.
    pub(super) notes: Vec<PlayedNote>,
    bends: Bends,
    /// The first stands at tick 0.
    pub(super) tempos: Vec<TempoChange>,
    pub(super) metres: Vec<(u64, Length)>,
    /// Each with its kind of meta event.
    pub(super) texts: Vec<(u64, u8, String)>,
    pub(super) end: u64,
}

impl Playback {
    pub fn parse(bytes: &[u8], remarks: &mut Remarks) -> Result<Self, FileError> {
        let file = smf::parse(bytes)?;
        let mut receiver = Receiver::new();
        let mut playback = Self {
            ticks_per_quarter: file.ticks_per_quarter,
            notes: Vec::new(),
            bends: Bends::default(),
            tempos: vec![TempoChange { tick: 0, time: Seconds(0.0), microseconds_per_quarter: USUAL_TEMPO }],
            metres: Vec::new(),
            texts: Vec::new(),
            end: file.events.last().map_or(0, |last| last.0),
        };
        for &(tick, message) in &file.events {
            receiver.receive(tick, message);
            match message {
                Message::Meta { kind: meta::TEMPO, .. } if file.is_frame_timed => {}
                Message::Meta { kind, data } => playback.take_meta(tick, kind, data),
                _ => {}
            }
        }
        receiver.finish();
        remarks.dropped(receiver.drum_notes, "drum note");
        Ok(Self { notes: receiver.notes, bends: receiver.bends, ..playback })
    }

    fn take_meta(&mut self, tick: u64, kind: u8, data: &[u8]) {
        match (kind, data) {
            (meta::TEMPO, &[high, middle, low]) if data != [0; 3] => {
                let (time, microseconds_per_quarter) = (self.time(tick), u32::from_be_bytes([0, high, middle, low]));
                self.tempos.pop_if(|last| last.tick == tick);
                if self.tempos.last().is_none_or(|last| last.microseconds_per_quarter != microseconds_per_quarter) {
                    self.tempos.push(TempoChange { tick, time, microseconds_per_quarter });
                }
            }
            (meta::TIME_SIGNATURE, &[count @ 1..=255, power @ ..=6, ..]) => {
                self.metres.pop_if(|last| last.0 == tick);
                self.metres.push((tick, Length::new(count.into(), 1 << power)));
            }
            (meta::TEXT | meta::TRACK_NAME | meta::LYRIC, [_, ..]) => {
                let mut text = decode_text(data).unwrap_or_default();
                text.truncate(text.floor_char_boundary(MAX_TEXT));
                self.texts.push((tick, kind, text));
            }
            _ => {}
        }
    }

    /// Takes these rising spans of ticks out of the places of the notes, tempos, metres and texts. Bends and seconds
    /// are left as they were, so pitches and times must be read first.
    pub(super) fn close_up(&mut self, spans: &[Range<u64>]) {
        let mut lost = vec![0];
        spans.iter().for_each(|span| lost.push(lost[lost.len() - 1] + span.end - span.start));
        let notes = self.notes.iter_mut().flat_map(|note| [&mut note.start, &mut note.end]);
        let changes = self.tempos.iter_mut().map(|tempo| &mut tempo.tick);
        let marks =
            self.metres.iter_mut().map(|metre| &mut metre.0).chain(self.texts.iter_mut().map(|text| &mut text.0));
        for tick in notes.chain(changes).chain(marks).chain([&mut self.end]) {
            let passed = spans.partition_point(|span| span.end <= *tick);
            *tick = spans.get(passed).map_or(*tick, |next| next.start.min(*tick)) - lost[passed];
        }
    }

    pub(super) fn time(&self, tick: u64) -> Seconds {
        let tempo = &self.tempos[self.tempos.partition_point(|tempo| tempo.tick <= tick).saturating_sub(1)];
        let quarters = (tick - tempo.tick) as f64 / self.ticks_per_quarter;
        tempo.time + Seconds(quarters * f64::from(tempo.microseconds_per_quarter) / 1e6)
    }

    /// The pitch in keys that a note is heard at: the mean of the middle half of the pitches that it passes through,
    /// which a scoop does not move and a vibrato does not tip.
    pub(super) fn centre(&self, note: &PlayedNote) -> f64 {
        const LOOKS: u64 = 32;
        if note.end == note.start {
            return note.struck;
        }
        let at = |look: usize| note.start + (note.end - note.start) * (2 * look as u64 + 1) / (2 * LOOKS);
        let mut pitches: [f64; LOOKS as usize] = std::array::from_fn(|look| self.bends.pitch(note, at(look)));
        pitches.sort_by(f64::total_cmp);
        let middle = &pitches[pitches.len() / 4..pitches.len() * 3 / 4];
        middle.iter().sum::<f64>() / middle.len() as f64
    }

    /// Every note and bend, for the synth. With more notes at once than it has voices, the oldest gives way.
    pub fn events(&self, remarks: &mut Remarks) -> Result<Vec<TimedEvent>, FileError> {
        let mut notes: Vec<(PlayedNote, Voice)> = Vec::new();
        let (mut latest, mut cut_short) = ([None::<usize>; Voice::COUNT], 0);
        for &note in self.notes.iter().filter(|note| note.damped > note.start) {
            // The voice that has been free longest, so that each note's release rings on.
            let claim = |voice: &usize| {
                latest[*voice]
                    .map(|index| notes[index].0)
                    .map(|old| if old.damped <= note.start { (false, old.damped) } else { (true, old.start) })
            };
            let voice = (0..Voice::COUNT).min_by_key(claim).unwrap_or(0);
            if let Some(old) = latest[voice].replace(notes.len()).filter(|&old| notes[old].0.damped > note.start) {
                notes[old].0.damped = note.start;
                cut_short += 1;
            }
            notes.push((note, Voice(voice as u8)));
        }
        if cut_short > 0 {
            remarks.say(format!("more than {} notes sound at once, so some end early ({cut_short})", Voice::COUNT));
        }
        let mut events = Vec::new();
        for (note, voice) in &notes {
            let (voice, loudness) = (*voice, f32::from(note.velocity) / 127.0);
            let sound = |tick| plain_sound(Hz::from_midi_key(self.bends.pitch(note, tick)), loudness);
            let timed = |tick, event| TimedEvent { time: self.time(tick), event };
            events.push(timed(note.start, NoteEvent::Start { voice, sound: sound(note.start), velocity: loudness }));
            let moves = self.bends.moves(note).take(MAX_CHANGES);
            events.extend(moves.map(|tick| timed(tick, NoteEvent::Change { voice, sound: sound(tick) })));
            events.push(timed(note.damped, NoteEvent::End { voice, slurred: false }));
            if events.len() > MAX_CHANGES {
                return Err(FileError::over_limit(format!("at most {MAX_CHANGES} notes and bends can be played")));
            }
        }
        events.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        Ok(events)
    }
}
