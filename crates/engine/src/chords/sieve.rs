//! A sensitivity that is chosen afterwards. Chords that were heard keenly say what each tone needs, and the rest are sifted out.

use super::chord::{Chord, Tone};
use super::note::SAME_NOTE;
use crate::Settings;

/// A stroke must be this many times stronger at no sensitivity than is usual, and `CAUTION_RANGE` less at full sensitivity.
const MOST_CAUTION: f32 = 1.7;
const CAUTION_RANGE: f32 = 1.4;
const STEPS: f32 = 200.0;

/// How many times the usual strength a stroke must have.
pub fn caution(sensitivity: f32) -> f32 {
    MOST_CAUTION - CAUTION_RANGE * sensitivity
}

/// The least sensitivities at which a tone is heard at all, and as struck afresh. They are in [`STEPS`] counted from 1, and
/// 0 is for what owes nothing to a stroke.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Needs {
    pub to_sound: u8,
    pub to_strike: u8,
}

impl Needs {
    pub const NONE: Self = Self { to_sound: 0, to_strike: 0 };

    fn level(sensitivity: f32) -> u8 {
        ((STEPS * sensitivity) as u8).saturating_add(1)
    }

    /// For a stroke of so many times the usual strength.
    pub fn of_stroke(strength: f32) -> Self {
        let level = Self::level((MOST_CAUTION - strength) / CAUTION_RANGE - 1e-4);
        Self { to_sound: level, to_strike: level }
    }

    /// For a stroke on a note that already sounds.
    pub fn upon(self, sounding: Option<Self>) -> Self {
        Self { to_sound: sounding.map_or(self.to_sound, |last| last.to_sound.min(self.to_sound)), ..self }
    }
}

#[derive(Default)]
pub struct Sieve {
    passed: [Option<Tone>; Chord::VOICES],
    was_left_out: [bool; Chord::VOICES],
    since_stroke: u32,
}

impl Sieve {
    /// Takes the next chord. One that was heard at this very sensitivity passes whole.
    pub fn pass(&mut self, chord: &Chord, settings: &Settings) -> Chord {
        let level = Needs::level(settings.sensitivity);
        self.since_stroke += 1;
        for ((tone, passed), was_left_out) in chord.tones.iter().zip(&mut self.passed).zip(&mut self.was_left_out) {
            let is_back = std::mem::replace(was_left_out, tone.is_some_and(|tone| tone.needs.to_sound > level));
            *passed = match *tone {
                // The melody stays on its last string.
                Some(_) if *was_left_out => passed.filter(|_| chord.is_melody).map(|last| last.with_stroke(false)),
                Some(tone) => {
                    let is_near =
                        |last: Tone| last.centre().above(tone.centre()).0.abs() < 100.0 * f64::from(SAME_NOTE);
                    let is_stroke = tone.struck && (1..=level).contains(&tone.needs.to_strike);
                    let is_tremolo =
                        chord.is_melody && Chord::HOP * f64::from(self.since_stroke) < settings.tremolo_gap();
                    self.since_stroke *= u32::from(!is_stroke);
                    Some(tone.with_stroke(match passed.is_some_and(is_near) {
                        true => is_stroke && !is_tremolo || tone.struck && tone.needs.to_strike == 0 && !is_back,
                        false => tone.struck || is_back,
                    }))
                }
                None => None,
            };
        }
        Chord { tones: self.passed, ..*chord }
    }
}
