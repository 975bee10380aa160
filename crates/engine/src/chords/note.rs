//! One sounding note: followed in the network's activations, and tuned from its own partials.

use perde_tuning::Decibels;

use super::chord::Tone;
use super::network::KeyActivations;
use super::partials::Peaks;
use super::sieve::Needs;
use super::spectrum::{KEYS, LOWEST_KEY, hz_key, key_hz};

/// Pitches within this many semitones are one note. Wider joins a step of four commas; narrower splits a vibrato.
pub const SAME_NOTE: f32 = 0.62;
/// A reading farther than this many semitones from the network's guess is of another note's partials.
const READING_REACH: f32 = 0.5;
/// A note that stays this far to one side of its centre has been retuned: a new note. Less splits a note at a beat.
const RETUNED_SEMITONES: f32 = 0.33;
/// The frames for which it must. With fewer, half a cycle of a slow vibrato would count; more make the new note late.
const RETUNED_FRAMES: i32 = 12;
/// Frames that the long window spans.
pub const WINDOW_FRAMES: usize = 8;
/// Below this key the middle window cannot part a note's partials, so even a young note is read from the long one.
const LOWEST_QUICK_KEY: f32 = 45.0;
/// Notes last until the input is this far under the gate, so that a level near the gate does not chatter.
const GATE_SLACK: Decibels = Decibels(6.0);

/// What is kept of a past frame's spectra.
#[derive(Clone)]
pub struct PastFrame {
    pub long: Peaks,
    pub middle: Peaks,
    pub level: Decibels,
}

impl PastFrame {
    pub const SILENT: Self = Self { long: Peaks::NONE, middle: Peaks::NONE, level: Decibels::SILENCE };
}

#[derive(Clone, Copy)]
pub struct Past<'a> {
    /// Newest first.
    pub frames: &'a [PastFrame],
    /// Frames from the one that is being described to the newest.
    pub lag: f32,
}

impl Past<'_> {
    /// The best frame in which to read a note of this age, and how many frames of the note it has seen. That is the
    /// one centred on the present, unless the note is so young that a later one is free of what came before it.
    fn frame(&self, age: u32) -> (&PastFrame, f32) {
        let age = (age as usize).min(WINDOW_FRAMES);
        let ago = (self.lag as usize).saturating_sub((WINDOW_FRAMES - age).max(WINDOW_FRAMES / 2));
        (&self.frames[ago], age as f32 + self.lag - ago as f32)
    }

    /// Whether the input is loud enough for a note to start.
    pub fn opens(&self, gate: Decibels) -> bool {
        self.frame(0).0.level >= gate
    }

    /// Whether it is too soft for one to go on.
    pub fn closes(&self, gate: Decibels) -> bool {
        [0, u32::MAX].into_iter().all(|age| self.frame(age).0.level < gate - GATE_SLACK)
    }
}

#[derive(Clone, Copy)]
pub struct Note {
    /// The network's idea of its key.
    guess: f32,
    pub key: f32,
    pub centre: f32,
    /// The weight of the readings behind `centre`.
    evidence: f32,
    level: Decibels,
    brightness: f32,
    /// How likely it is still to sound, and the frames for which that has been too low.
    pub chance: f32,
    pub fading: u32,
    pub age: u32,
    /// Frames spent above its centre, or if negative below.
    astray: i32,
    pub needs: Needs,
    /// Frames for which it has sounded so clearly that it would have started with no stroke.
    clear: u32,
}

impl Note {
    pub fn new(key: f32) -> Self {
        let (level, centre) = (Decibels::SILENCE, key);
        Self {
            guess: key,
            key,
            centre,
            evidence: 0.0,
            level,
            brightness: 0.0,
            chance: 1.0,
            fading: 0,
            age: 0,
            astray: 0,
            needs: Needs::NONE,
            clear: 0,
        }
    }

    pub fn struck(key: f32, needs: Needs) -> Self {
        Self { needs, ..Self::new(key) }
    }

    /// Once its chance has been over `needed` for so many `frames`, it is heard at any sensitivity.
    pub fn confirm(&mut self, needed: f32, frames: u32) {
        self.clear = if self.chance > needed { self.clear.saturating_add(1) } else { 0 };
        if self.clear >= frames {
            self.needs.to_sound = 0;
        }
    }

    pub fn tone(self) -> Tone {
        let mut tone = Tone::new(self.key, self.centre, self.level, self.brightness, self.age == 0);
        tone.needs = self.needs;
        tone
    }

    pub fn is_at(&self, key: f32) -> bool {
        (self.centre - key).abs().min((self.guess - key).abs()) < SAME_NOTE
    }

    pub fn is_retuned(&self) -> bool {
        self.astray.abs() >= RETUNED_FRAMES
    }

    /// Moves on by a frame. Below a chance of `hold` it is fading.
    pub fn follow(&mut self, now: &KeyActivations, hold: f32) {
        let place = self.centre - LOWEST_KEY;
        let own =
            |&index: &usize| (index as f32 - place).abs() <= 0.5 || (now.key_at(index) - self.centre).abs() < SAME_NOTE;
        let around = ((place - 1.0).round().max(0.0) as usize..KEYS).take(3);
        let best = around.filter(own).max_by(|&a, &b| now.sounding[a].total_cmp(&now.sounding[b]));
        self.chance = best.map_or(0.0, |index| now.sounding[index]);
        self.guess = best.filter(|_| self.chance > hold).map_or(self.guess, |index| now.key_at(index));
        self.age = self.age.saturating_add(1);
        self.fading = if self.chance < hold { self.fading + 1 } else { 0 };
    }

    /// Reads its pitch, level and brightness, while notes sound at the `others`, in hertz.
    pub fn tune(&mut self, past: Past, others: impl Iterator<Item = f32> + Clone) {
        let (frame, seen) = past.frame(self.age);
        let filled = (seen / WINDOW_FRAMES as f32).min(1.0);
        let peaks = if filled < 0.75 && self.guess > LOWEST_QUICK_KEY { &frame.middle } else { &frame.long };
        let reading = peaks.read(key_hz(self.guess), others);
        if let Some(reading) = reading.filter(|reading| (hz_key(reading.hz) - self.guess).abs() < READING_REACH) {
            let weight = reading.clarity.powi(2) * reading.level.sqrt() * filled.powi(6) * self.chance;
            self.key = hz_key(reading.hz);
            self.evidence += weight;
            self.centre += (self.key - self.centre) * weight / self.evidence.max(f32::MIN_POSITIVE);
            self.level = Decibels::from_power(reading.level * reading.level);
            self.brightness = ((reading.centroid - 1.0) / 3.5).clamp(0.0, 1.0);
            let away = self.key - self.centre;
            let side = if away.abs() > RETUNED_SEMITONES && reading.clarity > 0.6 { away.signum() as i32 } else { 0 };
            self.astray = if side * self.astray >= 0 && side != 0 { self.astray + side } else { side };
        } else if self.age == 0 {
            // Its partials are buried, so it is far softer than the whole.
            self.level = frame.level - Decibels(15.0);
        }
    }
}
