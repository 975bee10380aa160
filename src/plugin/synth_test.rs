//! *Test synth*: one pitch twice, first as a plain key and then as another key with a bend.

use perde_engine::midi::Options;
use perde_engine::{Hz, NoteEvent, Seconds, Sound, Voice};

/// The key of the first note: A4.
const KEY: f64 = 69.0;
/// When each note starts and ends. The first waits for the synth's set-up.
const TIMES: [Seconds; 4] = [Seconds(0.1), Seconds(0.9), Seconds(1.1), Seconds(1.9)];
/// Sung notes wait this long, so that the synth's release is not taken for one.
const LENGTH: Seconds = Seconds(2.3);
const LOUDNESS: f32 = 0.75;

#[derive(Default)]
pub(super) struct SynthTest {
    elapsed: Seconds,
    events_given: usize,
}

impl SynthTest {
    pub fn is_over(&self) -> bool {
        self.elapsed >= LENGTH
    }

    /// The event, if any, for the start of a slice of this length.
    pub fn step(&mut self, length: Seconds, options: &Options) -> Option<NoteEvent> {
        let is_due = TIMES.get(self.events_given).is_some_and(|time| *time <= self.elapsed);
        self.elapsed = self.elapsed + length;
        let number = is_due.then_some(self.events_given)?;
        self.events_given += 1;
        // A whole tone down is the most that the usual range of 2 can show.
        let semitones = if number < 2 { 0.0 } else { f64::from(options.semitones_of_bend().min(2)) };
        let [pitch, centre] =
            [KEY, KEY + semitones].map(|key| Hz::from_midi_key(key).shifted(options.transposition * -1.0));
        let (voice, sound) = (Voice::PAD, Sound { pitch, centre, loudness: LOUDNESS, brightness: 0.5 });
        Some(match number % 2 {
            0 => NoteEvent::Start { voice, sound, velocity: LOUDNESS },
            _ => NoteEvent::End { voice, slurred: false },
        })
    }
}
