//! The tablet's pad as an instrument: pitch across, volume up, and a touch for each note.

use perde_engine::notes::{NoteEvent, Sound, Voice};
use perde_tuning::{Cents, Decibels, Grid, Hz, Seconds, Tuning};

/// The paper's range, used while the grid is off.
const HIGHEST: Hz = Hz(3000.0);

/// MIDI's lowest key. Left of it the pad is silent.
const LOWEST: Hz = Hz(8.18);

/// The RMS level at the top of the pad, about that of loud singing.
const FULL_LEVEL: Decibels = Decibels(-12.0);

/// A note whose release was lost ends after this long without a message from the pad.
const LOST_AFTER: Seconds = Seconds(30.0);

/// How long a touch waits for its position, which may come in the next packet. Shorter sounds the previous note for an
/// instant; longer delays a repeated note from a controller that sends only what has changed.
const POSITION_WAIT: Seconds = Seconds(0.008);

pub struct Pad {
    across: f64,
    volume: f64,
    /// Whether `across` has come since the last release.
    placed: bool,
    touched: bool,
    /// How long a touch has waited to sound. It sounds even if it is released meanwhile.
    struck: Option<Seconds>,
    unheard_for: Seconds,
    sounding: Option<Sound>,
    /// The last position and tonic looked up, and the pitch that they gave.
    known: Option<(f64, Hz, Hz)>,
}

impl Default for Pad {
    fn default() -> Self {
        let unheard_for = Seconds(0.0);
        Self {
            across: 0.5,
            volume: 0.75,
            placed: false,
            touched: false,
            struck: None,
            unheard_for,
            sounding: None,
            known: None,
        }
    }
}

impl Pad {
    pub fn touch(&mut self, down: bool) {
        if down && !self.touched {
            self.struck = Some(Seconds(0.0));
        }
        self.placed &= down;
        (self.touched, self.unheard_for) = (down, Seconds(0.0));
    }

    pub fn move_across(&mut self, position: f64) {
        (self.across, self.placed, self.unheard_for) = (position, true, Seconds(0.0));
    }

    pub fn move_up(&mut self, position: f64) {
        (self.volume, self.unheard_for) = (position, Seconds(0.0));
    }

    /// Drops the note without an event.
    pub fn forget(&mut self) {
        (self.touched, self.struck, self.sounding) = (false, None, None);
    }

    /// Gives the events, two at most, that bring the note up to date at the start of a block.
    pub fn play(&mut self, block: Seconds, tuning: &Tuning, mut emit: impl FnMut(NoteEvent)) {
        self.touched &= self.unheard_for < LOST_AFTER;
        self.unheard_for = self.unheard_for + block;
        let struck = self.struck.is_some_and(|waited| self.placed || !self.touched || waited >= POSITION_WAIT);
        self.struck = self.struck.filter(|_| !struck).map(|waited| waited + block);

        let wanted = (struck || (self.touched && self.struck.is_none())).then(|| self.sound(tuning));
        let wanted = wanted.filter(|sound| sound.pitch >= LOWEST);
        if wanted.is_none() {
            self.known = None;
        }
        let voice = Voice::PAD;
        match (std::mem::replace(&mut self.sounding, wanted), wanted) {
            (Some(old), Some(sound)) if !struck && (tuning.grid == Grid::Off || old.pitch == sound.pitch) => {
                if sound != old {
                    emit(NoteEvent::Change { voice, sound });
                }
            }
            (old, new) => {
                if old.is_some() {
                    emit(NoteEvent::End { voice, slurred: new.is_some() && !struck });
                }
                if let Some(sound) = new {
                    emit(NoteEvent::Start { voice, sound, velocity: sound.loudness });
                }
            }
        }
    }

    fn sound(&mut self, tuning: &Tuning) -> Sound {
        let pitch = if tuning.grid == Grid::Off { Hz(self.across * HIGHEST.0) } else { self.degree(tuning) };
        let loudness = Sound::loudness_at(FULL_LEVEL + Decibels::from_power(self.volume.powi(2) as f32));
        Sound { pitch, centre: pitch, loudness, brightness: 0.5 }
    }

    /// The degrees from an octave below the tonic to an octave above share the pad's width equally.
    fn degree(&mut self, tuning: &Tuning) -> Hz {
        if let Some((across, tonic, pitch)) = self.known
            && (across, tonic) == (self.across, tuning.tonic)
            && tuning.snap(pitch).above(pitch).0.abs() < 1e-6
        {
            return pitch;
        }
        let degrees = || tuning.points(tuning.tonic.shifted(Cents(-1200.0)), tuning.tonic.shifted(Cents(1200.0)));
        let count = degrees().count();
        let index = ((self.across * count as f64) as usize).min(count.saturating_sub(1));
        let pitch = degrees().nth(index).unwrap_or(tuning.tonic);
        self.known = Some((self.across, tuning.tonic, pitch));
        pitch
    }
}
