//! Which octave the karar is in, and exactly where.

use super::line::Line;
use super::melody::STEP;
use super::{COMMA, OCTAVE, best, fold};

/// A makam's register is counted in this many semitones, of which `BELOW` lie under the karar.
pub const SEMITONES: usize = 48;
const BELOW: f32 = 18.0;

/// How much the compass that all makams share is mixed into a makam's own. Less trusts a single score too far.
const COMMON_COMPASS: f32 = 0.3;

/// The share of time that may fall on any semitone, through a tracker's octave slips or an accompanist's bass.
const STRAY_SHARE: f32 = 0.002;

/// The weight of the register against the ending. More mistakes a passage in the upper register for the whole; less
/// follows a last note that was tracked an octave off.
const REGISTER_WEIGHT: f32 = 4.0;

/// The close of a melody, in seconds. Shorter hears only the accompanist's last stroke.
const CLOSE: f32 = 6.0;

/// The semitone of a register that an interval from the karar falls on.
pub fn semitone(above_karar: f32) -> Option<usize> {
    let place = above_karar / 100.0 + BELOW + 0.5;
    (0.0..SEMITONES as f32).contains(&place).then_some(place as usize)
}

/// The share of time that any makam spends on a semitone: most in the octave above the karar, and little below it.
fn common_share(semitone: usize) -> f32 {
    let above = semitone as f32 - BELOW;
    let outside = if above < 0.0 { -above / 1.5 } else { (above - 12.0).max(0.0) / 2.5 };
    (-outside).exp() / 16.0
}

/// The karar of this pitch class in the octave that fits the melody. `register` is the makam's row in the model.
pub fn true_octave(line: &Line, karar: f32, register: Option<&[f32]>) -> f32 {
    let likelihoods: [f32; SEMITONES] = std::array::from_fn(|semitone| {
        let own = register.map_or(common_share(semitone), |roots| roots[semitone].powi(2));
        (STRAY_SHARE + COMMON_COMPASS * common_share(semitone) + (1.0 - COMMON_COMPASS) * own).ln()
    });
    let close = &line.smooth[line.len().saturating_sub((CLOSE / STEP) as usize)..];
    let score = |karar: f32| {
        let likelihood = |pitch: &f32| semitone(pitch - karar).map_or(STRAY_SHARE.ln(), |at| likelihoods[at]);
        let share_on = |pitches: &[f32]| {
            pitches.iter().filter(|&pitch| (pitch - karar).abs() < 2.0 * COMMA).count() as f32 / pitches.len() as f32
        };
        REGISTER_WEIGHT * line.smooth.iter().map(likelihood).sum::<f32>() / line.len() as f32
            + (share_on(close) + 0.03).ln()
            + 0.5 * (share_on(&line.smooth) + 0.01).ln()
    };
    let nearest = line.median + fold(karar - line.median);
    let octaves = [nearest - 2.0 * OCTAVE, nearest - OCTAVE, nearest, nearest + OCTAVE];
    octaves[best(octaves.map(score))]
}

/// Moves a karar from the peak of all its octaves to where it is held in its own, late in the piece above all.
pub fn refine(line: &Line, karar: f32) -> f32 {
    /// What the karar's other octaves count for. They are often stretched, but an excerpt may hold nothing else.
    const OTHER_OCTAVES: f32 = 0.15;
    let near = (0..line.len()).filter_map(|n| {
        let (apart, late) = (line.smooth[n] - karar, n as f32 / line.len() as f32);
        let octave = if apart.abs() < OCTAVE / 2.0 { 1.0 } else { OTHER_OCTAVES };
        (fold(apart).abs() < 3.0 * COMMA).then(|| (fold(apart), octave * line.resting(n) * (0.2 + late.powi(3))))
    });
    karar + super::performed::mode(&near.collect::<Vec<_>>(), 0.0)
}
