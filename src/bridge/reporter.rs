//! The audio thread's end of the bridge. Nothing here allocates or locks.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use perde_engine::EventSink;
use perde_engine::chords::Chord;
use perde_engine::midi::{Expression, Message};
use perde_engine::notes::{Drift, NoteEvent, Voice};
use perde_engine::pitch::{Frame, HOP, Observation};
use perde_tuning::{Cents, Decibels, Hz, Seconds};

use super::{AudioLink, QUEUE_LENGTH};
use crate::takes::Landmark;

/// The worker is woken after this many reports. More leaves it less time to answer; fewer wakes it for little.
const REPORTS_PER_WAKE: usize = QUEUE_LENGTH / 8;
/// A smaller change of level is not worth a repaint. Less, and steady hiss keeps the editor drawing.
const VISIBLE_LEVEL_CHANGE: Decibels = Decibels(4.0);
/// A smaller move of a note's pitch or centre, as a ratio, is not reported. It is about a cent.
const VISIBLE_PITCH_CHANGE: f64 = 0.0006;
/// How far the beat may stray from the last landmark's tempo before the take gets another. More shifts a saved note
/// audibly; less writes a tempo for every block of a ritardando.
const BEAT_DRIFT: Seconds = Seconds(0.0005);

#[derive(Clone, Copy)]
pub(super) enum Report {
    /// The next observation opens a take, at this time in the song. The frames lag the observations by the lookahead.
    Take {
        song_start: Option<Seconds>,
        lookahead: Seconds,
    },
    Landmark(Landmark),
    Observation(Observation),
    Chord(Chord),
    Frame(Frame),
    Note(NoteEvent),
    NotesEnded,
    /// Reports were lost to a full queue.
    Overflowed,
    /// With the bend range in force.
    Midi(Message, u8),
    /// The singer's drift, and how much of it is followed.
    Drift([Cents; 2]),
    Clipped,
    Refused,
}

/// Where a running transport stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SongPosition {
    pub time: Seconds,
    /// `None` in a host that counts no beats.
    pub landmark: Option<Landmark>,
}

pub struct Reporter {
    link: Arc<AudioLink>,
    /// Of the samples being processed.
    sample_length: Seconds,
    song: Option<SongPosition>,
    lookahead: Seconds,
    take_is_open: bool,
    /// The landmark last given to the take, and the one seen at the last hop.
    given: Option<Landmark>,
    seen: Option<Landmark>,
    /// The pitch and the centre last reported for each voice.
    pitches: [[Hz; 2]; Voice::COUNT],
    /// Whether there was a pitch, and the level, at the last repaint.
    shown: (bool, Decibels),
    drift: [Cents; 2],
    has_overflowed: bool,
    since_wake: usize,
}

impl Reporter {
    pub fn new(link: Arc<AudioLink>) -> Self {
        Self {
            link,
            sample_length: Seconds(0.0),
            song: None,
            lookahead: Seconds(0.0),
            take_is_open: false,
            given: None,
            seen: None,
            pitches: Default::default(),
            shown: (false, Decibels::SILENCE),
            drift: [Cents(0.0); 2],
            has_overflowed: false,
            since_wake: 0,
        }
    }

    /// Says where offset 0 of the coming samples is in the song, if the transport runs.
    pub fn begin(&mut self, rate: Hz, song: Option<SongPosition>) {
        (self.sample_length, self.song) = (Seconds(1.0 / rate.0), song);
        self.set_running(true);
    }

    pub fn set_lookahead(&mut self, lookahead: Seconds) {
        self.lookahead = lookahead;
    }

    pub fn set_running(&self, running: bool) {
        if self.link.running.load(Relaxed) != running {
            self.link.running.store(running, Relaxed);
            self.link.repaint.request_repaint();
        }
    }

    /// What comes next belongs to a new take.
    pub fn split_take(&mut self) {
        self.take_is_open = false;
    }

    /// For when every note has been ended without an event of its own.
    pub fn notes_ended(&mut self) {
        self.show(Report::NotesEnded);
    }

    pub fn drifted(&mut self, drift: &Drift, is_followed: bool) {
        let drift = [drift.measured(), if is_followed { drift.followed() } else { Cents(0.0) }];
        if std::mem::replace(&mut self.drift, drift) != drift {
            self.show(Report::Drift(drift));
        }
    }

    pub fn clipped(&mut self) {
        self.show(Report::Clipped);
    }

    pub fn refused(&mut self) {
        self.show(Report::Refused);
    }

    /// A message that the host has taken.
    pub fn sent(&mut self, message: Message, bend_range: u8) {
        use Message::{Bend, NoteOff, NoteOn};
        if let NoteOn { .. }
        | NoteOff { .. }
        | Bend { .. }
        | Message::Expression { expression: Expression::Tuning(_), .. } = message
        {
            self.show(Report::Midi(message, bend_range));
        }
    }

    fn show(&mut self, report: Report) {
        self.push(report);
        self.link.repaint.request_repaint();
    }

    fn push(&mut self, report: Report) {
        let reports = &self.link.reports;
        // What was lost may have been a note's end, and leaves a hole that no take can span.
        let mended = !self.has_overflowed || reports.push(Report::Overflowed).is_ok();
        self.has_overflowed = !mended || reports.push(report).is_err();
        self.take_is_open &= !self.has_overflowed;
        self.since_wake = (self.since_wake + 1) % REPORTS_PER_WAKE;
        if self.since_wake == 0 {
            self.link.waker.wake();
        }
    }

    /// Gives the take the landmarks on both sides of a change of tempo or of metre.
    fn follow_tempo(&mut self, landmark: Landmark) {
        let drift = |given: Landmark| (given.beats_at(landmark.time) - landmark.beats).abs() * 60.0 / given.tempo;
        if self.given.is_none_or(|given| drift(given) > BEAT_DRIFT.0 || given.bar.length != landmark.bar.length) {
            let before = self.seen.filter(|_| self.seen != self.given);
            before.into_iter().chain([landmark]).for_each(|landmark| self.push(Report::Landmark(landmark)));
            self.given = Some(landmark);
        }
        self.seen = Some(landmark);
    }
}

impl EventSink for Reporter {
    fn observation(&mut self, offset: usize, observation: &Observation) {
        if !std::mem::replace(&mut self.take_is_open, true) {
            (self.given, self.seen) = (None, None);
            let song_start = self.song.map(|song| song.time + self.sample_length * (offset + 1) as f64 - HOP);
            self.push(Report::Take { song_start, lookahead: self.lookahead });
        }
        if let Some(landmark) = self.song.and_then(|song| song.landmark) {
            self.follow_tempo(landmark);
        }
        if self.take_is_open {
            self.push(Report::Observation(*observation));
        }
    }

    fn frame(&mut self, _offset: usize, frame: &Frame) {
        self.push(Report::Frame(*frame));
        let (had_pitch, level) = self.shown;
        if had_pitch || frame.pitch.is_some() || (frame.level - level).0.abs() > VISIBLE_LEVEL_CHANGE.0 {
            self.shown = (frame.pitch.is_some(), frame.level);
            self.link.repaint.request_repaint();
        }
    }

    fn note(&mut self, _offset: usize, event: NoteEvent) {
        let Some(last) = self.pitches.get_mut(usize::from(event.voice().0)) else { return };
        let same = |now: Hz, before: Hz| (now.0 / before.0 - 1.0).abs() < VISIBLE_PITCH_CHANGE;
        match event {
            NoteEvent::Change { sound, .. } if same(sound.pitch, last[0]) && same(sound.centre, last[1]) => return,
            NoteEvent::Start { sound, .. } | NoteEvent::Change { sound, .. } => *last = [sound.pitch, sound.centre],
            NoteEvent::End { .. } => {}
        }
        self.show(Report::Note(event));
    }

    fn chord(&mut self, _offset: usize, chord: &Chord) {
        if self.take_is_open && chord.tones.iter().any(Option::is_some) {
            self.push(Report::Chord(*chord));
        }
    }
}
