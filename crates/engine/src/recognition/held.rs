//! Hears one note held for a second, and measures it: the ear behind *Set tonic*.

use perde_tuning::Hz;

use super::melody::{to_cents, to_hz};
use crate::pitch::{Frame, HOP};

/// The frames in a second, which is how long a note must be held.
const FRAMES: usize = (1.0 / HOP.0 + 0.5) as usize;

/// A frame within this many cents of the note's mean belongs to it. Less refuses a wide vibrato; more lets in the next
/// degree, which only `DRIFT` then catches.
const WIDEST_VIBRATO: f32 = 130.0;

/// This many frames in a row without the note end it. Fewer, and a tracker's slip or a plectrum's stroke does too.
const LONGEST_GAP: usize = FRAMES / 8;

/// The most that the mean may move within the second, in cents. Less refuses an untrained voice; more measures the
/// scoop into the note with it.
const DRIFT: f32 = 14.0;

/// Never allocates, so it may run on the audio thread.
#[derive(Clone, Debug)]
pub struct HeldNote {
    /// The note's last `length` pitches in cents, the oldest first.
    pitches: [f32; FRAMES],
    length: usize,
    /// The frames since the last one that belonged to the note.
    gap: usize,
}

impl Default for HeldNote {
    fn default() -> Self {
        Self { pitches: [0.0; FRAMES], length: 0, gap: 0 }
    }
}

impl HeldNote {
    pub fn reset(&mut self) {
        (self.length, self.gap) = (0, 0);
    }

    /// How much of the second has been held, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.length as f32 / FRAMES as f32
    }

    /// Takes the next frame. When a note has been held for a second it returns the note's centre, and starts again.
    pub fn push(&mut self, frame: &Frame) -> Option<Hz> {
        let held = &self.pitches[..self.length];
        let belongs = |cents: &f32| {
            cents.is_finite()
                && (held.is_empty() || (cents - held.iter().sum::<f32>() / held.len() as f32).abs() < WIDEST_VIBRATO)
        };
        let Some(cents) = frame.pitch.map(to_cents).filter(belongs) else {
            self.gap += 1;
            if self.gap > LONGEST_GAP.min(self.length) {
                self.reset();
            }
            return None;
        };
        if self.length == FRAMES {
            self.pitches.copy_within(1.., 0);
            self.length -= 1;
        }
        self.pitches[self.length] = cents;
        (self.length, self.gap) = (self.length + 1, 0);
        if self.length < FRAMES {
            return None;
        }
        let centre = tapered_mean(&self.pitches);
        let settled = |start: usize| (tapered_mean(&self.pitches[start..][..FRAMES / 2]) - centre).abs() < DRIFT / 2.0;
        [0, FRAMES / 4, FRAMES / 2].into_iter().all(settled).then(|| {
            self.reset();
            to_hz(centre)
        })
    }
}

/// A mean that fades at both ends, so that an unfinished cycle of vibrato does not pull it.
fn tapered_mean(pitches: &[f32]) -> f32 {
    let (sum, total) = pitches.iter().enumerate().fold((0.0, 0.0), |(sum, total), (at, pitch)| {
        let place = (at as f32 + 0.5) / pitches.len() as f32;
        let weight = (place * (1.0 - place)).powi(2);
        (sum + weight * (pitch - pitches[0]), total + weight)
    });
    pitches[0] + sum / total
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use perde_tuning::Cents;

    use super::*;

    /// The time and the cents above 200 Hz of the first note found in three seconds of a contour.
    fn first_held(contour: impl Fn(f64) -> Option<f64>) -> Option<(f64, f64)> {
        let mut held = HeldNote::default();
        (0..3 * FRAMES).map(|n| n as f64 * HOP.0).find_map(|time| {
            let frame = Frame { pitch: contour(time).map(|cents| Hz(200.0).shifted(Cents(cents))), ..Frame::SILENT };
            held.push(&frame).map(|pitch| (time, pitch.above(Hz(200.0)).0))
        })
    }

    #[test]
    fn a_note_with_wide_vibrato_is_measured_at_its_centre_after_a_second() {
        for rate in [4.5, 5.3, 6.1, 7.0] {
            let (time, cents) = first_held(|time| Some(80.0 * (TAU * rate * time).sin())).unwrap();
            assert!((0.99..1.25).contains(&time) && cents.abs() < 1.0, "{rate} Hz: {time} s, {cents} cents");
        }
    }

    #[test]
    fn the_scoop_into_a_note_is_left_out() {
        let (_, cents) = first_held(|time| Some(-120.0 * (1.0 - time / 0.4).max(0.0))).unwrap();
        assert!(cents.abs() < 2.0, "{cents}");
    }

    #[test]
    fn an_octave_slip_and_a_short_gap_do_not_end_the_note() {
        let slipping =
            |time| (!(0.3..0.35).contains(&time)).then_some(if (0.6..0.65).contains(&time) { 1200.0 } else { 0.0 });
        let (time, cents) = first_held(slipping).unwrap();
        assert!(time < 1.15 && cents.abs() < 0.01, "{time} s, {cents} cents");
    }

    #[test]
    fn silence_a_slide_short_notes_and_a_melody_are_not_a_held_note() {
        assert_eq!(first_held(|_| None), None);
        assert_eq!(first_held(|time| Some(60.0 * time)), None);
        assert_eq!(first_held(|time| (time.fract() < 0.7).then_some(0.0)), None);
        assert_eq!(first_held(|time| Some(113.0 * ((time / 0.5).floor() % 2.0))), None);
    }
}
