//! The synth proper: note events in, samples out. Nothing here allocates.

use std::f32::consts::SQRT_2;

use perde_tuning::Hz;

use super::Partials;
use super::oscillator::{Oscillator, Pace, TICK};
use super::partials::unit;
use crate::notes::{NoteEvent, Sound, Voice};

/// The drone at full level is -22 dB RMS. Louder covers the singer, and leaks more; softer is lost under the voice.
const DRONE_AMPLITUDE: f32 = 0.112;

/// The drone's octaves and fifths are strong, so that a comma's error against it beats audibly.
const DRONE_PARTIALS: Partials = Partials([1.0, 0.6, 0.42, 0.25, 0.08, 0.12, 0.02, 0.05, 0.02, 0.01]);

/// Everything that can be set on the synth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub partials: Partials,
    /// From 0 to 1, for the notes and the drone alike. At 1 a note is as loud as the input that made it.
    pub level: f32,
    /// The drone's level, from 0 to 1.
    pub drone: f32,
    /// The drone's pitch.
    pub tonic: Hz,
}

impl Default for Patch {
    fn default() -> Self {
        Self { partials: Partials::default(), level: 1.0, drone: 0.0, tonic: Hz(220.0) }
    }
}

/// A voice has two oscillators, so that one note can fade while the next begins.
#[derive(Clone, Copy, Default)]
struct Line {
    current: Oscillator,
    fading: Oscillator,
    /// The sounding note's amplitude, before the patch's level.
    amplitude: f32,
    slurring: bool,
}

pub struct Synth {
    pace: Pace,
    lines: [Line; Voice::COUNT],
    drone: Oscillator,
    /// The tick being played, and how much of it has been. Ticks are whole, so the block size changes no sample.
    tick: [f32; TICK],
    played: usize,
}

impl Synth {
    pub fn new(rate: Hz) -> Self {
        let lines = [Line::default(); Voice::COUNT];
        Self { pace: Pace::new(rate), lines, drone: Oscillator::default(), tick: [0.0; TICK], played: TICK }
    }

    /// Takes effect at the next tick.
    pub fn note(&mut self, event: NoteEvent) {
        let Some(line) = self.lines.get_mut(usize::from(event.voice().0)) else { return };
        match event {
            NoteEvent::Start { sound, .. } => {
                if !line.slurring {
                    std::mem::swap(&mut line.current, &mut line.fading);
                    line.fading.amplitude = 0.0;
                    if line.current.is_silent() {
                        // In phase with the fading note, so that a repeated pitch does not cancel itself.
                        line.current.phase = line.fading.phase;
                    }
                }
                (line.current.pitch, line.amplitude, line.slurring) = (sound.pitch, amplitude(&sound), false);
            }
            NoteEvent::Change { sound, .. } => (line.current.pitch, line.amplitude) = (sound.pitch, amplitude(&sound)),
            NoteEvent::End { slurred, .. } => (line.amplitude, line.slurring) = (0.0, slurred),
        }
    }

    /// Lets every note fade.
    pub fn release_all(&mut self) {
        for line in &mut self.lines {
            (line.amplitude, line.slurring) = (0.0, false);
        }
    }

    /// Whether everything has faded to nothing.
    pub fn is_silent(&self) -> bool {
        self.drone.is_silent() && self.lines.iter().all(|line| line.current.is_silent() && line.fading.is_silent())
    }

    /// Overwrites `out` with the next samples.
    pub fn render(&mut self, patch: &Patch, mut out: &mut [f32]) {
        while !out.is_empty() {
            if self.played == TICK {
                self.next_tick(patch);
            }
            let (now, later) = out.split_at_mut(out.len().min(TICK - self.played));
            now.copy_from_slice(&self.tick[self.played..][..now.len()]);
            self.played += now.len();
            out = later;
        }
    }

    fn next_tick(&mut self, patch: &Patch) {
        (self.tick, self.played) = ([0.0; TICK], 0);
        let (partials, level) = (patch.partials.limited(), unit(patch.level));
        for line in &mut self.lines {
            line.current.amplitude = level * line.amplitude;
            line.current.add_tick(&partials, &self.pace, &mut self.tick);
            line.fading.add_tick(&partials, &self.pace, &mut self.tick);
        }
        (self.drone.pitch, self.drone.amplitude) = (patch.tonic, level * unit(patch.drone) * DRONE_AMPLITUDE);
        self.drone.add_tick(&DRONE_PARTIALS.limited(), &self.pace, &mut self.tick);
    }
}

/// The peak of a sine as loud as the input that gave this sound. With no gain in it, a leak can only die away.
fn amplitude(sound: &Sound) -> f32 {
    if sound.loudness > 0.0 { SQRT_2 * 10f32.powf(Sound::level_at(unit(sound.loudness)).0 / 20.0) } else { 0.0 }
}
