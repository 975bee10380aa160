//! A melody as a listener follows it: without slips or vibrato, and with each moment's steadiness.

use super::melody::STEP;

/// A sound of fewer steps between two pauses is a slip of the tracker. More would drop plucked notes.
const SHORTEST_SOUND: usize = 3;

/// How far below and above the median a pitch can belong to the melody, in cents. Narrower cuts off a taksim's ends;
/// wider lets in the mains hum of an old record.
const COMPASS: (f32, f32) = (-1800.0, 2400.0);

/// The median's reach on either side, in steps. It spans one cycle of vibrato: less leaves the vibrato in, and more
/// erases short notes.
const REACH: usize = 4;

/// Smoothing stops at a step of this many cents. Less leaves ripple; more blurs a semitone into a slide.
const NOTE_EDGE: f32 = 70.0;

/// The speed, in cents a second, at which a pitch is half steady. Lower ignores singers; higher counts slides as notes.
const HALF_STEADY: f32 = 200.0;

/// A pitch is half held when it moves this many cents within `HELD_REACH` steps on either side. Tighter finds nothing
/// held in a voice; looser takes an ornament for a rest.
const HALF_HELD: f32 = 50.0;
const HELD_REACH: usize = 10;

/// The sounding steps of a melody, with its pauses closed up. Every vector has one entry a step.
pub struct Line {
    /// As tracked.
    pub raw: Vec<f32>,
    pub smooth: Vec<f32>,
    /// From 0 in a slide to 1 on a note, however short.
    pub steady: Vec<f32>,
    /// From 0 to 1 in the middle of a long note.
    pub held: Vec<f32>,
    /// The pause that follows, in seconds.
    pub pause: Vec<f32>,
    pub median: f32,
}

impl Line {
    pub fn new(steps: &[f32]) -> Self {
        let (raw, pause, median) = sounding(steps);
        let smooth = smoothed(&running_median(&raw));
        let steady = padded(&smooth, 1)
            .array_windows()
            .map(|[before, _, after]| 1.0 / (1.0 + ((after - before) / (2.0 * STEP * HALF_STEADY)).powi(2)))
            .collect();
        let (low, high) = extremes(&smooth, HELD_REACH, 2);
        let held = low.iter().zip(high).map(|(low, high)| 1.0 / (1.0 + ((high - low) / HALF_HELD).powi(4))).collect();
        Self { raw, smooth, steady, held, pause, median }
    }

    pub(super) fn len(&self) -> usize {
        self.raw.len()
    }

    pub fn seconds(&self) -> f32 {
        self.len() as f32 * STEP
    }

    /// How much a step counts as resting on a pitch. Short notes count a little, or a quick piece would have none.
    pub fn resting(&self, step: usize) -> f32 {
        0.6 * self.held[step] + 0.4 * self.steady[step].powi(2)
    }
}

/// The pitches that belong to the melody, the pause after each, and their median.
fn sounding(steps: &[f32]) -> (Vec<f32>, Vec<f32>, f32) {
    let mut sorted: Vec<f32> = steps.iter().copied().filter(|cents| !cents.is_nan()).collect();
    let middle = sorted.len() / 2;
    let median = if sorted.is_empty() { 0.0 } else { *sorted.select_nth_unstable_by(middle, f32::total_cmp).1 };
    let belongs = |cents: &f32| (COMPASS.0..COMPASS.1).contains(&(cents - median));
    let (mut raw, mut pause) = (Vec::with_capacity(sorted.len()), Vec::with_capacity(sorted.len()));
    for run in steps.chunk_by(|a, b| belongs(a) == belongs(b)) {
        if belongs(&run[0]) && run.len() >= SHORTEST_SOUND {
            raw.extend_from_slice(run);
            pause.resize(raw.len(), 0.0);
        } else if let Some(last) = pause.last_mut() {
            *last += run.len() as f32 * STEP;
        }
    }
    (raw, pause, median)
}

/// The values with each end repeated `reach` times.
pub fn padded(values: &[f32], reach: usize) -> Vec<f32> {
    let end = |value: Option<&f32>| std::iter::repeat_n(value.copied().unwrap_or_default(), reach);
    end(values.first()).chain(values.iter().copied()).chain(end(values.last())).collect()
}

/// The lowest and the highest value within `reach` of each, looking at every `stride`th.
pub fn extremes(values: &[f32], reach: usize, stride: usize) -> (Vec<f32>, Vec<f32>) {
    let (mut low, mut high, around) = (values.to_vec(), values.to_vec(), padded(values, reach));
    for offset in (0..=2 * reach).step_by(stride) {
        for ((low, high), &other) in low.iter_mut().zip(&mut high).zip(&around[offset..]) {
            (*low, *high) = (low.min(other), high.max(other));
        }
    }
    (low, high)
}

fn running_median(values: &[f32]) -> Vec<f32> {
    // Half a bubble sort has no branches, and so runs on several windows at once.
    let median = |window: &[f32; 2 * REACH + 1]| {
        let mut window = *window;
        for pass in 0..=REACH {
            for at in 0..2 * REACH - pass {
                let (a, b) = (window[at], window[at + 1]);
                (window[at], window[at + 1]) = (if a < b { a } else { b }, if a < b { b } else { a });
            }
        }
        window[REACH]
    };
    padded(values, REACH).array_windows().map(median).collect()
}

/// A triangular average that leaves out the neighbouring notes.
fn smoothed(values: &[f32]) -> Vec<f32> {
    let average = |window: &[f32; 2 * REACH + 1]| {
        let (mut sum, mut total) = (0.0, 0.0);
        for (at, value) in window.iter().enumerate() {
            let apart = value - window[REACH];
            let weight = if apart.abs() < NOTE_EDGE { (REACH + 1 - at.abs_diff(REACH)) as f32 } else { 0.0 };
            (sum, total) = (sum + weight * apart, total + weight);
        }
        window[REACH] + sum / total
    };
    padded(values, REACH).array_windows().map(average).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_running_median_agrees_with_sorting_each_window() {
        let values: Vec<f32> = (0..200).map(|n| (n * n * 37 % 101) as f32).collect();
        for (window, median) in padded(&values, REACH).windows(2 * REACH + 1).zip(running_median(&values)) {
            let mut sorted = window.to_vec();
            sorted.sort_by(f32::total_cmp);
            assert_eq!(median, sorted[REACH]);
        }
    }

    #[test]
    fn slips_and_hum_become_part_of_the_pause() {
        let pause = [f32::NAN; 4];
        let line = Line::new(&[&[0.0; 30][..], &pause, &[700.0; 2], &pause, &[-2500.0; 10], &[200.0; 30]].concat());
        assert_eq!(line.raw, [[0.0; 30], [200.0; 30]].concat());
        assert!((line.pause[29] - 20.0 * STEP).abs() < 1e-6);
    }
}
