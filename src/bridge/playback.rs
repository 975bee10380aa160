//! Notes that the editor asks the audio thread to play in place of the singer's: a take, one note, or the test of a synth.

use perde_engine::editing::{self, ShapedNote, Span};
use perde_engine::midi::Options;
use perde_engine::{Hz, NoteEvent, Seconds, TimedEvent};

/// Sung notes wait this long after the last, so that the synth's release is not taken for one.
const TAIL: Seconds = Seconds(0.3);
const LOUDNESS: f32 = 0.75;

#[derive(Clone, Copy, PartialEq)]
pub enum Outlet {
    Synth,
    Midi,
    /// The set-up is sent first, and no key is changed for a nearer one.
    MidiTest,
}

pub struct Playback {
    pub events: Vec<TimedEvent>,
    pub length: Seconds,
    pub outlet: Outlet,
    /// For a take, where in it this begins.
    pub from: Option<Seconds>,
}

impl Playback {
    pub fn new(notes: &[ShapedNote], outlet: Outlet, from: Option<Seconds>) -> Self {
        let events = editing::events(notes).0;
        Self { length: events.last().map_or(Seconds(0.0), |last| last.time) + TAIL, events, outlet, from }
    }

    pub fn one_note(pitch: Hz, outlet: Outlet) -> Self {
        Self::new(&[ShapedNote::plain(Span { start: Seconds(0.0), end: Seconds(0.35) }, pitch, LOUDNESS)], outlet, None)
    }

    /// A4 twice: as a plain key, and then as another key with a bend.
    pub fn synth_test(options: &Options) -> Self {
        const KEY: f64 = 69.0;
        let sent_as = |key: f64| Hz::from_midi_key(key).shifted(options.transposition * -1.0);
        // The first waits for the set-up. A whole tone is the most that the usual range of 2 can show.
        let notes = [(0.1, KEY), (1.1, KEY + f64::from(options.semitones_of_bend().min(2)))].map(|(start, key)| {
            ShapedNote::plain(Span { start: Seconds(start), end: Seconds(start + 0.8) }, sent_as(key), LOUDNESS)
        });
        let mut test = Self::new(&notes, Outlet::MidiTest, None);
        for timed in &mut test.events {
            if let NoteEvent::Start { sound, .. } = &mut timed.event {
                sound.pitch = sent_as(KEY);
            }
        }
        test
    }
}
